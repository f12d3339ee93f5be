package flac

import (
	"encoding/binary"
	"math/bits"
)

// rice fills dst with Rice codes of parameter k.
func (r *bitReader) rice(dst lane, k uint) {
	for len(dst) > 0 {
		var done int
		done, r.at = shortCodes(dst, r.data, r.at, k)
		if dst = dst[min(done, len(dst)):]; len(dst) > 0 {
			folded := r.unary() << k
			dst[0] = unfold(folded | uint64(r.unsigned(int(k))))
			dst = dst[min(2, len(dst)):]
		}
	}
}

func unfold(v uint64) int64 { return int64(v>>1) ^ -int64(v&1) }

// shortCodesPortable reads codes from a bit on, and stops early near the end of data or at a code that
// is too long for one load. It returns the index in dst and the bit at which to go on.
func shortCodesPortable(dst lane, data []byte, at uint64, k uint) (int, uint64) {
	k &= 31
	i := 0
	for i < len(dst) && at/8+8 <= uint64(len(data)) {
		// The low bit keeps the count of zeros below 64, which spares a check.
		window := binary.BigEndian.Uint64(data[at/8:at/8+8]) << (at % 8)
		zeros := uint(bits.LeadingZeros64(window | 1))
		used := zeros + 1 + k
		if used > peekBits {
			break
		}
		dst[i] = unfold(window>>((64-used)&63) + (uint64(zeros)-1)<<k)
		i += 2

		window <<= used & 63
		zeros = uint(bits.LeadingZeros64(window | 1))
		if size := zeros + 1 + k; used+size <= peekBits && i < len(dst) {
			dst[i] = unfold(window>>((64-size)&63) + (uint64(zeros)-1)<<k)
			i, used = i+2, used+size

			window <<= size & 63
			zeros = uint(bits.LeadingZeros64(window | 1))
			if size = zeros + 1 + k; used+size <= peekBits && i < len(dst) {
				dst[i] = unfold(window>>((64-size)&63) + (uint64(zeros)-1)<<k)
				i, used = i+2, used+size
			}
		}
		at += uint64(used)
	}
	return i, at
}
