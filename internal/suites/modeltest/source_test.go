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

func (f *flaky) Watch(opts datasource.WatchOptions) (datasource.Watch, error) {
	f.mu.Lock()
	f.notify = opts.Notify
	f.mu.Unlock()
	return f.watchable.Watch(opts)
}

// setFailing starts or stops the failures. Stopping reports the files that had one as touched.
func (f *flaky) setFailing(failing bool) {
	f.mu.Lock()
	names, notify := slices.Collect(maps.Keys(f.failed)), f.notify
	f.failing, f.failed = failing, map[string]bool{}
	f.mu.Unlock()
	if len(names) > 0 {
		notify(datasource.Changes{Files: names})
	}
}
