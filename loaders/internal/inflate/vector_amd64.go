//go:build !purego

package inflate

import (
	"hash/adler32"

	"github.com/larder-go/larder/loaders/internal/simd"
)

// stint bounds the output of one call. The scheduler cannot interrupt assembly, so
// a file that is one long block would hold up a garbage collection, and with it
// every other goroutine, the game's included.
const stint = 64 << 10

// expandBulk is not inlined, as its entry is where the scheduler gets its turn.
//
//go:noinline
func expandBulk(c *cursor, t *codes) {
	if simd.Enabled {
		expandBulkAVX2(c, t, min(len(c.dst)-outputMargin-c.out, stint))
	} else {
		expandBulkGo(c, t)
	}
}

// expandBulkAVX2 starts no new round after writing room bytes. The input margin
// must be free when it is called.
//
//go:noescape
func expandBulkAVX2(c *cursor, t *codes, room int)

// For a match that overlaps itself at distance d: the byte shuffle that repeats d
// bytes across a vector, and the largest whole number of repeats in one.
var repeatShuffles, repeatSteps = func() (shuffles [32][32]byte, steps [32]byte) { //nolint:unused // read by the assembly
	for d := 1; d < len(steps); d++ {
		steps[d] = byte(32 - 32%d)
		for i := range shuffles[d] {
			shuffles[d][i] = byte(i % d)
		}
	}
	return shuffles, steps
}()

// checksum is Adler-32.
func checksum(b []byte) uint32 {
	if !simd.Enabled {
		return adler32.Checksum(b)
	}
	const modulus = 65521
	const run = 4096 // short enough that no sum overflows 32 bits
	low, high := uint64(1), uint64(0)
	for len(b) >= 32 {
		n := min(len(b)&^31, run)
		plain, weighted := sumsAVX2(b[:n])
		high = (high + low*uint64(n) + uint64(weighted)) % modulus
		low = (low + uint64(plain)) % modulus
		b = b[n:]
	}
	for _, v := range b {
		low += uint64(v)
		high += low
	}
	return uint32(high%modulus<<16 | low%modulus)
}

// sumsAVX2 adds up b[i], and b[i]*(len(b)-i). len(b) is a positive multiple of 32.
//
//go:noescape
func sumsAVX2(b []byte) (plain, weighted uint32)
