package remotepack

import (
	"sync"

	"github.com/larder-go/larder/datasource/internal/keep"
)

// memory holds the pieces that arrived last, up to a bound. It is safe for concurrent use.
// Unlike a cache that admits by frequency, it is sure to have one that was fetched ahead.
type memory struct {
	mu     sync.Mutex
	room   int64
	pieces map[keep.Key][]byte // nil for one that was dropped before its turn
	order  []keep.Key
}

const costOfAPiece = 128 // beyond its bytes

func newMemory(maxBytes int64) *memory { return &memory{room: maxBytes, pieces: map[keep.Key][]byte{}} }

func (m *memory) get(k keep.Key) []byte {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.pieces[k]
}

// put holds data, or for nil drops what is held.
func (m *memory) put(k keep.Key, data []byte) {
	m.mu.Lock()
	defer m.mu.Unlock()
	old, listed := m.pieces[k]
	if !listed {
		m.order, m.room = append(m.order, k), m.room-costOfAPiece
	}
	m.pieces[k], m.room = data, m.room+int64(len(old)-len(data))
	for ; m.room < 0; m.order = m.order[1:] {
		m.room += int64(len(m.pieces[m.order[0]])) + costOfAPiece
		delete(m.pieces, m.order[0])
	}
}
