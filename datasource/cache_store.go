//go:build !wasm

package datasource

import (
	"sync"

	"github.com/dgraph-io/ristretto/v2"
)

// fileStore keeps the files that are asked for most, up to a number of bytes. It may
// drop or reorder writes. It is safe for concurrent use.
type fileStore struct {
	mu    sync.RWMutex // ristretto's Close must not race any other call
	files *ristretto.Cache[string, cachedFile]
}

func newFileStore(maxBytes int64) (*fileStore, error) {
	files, err := ristretto.NewCache(&ristretto.Config[string, cachedFile]{
		MaxCost:     maxBytes,
		NumCounters: min(max(maxBytes/512, 1<<10), 1<<22), // ten for each file of about 5 KiB
		BufferItems: 64,
	})
	return &fileStore{files: files}, err
}

func (s *fileStore) get(key string) (file cachedFile, kept bool) {
	s.mu.RLock()
	defer s.mu.RUnlock()
	return s.files.Get(key)
}

func (s *fileStore) put(key string, file cachedFile) {
	cost := int64(cap(file.data)) + int64(len(file.version))
	s.mu.RLock()
	defer s.mu.RUnlock()
	// Ristretto checks its bound when a key is added, but not when one is updated.
	s.files.Del(key)
	if cost <= s.files.MaxCost() && s.files.Set(key, file, cost) {
		s.files.Wait()
	}
}

func (s *fileStore) close() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.files.Close()
}
