package reading

import (
	"errors"
	"io"
	"io/fs"
	"sync"
	"sync/atomic"
	"time"

	"github.com/zeebo/xxh3"
	"golang.org/x/sync/semaphore"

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
	streams           atomic.Bool
	wary              atomic.Bool // the loader has asked for parts, which makes any run careful

	mu      sync.Mutex
	claimed int64
}

func (r *reader) careful() bool { return r.Careful || r.wary.Load() }

func (r *reader) doIO(op func()) { r.Source.doIO(r.Context, r.Task, &r.arrived, op) }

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
func (r *reader) read(name string, buffer []byte, siblings *semaphore.Weighted) (c content) {
	t := r.newTransfer(siblings)
	if r.careful() {
		c.data, c.err = r.readUntorn(t, name, buffer)
	} else {
		c.data, c.err = t.read(name, buffer)
	}
	if t.recycle(); c.err != nil {
		return content{err: c.err, print: r.printOfFailure(c.err)}
	}
	return content{data: c.data[:len(c.data):len(c.data)], print: fingerprint.Of(c.data)}
}

func (r *reader) readUntorn(t *transfer, name string, buffer []byte) (data []byte, err error) {
	sentry := r.Source.post(name)
	defer r.Source.withdraw(sentry)
	for deadline := time.Now().Add(maxWriteWait); ; {
		sentry.tripped.Store(false)
		data, err = t.read(name, buffer)
		// In this order: the status turns quiet only after the report.
		if torn := r.awaitWriter(name, deadline) || sentry.tripped.Load(); !torn || time.Now().After(deadline) || r.Context.Err() != nil {
			return data, err
		}
	}
}

func (r *reader) beingWritten(name string) bool {
	return r.careful() && r.Source.Status(name) == datasource.StatusChanging
}

// awaitWriter reports that a writer was at work on the file and has finished.
func (r *reader) awaitWriter(name string, deadline time.Time) (settled bool) {
	if !r.beingWritten(name) {
		return false
	}
	late := time.After(time.Until(deadline))
	defer r.Run.Traced(r.Run.Now(), 0)
	r.Task.Suspend(func() {
		// The status may change a moment after the report, so it is also looked at by the clock.
		for pause := 200 * time.Microsecond; !settled; pause = min(2*pause, 100*time.Millisecond) {
			select {
			case <-r.Source.nextReport():
				pause = 100 * time.Microsecond
			case <-time.After(pause):
			case <-late:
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
	r.awaitWriter(r.Name, time.Now().Add(maxWriteWait))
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
	total := r.claimed + more
	if counts := max(total, r.claimed) > unclaimed || r.streams.Load(); counts && !r.Task.Hold(total) && !must {
		r.Task.Hold(r.claimed)
		return false
	}
	r.claimed += more
	return true
}

func (r *reader) claimOrWait(more int64) {
	if !r.claim(more, false) {
		r.awaitRoom(more)
	}
}

func (r *reader) awaitRoom(more int64) {
	r.mu.Lock()
	total := r.claimed + more
	r.mu.Unlock()
	r.Task.WaitToHold(total)
	r.claim(more, true)
}
