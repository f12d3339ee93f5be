package driver

import (
	"context"
	"sync/atomic"
	"time"

	"github.com/larder-go/larder/tasking"
)

// Frames is the main goroutine's part. Package assets documents its methods.
type Frames struct {
	d   *Driver
	end atomic.Pointer[time.Time] // of the budget of the Update under way
}

// Update shows complete reloads and runs queued functions, at least one of each.
func (f *Frames) Update(budget time.Duration) {
	if f.d.hasWaves.Load() || f.d.scheduler.Main().Len() > 0 {
		f.update(budget)
	}
}

func (f *Frames) update(budget time.Duration) {
	d, start := f.d, time.Now()
	end := start.Add(budget)
	f.end.Store(&end)
	defer func() {
		if f.end.Store(nil); d.news.Tracers.Any() {
			d.news.Tracers.Send(Span{Stage: StageUpdate, Start: start, End: time.Now()})
		}
	}()
	for f.showWave(end) && time.Now().Before(end) {
	}
	for d.scheduler.Main().RunOne() && time.Now().Before(end) {
	}
}

func (f *Frames) showWave(end time.Time) bool {
	if !f.d.hasWaves.Load() {
		return false
	}
	f.d.lock()
	defer f.d.unlockBy(end)
	return f.d.graph.ShowWave()
}

// deadline returns when the Update under way should return, or the zero time.
func (f *Frames) deadline() time.Time {
	if end := f.end.Load(); end != nil {
		return *end
	}
	return time.Time{}
}

// WaitOnMain calls wait on another goroutine, and runs loaders' OnMain functions until it returns.
func (f *Frames) WaitOnMain(ctx context.Context, wait func(context.Context) error) error {
	done := make(chan struct{})
	var result error
	go tasking.Protect(func() error { return wait(ctx) }, func(err error) {
		result = err
		close(done)
	})
	f.d.scheduler.Main().RunCallsUntil(done)
	return result
}

// onMainOrNow runs do in an Update with FrameSync, and otherwise at once.
func (f *Frames) onMainOrNow(do func()) {
	if !f.d.opts.FrameSync || !f.d.scheduler.Main().Post(do) {
		do()
	}
}
