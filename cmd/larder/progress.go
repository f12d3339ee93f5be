package main

import (
	"fmt"
	"sync"
	"time"

	"github.com/vbauerster/mpb/v8"
	"github.com/vbauerster/mpb/v8/decor"

	"github.com/larder-go/larder/pool"
)

const (
	redrawInterval = 50 * time.Millisecond
	barSteps       = 1000
)

// showProgress draws a bar for p, which will have total requests, until hide is
// called. Meanwhile, what is written to the stream appears above the bar.
func showProgress(terminal *stream, p *pool.Pool, total int) (hide func()) {
	bars := mpb.New(mpb.WithOutput(terminal.file), mpb.WithRefreshRate(redrawInterval), mpb.WithWidth(40))
	bar := bars.AddBar(0, // a total given here would end the bar by itself
		mpb.PrependDecorators(decor.Name("Loading "), decor.Any(func(decor.Statistics) string {
			stats := p.Stats()
			return fmt.Sprintf("%d/%d", stats.Total-stats.Loading, total)
		})),
		mpb.AppendDecorators(decor.Any(func(decor.Statistics) string { return formatBytes(p.Work().BytesDone) + " read" })))
	bar.SetTotal(barSteps, false)
	restore := terminal.divert(bars)

	hidden := make(chan struct{})
	var updater sync.WaitGroup
	updater.Go(func() {
		for tick := time.Tick(redrawInterval); ; {
			select {
			case <-hidden:
				return
			case <-tick:
				made := float64(p.Stats().Total) / float64(max(total, 1)) // of the requests
				bar.SetCurrent(int64(barSteps * made * p.Work().Fraction))
			}
		}
	})
	return func() {
		close(hidden)
		updater.Wait()
		restore(func() {
			bar.Abort(true)
			bars.Wait()
		})
	}
}
