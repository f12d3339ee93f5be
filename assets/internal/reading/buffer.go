package reading

import (
	"bytes"
	"math/bits"
	"sync"
)

// Buffers are lent to loaders that do not keep their file's bytes. Their sizes are powers of two.
const (
	smallestBuffer = 256
	largestBuffer  = 2 << 20
)

var buffers [32]sync.Pool // by sizeClass

func sizeClass(size int) int { return bits.Len(uint(max(size, smallestBuffer) - 1)) }

func borrowBuffer(size int) *[]byte {
	if b, ok := buffers[sizeClass(size)].Get().(*[]byte); ok {
		return b
	}
	b := make([]byte, 1<<sizeClass(size))
	return &b
}

// returnBuffer does nothing for nil.
func returnBuffer(b *[]byte) {
	if b != nil {
		buffers[sizeClass(len(*b))].Put(b)
	}
}

// fitBuffer moves data that was read into b to a buffer of its own size, since the
// loader may hold it through a long wait. It returns no buffer if data needs none.
func fitBuffer(data []byte, b *[]byte) ([]byte, *[]byte) {
	switch {
	case len(data) == 0:
		returnBuffer(b)
		return bytes.Clone(data), nil
	case len(data) > len(*b):
		returnBuffer(b)
		return data, nil
	case sizeClass(len(data)) == sizeClass(len(*b)):
		return data, b
	}
	fitting := borrowBuffer(len(data))
	n := copy(*fitting, data)
	returnBuffer(b)
	return (*fitting)[:n:n], fitting
}
