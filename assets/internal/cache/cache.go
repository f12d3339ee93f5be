// Package cache keeps decoded values between runs: their keys, the manifests of what
// they rest on, and the queue of writes.
package cache

import (
	"container/list"
	"iter"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/larder-go/larder/assets/internal/fault"
	"github.com/larder-go/larder/internal/diskcache"
	"github.com/larder-go/larder/tasking"
)

// The bounds on the queue. What does not fit is skipped, and a later run writes it.
const (
	maxQueued = 1 << 16
	// A write costs next to nothing while its value is loaded. These are for the rest.
	maxUnloaded      = 16
	maxUnloadedBytes = 32 << 20
	// closeTime is how long Close goes on starting writes.
	closeTime = 2 * time.Second
)

// A Cache is safe for concurrent use. Its lock is a leaf.
type Cache struct {
	store        *diskcache.Store
	log          *slog.Logger
	warn         func(error)
	hits, misses atomic.Int64
	writer       sync.WaitGroup

	mu            sync.Mutex
	queue         list.List // of *write; the first is under way while writing is set
	queued        map[Value]*list.Element
	writing       bool
	unloaded      int
	unloadedBytes int64
	skipped       int64
	deadline      time.Time // set when closing
}

// A Value is what can be written. It must be comparable.
type Value interface {
	// HeldBytes returns its size, with that of all that it keeps alive.
	HeldBytes() int64
	// Manifest returns what the value rests on, or false if that cannot be checked later.
	Manifest() (Manifest, bool)
	Encode(dst []byte) ([]byte, error)
	// Retain takes no lock. Release is called with none held.
	Retain() bool
	Release()
}

type write struct {
	key      Key
	path     string
	value    Value
	unloaded bool
	bytes    int64 // if unloaded
}

// Stats are a cache's counts.
type Stats struct {
	Hits, Misses, Skipped int64
	// HeldBytes is the size of the values that are alive only to be written.
	HeldBytes int64
}

// Open returns the cache in dir. warn is told of the first write that fails.
func Open(dir string, maxBytes int64, log *slog.Logger, warn func(error)) *Cache {
	var once sync.Once
	return &Cache{
		store: diskcache.Open(dir, maxBytes), log: log, queued: map[Value]*list.Element{},
		warn: func(err error) { once.Do(func() { warn(err) }) },
	}
}

// Stats returns the counts.
func (c *Cache) Stats() Stats {
	c.mu.Lock()
	defer c.mu.Unlock()
	return Stats{c.hits.Load(), c.misses.Load(), c.skipped, c.unloadedBytes}
}

// Usage returns the writes that wait, and the count and size of those for unloaded values.
func (c *Cache) Usage() (writes, unloaded, unloadedBytes tasking.Gauge) {
	c.mu.Lock()
	defer c.mu.Unlock()
	return tasking.Gauge{Used: int64(c.queue.Len()), Max: maxQueued},
		tasking.Gauge{Used: int64(c.unloaded), Max: maxUnloaded},
		tasking.Gauge{Used: c.unloadedBytes, Max: maxUnloadedBytes}
}

// Fetch lends the entries with some keys to use, until that takes one, and reports whether it did.
func (c *Cache) Fetch(keys iter.Seq[Key], use func(m Manifest, payload []byte) bool) bool {
	for key := range keys {
		if c.store.Get(key, func(data []byte) bool {
			m, payload, ok := parseManifest(data)
			return ok && use(m, payload)
		}) {
			c.hits.Add(1)
			return true
		}
	}
	c.misses.Add(1)
	return false
}

// Offer queues a value for writing, and retains it meanwhile.
func (c *Cache) Offer(key Key, path string, v Value) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.queue.Len() >= maxQueued {
		c.skipped++
		return
	}
	v.Retain()
	c.queued[v] = c.queue.PushBack(&write{key: key, path: path, value: v})
	c.startWriterLocked()
}

// Unloaded says that only the queue may still want v. If it reports true the write is
// skipped, and the caller is to release v on the cache's behalf.
func (c *Cache) Unloaded(v Value) (skipped bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	at := c.queued[v]
	if at == nil {
		return false
	}
	w, stays := at.Value.(*write), at == c.queue.Front() || !c.deadline.IsZero()
	if c.deadline.IsZero() && (stays || c.unloaded < maxUnloaded) {
		w.bytes = v.HeldBytes()
	}
	if !stays && (c.unloaded >= maxUnloaded || c.unloadedBytes+w.bytes > maxUnloadedBytes) {
		c.skipped++
		c.removeLocked(at)
		return true
	}
	w.unloaded, c.unloaded, c.unloadedBytes = true, c.unloaded+1, c.unloadedBytes+w.bytes
	return false
}

func (c *Cache) removeLocked(at *list.Element) {
	w := c.queue.Remove(at).(*write)
	if delete(c.queued, w.value); w.unloaded {
		c.unloaded, c.unloadedBytes = c.unloaded-1, c.unloadedBytes-w.bytes
	}
}

func (c *Cache) startWriterLocked() {
	if !c.writing && c.queue.Len() > 0 {
		c.writing = true
		c.writer.Go(c.writeAll)
	}
}

func (c *Cache) writeAll() {
	defer func() { // also after Goexit in a codec or Free
		c.mu.Lock()
		defer c.mu.Unlock()
		c.writing = false
		c.startWriterLocked()
	}()
	for c.writeFirst() {
	}
}

func (c *Cache) writeFirst() bool {
	c.mu.Lock()
	first, late := c.queue.Front(), !c.deadline.IsZero() && !time.Now().Before(c.deadline)
	if first != nil && late {
		c.skipped++
	}
	c.mu.Unlock()
	if first == nil {
		return false
	}
	w := first.Value.(*write)
	defer func() {
		c.mu.Lock()
		c.removeLocked(first)
		c.mu.Unlock()
		w.value.Release()
	}()
	if m, ok := w.value.Manifest(); ok && !late {
		c.Store(w.key, w.path, m, w.value.Encode)
	}
	return true
}

var buffers = sync.Pool{New: func() any { return new([]byte) }}

// Store writes an entry before it returns.
func (c *Cache) Store(key Key, path string, m Manifest, encode func(dst []byte) ([]byte, error)) {
	fault.Guard(c.log, "Encode", func() { c.put(key, path, m, encode) })
}

func (c *Cache) put(key Key, path string, m Manifest, encode func(dst []byte) ([]byte, error)) {
	buffer := buffers.Get().(*[]byte)
	defer buffers.Put(buffer)
	payload, err := encode((*buffer)[:0])
	if cap(payload) > cap(*buffer) {
		// Not payload itself, in case the codec returned the value's own memory.
		*buffer = make([]byte, 0, cap(payload))
	}
	if err != nil {
		c.log.Debug("a value was not stored", "path", path, "error", err)
	} else if err := c.store.Put(key, m.encode(), payload); err != nil {
		c.warn(err)
	}
}

// Closing gives the queue a last short while, in which unloaded values stay in it.
func (c *Cache) Closing() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.deadline = time.Now().Add(closeTime)
}

// Close waits until the queue is empty. Nothing may be offered any more.
func (c *Cache) Close() {
	c.writer.Wait()
	c.store.Close()
}
