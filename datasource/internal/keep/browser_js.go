package keep

import (
	"container/list"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"sync"
	"syscall/js"

	"github.com/larder-go/larder/datasource/internal/promise"
	"github.com/zeebo/xxh3"
)

// An entry is a response in the Cache API: the data and then its XXH3-64, little-endian.
// Its request, which is never sent, has the key in its URL and the size in a header.
const (
	urlPrefix  = "https://larder.invalid/"
	sizeHeader = "Larder-Size"
	sumSize    = 8
)

// A storage drops the entries that were written first.
type storage struct {
	cache    func() (js.Value, error) // opens it at the first call
	maxBytes int64

	mu      sync.Mutex
	entries map[Key]*list.Element // of stored, in order
	order   list.List
	total   int64
}

type stored struct {
	key  Key
	size int64
}

func open(name string, maxBytes int64) Store {
	s := &storage{maxBytes: maxBytes, entries: map[Key]*list.Element{}}
	s.cache = sync.OnceValues(func() (js.Value, error) { return s.survey(name) })
	return s
}

func (s *storage) survey(name string) (js.Value, error) {
	// A sandboxed frame throws at the very mention of caches, which only a call turns into an error.
	caches, err := promise.Call(js.Global().Get("Reflect"), "get", js.Global(), "caches")
	if err != nil || !caches.Truthy() {
		return caches, errors.New("the browser gives this page no storage; it must come over HTTPS or from localhost")
	}
	cache, err := promise.Call(caches, "open", "larder downloads "+name)
	if err != nil {
		return cache, err
	}
	requests, err := promise.Call(cache, "keys")
	if err != nil {
		return cache, err
	}
	for i := range requests.Length() {
		request := requests.Index(i)
		key, _ := hex.DecodeString(strings.TrimPrefix(request.Get("url").String(), urlPrefix))
		size, err := strconv.ParseInt(request.Get("headers").Call("get", sizeHeader).String(), 10, 64)
		if len(key) == len(Key{}) && err == nil {
			s.note(Key(key), size)
		}
	}
	return cache, nil
}

func urlOf(k Key) string { return urlPrefix + hex.EncodeToString(k[:]) }

// note records an entry's size, or with 0 that it is gone.
func (s *storage) note(k Key, size int64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if e := s.entries[k]; e != nil {
		s.total -= s.order.Remove(e).(stored).size
		delete(s.entries, k)
	}
	if size > 0 {
		s.entries[k] = s.order.PushBack(stored{k, size})
		s.total += size
	}
}

func (s *storage) Has(k Key) bool {
	_, err := s.cache()
	s.mu.Lock()
	defer s.mu.Unlock()
	return err == nil && s.entries[k] != nil
}

func (s *storage) Get(k Key) ([]byte, bool) {
	if !s.Has(k) {
		return nil, false
	}
	cache, _ := s.cache()
	response, err := promise.Call(cache, "match", urlOf(k))
	if err != nil || !response.Truthy() {
		return nil, false
	}
	buffer, err := promise.Call(response, "arrayBuffer")
	if err != nil {
		return nil, false
	}
	array := js.Global().Get("Uint8Array").New(buffer)
	entry := make([]byte, array.Length())
	end := js.CopyBytesToGo(entry, array) - sumSize
	if end < 0 || xxh3.Hash(entry[:end]) != binary.LittleEndian.Uint64(entry[end:]) {
		return nil, false
	}
	return entry[:end:end], true
}

func (s *storage) Put(k Key, data []byte) error {
	cache, err := s.cache()
	size := int64(len(data) + sumSize)
	if err != nil || size > s.maxBytes {
		return err
	}
	s.note(k, 0) // what it replaces needs no room
	for oldest, full := s.oldestIfFull(size); full; oldest, full = s.oldestIfFull(size) {
		s.Delete(oldest)
	}
	array := js.Global().Get("Uint8Array").New(size)
	js.CopyBytesToJS(array, data)
	js.CopyBytesToJS(array.Call("subarray", len(data)), binary.LittleEndian.AppendUint64(nil, xxh3.Hash(data)))
	request := js.Global().Get("Request").New(urlOf(k), map[string]any{"headers": map[string]any{sizeHeader: size}})
	s.note(k, size)
	if _, err := promise.Call(cache, "put", request, js.Global().Get("Response").New(array)); err != nil {
		s.note(k, 0)
		return fmt.Errorf("write to the browser's storage: %w", err)
	}
	return nil
}

func (s *storage) oldestIfFull(incoming int64) (oldest Key, full bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.total+incoming <= s.maxBytes {
		return oldest, false
	}
	return s.order.Front().Value.(stored).key, true
}

func (s *storage) Delete(k Key) {
	if cache, err := s.cache(); err == nil {
		s.note(k, 0)
		_, _ = promise.Call(cache, "delete", urlOf(k)) // if it stays, the next visit counts it again
	}
}

func (s *storage) MaxBytes() int64 { return s.maxBytes }
func (s *storage) Close()          {}
