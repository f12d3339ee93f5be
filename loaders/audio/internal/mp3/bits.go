package mp3

import "encoding/binary"

// storeSize is a power of two with room for the reservoir and the longest frame.
const storeSize = 8192

// A store holds bits, to be read from the highest down. Positions wrap around, so
// that damaged data cannot lead a reader outside it.
type store [storeSize + 8]byte

// peek returns at least 57 bits, at the top of the result.
func (s *store) peek(at uint) uint64 {
	i := at >> 3 & (storeSize - 1)
	return binary.BigEndian.Uint64(s[i:i+8:i+8]) << (at & 7)
}

type bitReader struct {
	store *store
	at    uint
}

func (r *bitReader) read(n uint) int {
	v := r.store.peek(r.at) >> 1 >> ((63 - n) & 63)
	r.at += n
	return int(v)
}
