package reading

import (
	"errors"
	"io"
	"io/fs"
	"sync"
	"sync/atomic"
	"time"

	"github.com/zeebo/xxh3"

	"github.com/larder-go/larder/assets/internal/fingerprint"
	"github.com/larder-go/larder/datasource"
)

// maxWriteWait bounds how long a reload waits for a file to stop being written.
// A folder's watch gives up on the writer sooner.
const maxWriteWait = 35 * time.Second

// unclaimed is how much a run may hold without telling the scheduler. The bounds
// on the number of runs take care of that.
const unclaimed = 64 << 10

var unknown = fingerprint.New(fingerprint.Unknown, 0, 0)

// content is the outcome of reading a whole file.
type content struct {
	data  []byte
	err   error
	print fingerprint.Print
}

func (c content) tooLarge() bool { return c.err != nil && errors.Is(c.err, datasource.ErrTooLarge) }

// matches reports that a loader which found p would find the same in c.
func (c content) matches(p fingerprint.Print) bool {
	switch p.Extent() {
	case fingerprint.Unread:
		// The loader may know the file by other means, so a file that exists counts as changed.
		return c.print.Extent() == fingerprint.Missing
	case fingerprint.Prefix:
		return c.err == nil && int64(len(c.data)) >= p.Length() && xxh3.Hash(c.data[:p.Length()]) == p.Hash
	}
	return p.Equal(c.print)
}

// A reader moves a run's bytes: within the engine's bound on bytes in flight, and
// not while a writer is at work.
type reader struct {
	Setup
	arrived, expected atomic.Int64

	mu      sync.Mutex
	claimed int64
}

func (r *reader) doIO(op func()) { r.Source.doIO(r.Context, r.Task, op) }

// printOfFailure tells apart the ways in which a file was not to be had.
func (r *reader) printOfFailure(err error) fingerprint.Print {
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return fingerprint.New(fingerprint.Missing, 0, 0)
	case r.Source.config.Passes(err):
		return fingerprint.New(fingerprint.Unavailable, 0, 0)
	}
	return unknown
}

// read reads a whole file. A careful run reads again if a writer was at work.
func (r *reader) read(name string, buffer []byte) (c content) {
	t := &transfer{r: r}
	var deadline <-chan time.Time
	for {
		if c.data, c.err = t.read(name, buffer); !r.awaitWriter(name, &deadline) {
			break
		}
	}
	if c.err != nil {
		return content{err: c.err, print: r.printOfFailure(c.err)}
	}
	return content{data: c.data[:len(c.data):len(c.data)], print: fingerprint.Of(c.data)}
}

func (r *reader) beingWritten(name string) bool {
	return r.Careful && r.Source.Status(name) == datasource.StatusChanging
}

// awaitWriter reports that a writer was at work on the file and has finished.
func (r *reader) awaitWriter(name string, deadline *<-chan time.Time) (settled bool) {
	if !r.beingWritten(name) {
		return false
	}
	if *deadline == nil {
		*deadline = time.After(maxWriteWait)
	}
	defer r.Run.Traced(r.Run.Now(), 0)
	r.Task.Suspend(func() {
		// The status may change a moment after the report, so it is also looked at by the clock.
		for pause := 200 * time.Microsecond; !settled; pause = min(2*pause, 100*time.Millisecond) {
			select {
			case <-r.Source.nextReport():
				pause = 100 * time.Microsecond
			case <-time.After(pause):
			case <-*deadline:
				return
			case <-r.Context.Done():
				return
			}
			settled = !r.beingWritten(name)
		}
	})
	return settled
}

// startsWith reports that the asset's file begins with what a stream once found.
func (r *reader) startsWith(p fingerprint.Print) (same bool) {
	r.awaitWriter(r.Name, new(<-chan time.Time))
	defer r.Run.Traced(r.Run.Now(), p.Length())
	r.doIO(func() {
		file, err := r.Source.conn.Open(r.Context, r.Name)
		if err != nil {
			return
		}
		defer file.Close()
		hash := xxh3.New()
		_, err = io.CopyN(hash, file, p.Length())
		same = err == nil && hash.Sum64() == p.Hash
	})
	return same
}

// claim changes how many bytes the run holds. Unless it must, it claims none that there is no room for.
func (r *reader) claim(more int64, must bool) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	if total := r.claimed + more; max(total, r.claimed) > unclaimed && !r.Task.Hold(total) && !must {
		r.Task.Hold(r.claimed)
		return false
	}
	r.claimed += more
	return true
}

func (r *reader) awaitRoom(more int64) {
	r.mu.Lock()
	total := r.claimed + more
	r.mu.Unlock()
	r.Task.WaitToHold(total)
	r.claim(more, true)
}

// A transfer is the reading of one file. When the file turns out not to fit beside
// those in flight, the read is given up and made again: waiting inside it would hold
// a connection, and a turn at the source that another run may need in order to finish.
type transfer struct {
	r *reader

	mu               sync.Mutex
	arrived, size    int64 // as told to the reader
	claimed, refused int64
}

func (t *transfer) read(name string, buffer []byte) (data []byte, err error) {
	r := t.r
	opts := datasource.ReadOptions{Limit: r.Source.config.MaxFileSize, Buffer: buffer, Progress: t.progress}
	for {
		start := r.Run.Now()
		r.doIO(func() { data, err = datasource.ReadFile(r.Context, r.Source.conn, name, opts) })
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
		r.awaitRoom(refused)
	}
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
