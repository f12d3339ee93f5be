package datasource

import (
	"container/list"
	"sync"
)

// fileStore keeps files up to a number of bytes, dropping the least recently
// used first. It is safe for concurrent use.
//
// It stands in for ristretto, whose initialisers would add 130 kB to every download.
type fileStore struct {
	mu       sync.Mutex
	maxBytes int64
	bytes    int64
	byKey    map[string]*list.Element
	byUse    list.List // of storedFile, the latest first
}

type storedFile struct {
	key string
	cachedFile
}

// cost counts the bookkeeping too, so that empty files are bounded as well.
func (f storedFile) cost() int64 {
	const bookkeeping = 128
	return int64(cap(f.data)) + int64(len(f.version)+len(f.key)+bookkeeping)
}

func newFileStore(maxBytes int64) (*fileStore, error) {
	return &fileStore{maxBytes: maxBytes, byKey: map[string]*list.Element{}}, nil
}

func (s *fileStore) get(key string) (file cachedFile, kept bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	e := s.byKey[key]
	if e == nil {
		return cachedFile{}, false
	}
	s.byUse.MoveToFront(e)
	return e.Value.(storedFile).cachedFile, true
}

// put replaces what key held. A file that could never fit pushes no other out.
func (s *fileStore) put(key string, file cachedFile) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if e := s.byKey[key]; e != nil {
		s.dropLocked(e)
	}
	stored := storedFile{key, file}
	if stored.cost() > s.maxBytes {
		return
	}
	for s.bytes > s.maxBytes-stored.cost() {
		s.dropLocked(s.byUse.Back())
	}
	s.byKey[key] = s.byUse.PushFront(stored)
	s.bytes += stored.cost()
}

func (s *fileStore) dropLocked(e *list.Element) {
	stored := s.byUse.Remove(e).(storedFile)
	delete(s.byKey, stored.key)
	s.bytes -= stored.cost()
}

// close drops everything, and keeps nothing from then on.
func (s *fileStore) close() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.maxBytes, s.bytes, s.byKey = 0, 0, nil
	s.byUse.Init()
}
