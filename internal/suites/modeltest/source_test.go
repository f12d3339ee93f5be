package modeltest

import (
	"context"
	"io"
	"maps"
	"math/rand/v2"
	"slices"
	"sync"
	"time"

	"github.com/larder-go/larder/datasource"
)

// A flaky source delays reads, and fails some, as its seed decides.
type flaky struct {
	datasource.Connection
	watchable datasource.Watchable
	pressed   bool

	mu      sync.Mutex
	random  *rand.Rand
	failing bool
	failed  map[string]bool
	notify  func(datasource.Changes)
}

func (f *flaky) draw(n int) int {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.random.IntN(n)
}

// dawdle sometimes lets the fake clock run.
func (f *flaky) dawdle() {
	if n := f.draw(12); n < 4 {
		time.Sleep(time.Duration(n+1) * time.Millisecond)
	}
}

func (f *flaky) Open(ctx context.Context, name string) (io.ReadCloser, error) {
	f.dawdle()
	defer f.dawdle()
	f.mu.Lock()
	fail := f.failing && f.random.IntN(20) == 0
	if fail {
		f.failed[name] = true
	}
	f.mu.Unlock()
	if fail {
		return nil, datasource.ErrTryAgain
	}
	return f.Connection.Open(ctx, name)
}

// claimedSize is enough for a read to count against the bound on bytes in flight.
const claimedSize = 1 << 20

func (f *flaky) ReadFile(ctx context.Context, name string, opts datasource.ReadOptions) ([]byte, error) {
	if f.pressed && !opts.Progress(0, claimedSize) {
		return nil, datasource.ErrTooLarge
	}
	return datasource.ReadFile(ctx, struct{ datasource.Connection }{f}, name, opts)
}

func (f *flaky) Watch(opts datasource.WatchOptions) (datasource.Watch, error) {
	f.mu.Lock()
	f.notify = opts.Notify
	f.mu.Unlock()
	return f.watchable.Watch(opts)
}

// setFailing starts or stops the failures. Stopping reports the files that had one
// as touched, or under pressure leaves time for them to be tried again.
func (f *flaky) setFailing(failing bool) {
	f.mu.Lock()
	names, notify := slices.Collect(maps.Keys(f.failed)), f.notify
	f.failing, f.failed = failing, map[string]bool{}
	f.mu.Unlock()
	if len(names) > 0 && f.pressed {
		time.Sleep(time.Minute)
	} else if len(names) > 0 {
		notify(datasource.Changes{Files: names})
	}
}
