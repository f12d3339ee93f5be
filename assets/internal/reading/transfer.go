package reading

import (
	"sync"

	"golang.org/x/sync/semaphore"

	"github.com/larder-go/larder/datasource"
)

// A transfer is the reading of one file. When the file turns out not to fit beside
// those in flight, the read is given up and made again: waiting inside it would hold
// a connection, and a turn at the source that another run may need in order to finish.
type transfer struct {
	r *reader
	// siblings, if not nil, keeps the run's other side files from being read while this one
	// waits for room, as the scheduler can make a task wait for only one thing at a time.
	siblings *semaphore.Weighted

	mu               sync.Mutex
	arrived, size    int64 // as told to the reader
	claimed, refused int64
	onProgress       func(arrived, size int64) bool
}

var transfers = sync.Pool{New: func() any {
	t := new(transfer)
	t.onProgress = t.progress
	return t
}}

func (r *reader) newTransfer(siblings *semaphore.Weighted) *transfer {
	t := transfers.Get().(*transfer)
	t.r, t.siblings, t.arrived, t.size, t.claimed = r, siblings, 0, 0, 0
	return t
}

func (t *transfer) recycle() {
	t.r, t.siblings = nil, nil
	transfers.Put(t)
}

func (t *transfer) read(name string, buffer []byte) (data []byte, err error) {
	r := t.r
	opts := datasource.ReadOptions{Limit: r.Source.config.MaxFileSize, Buffer: buffer, Progress: t.onProgress}
	for {
		start := r.Run.Now()
		t.beside(1, func() {
			r.doIO(func() { data, err = datasource.ReadFile(r.Context, r.Source.conn, name, opts) })
		})
		r.Run.Traced(start, int64(len(data)))
		t.mu.Lock()
		refused, length := t.refused, int64(len(data))
		if t.refused = 0; refused == 0 || err == nil {
			refused = 0
			t.tell(length, length)
		}
		r.claim(length-t.claimed, true)
		t.claimed = length + refused
		t.mu.Unlock()
		if refused == 0 {
			return data, err
		}
		t.beside(allSiblings, func() { r.awaitRoom(refused) })
	}
}

const allSiblings = 1 << 30

// beside runs f while it has so much of siblings, or the run has been cancelled.
func (t *transfer) beside(share int64, f func()) {
	if t.siblings != nil && t.siblings.Acquire(t.r.Context, share) == nil {
		defer t.siblings.Release(share)
	}
	f()
}

func (t *transfer) progress(arrived, size int64) bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.tell(arrived, max(size, arrived))
	needed, ahead := size, size
	if size < arrived { // its blocks will be joined at the end
		needed, ahead = 2*arrived, 4*arrived
	}
	switch {
	case needed <= t.claimed:
	case t.r.claim(ahead-t.claimed, false):
		t.claimed = ahead
	default:
		t.refused = ahead
	}
	return t.refused == 0
}

func (t *transfer) tell(arrived, size int64) {
	t.r.expected.Add(size - t.size)
	t.r.arrived.Add(arrived - t.arrived)
	t.arrived, t.size = arrived, size
}
