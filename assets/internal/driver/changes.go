package driver

import (
	"slices"
	"time"

	"github.com/larder-go/larder/assets/internal/alarm"
	"github.com/larder-go/larder/assets/internal/fault"
	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/internal/intern"
)

// retryGrain lets thousands of failures share a few timers.
const retryGrain = 50 * time.Millisecond

// changes tells the graph what is, or may be, out of date. The lock guards it.
type changes struct {
	d          *Driver
	alarms     alarm.Clock[*asset]
	reportedAt time.Time // of the files in hand, so that those saved together reload together
}

// notify takes a batch of changes from a source's watch. It takes the lock.
func (c *changes) notify(s *source, batch datasource.Changes) {
	d, now := c.d, time.Now()
	var spans []Span
	defer func() { d.news.traceApart(spans) }()
	d.lock()
	defer d.unlockApart()
	changed := func(f *file) {
		if f == nil || d.closed.Load() {
			return
		}
		if d.news.Tracers.Any() {
			for n := range f.Data.Readers {
				spans = append(spans, assetOf(n).newSpan(StageChange, now, now, 0))
			}
		}
		c.reportedAt = now
		d.graph.Changed(&f.Data)
	}
	if batch.All {
		for _, f := range slices.Collect(s.files.All()) {
			changed(f)
			d.breathe()
		}
	}
	for _, name := range batch.Files {
		changed(s.files.Find(intern.KeyOf(name)))
		d.breathe()
	}
	for g := range s.groups {
		g.listing.Changed(batch)
	}
}

func (c *changes) delay(a *asset) { c.alarms.Set(a, c.reportedAt.Add(a.loader.ReloadDelay), 0) }

func (c *changes) retry(a *asset, retries uint8) {
	c.alarms.Set(a, time.Now().Add(alarm.Backoff(retries)), retryGrain)
}

func (c *changes) ring(due func(func(*asset) bool)) {
	c.d.lock()
	defer c.d.unlock()
	for a := range due {
		c.d.graph.Due(&a.Node)
		c.d.breathe()
	}
}

// verify has a revived asset shown before its request returns if the watch vouches
// for its files, and else once a worker has compared them.
func (c *changes) verify(a *asset) {
	files, doubt := []string{a.name()}, true
	for f := range a.SideFiles {
		files = append(files, fileOf(f).String())
	}
	d := c.d
	d.later(func() {
		defer func() {
			d.lock()
			d.graph.Open(&a.Node, doubt)
			d.unlock()
		}()
		fault.Guard(d.log, "Watch.Status", func() {
			doubt = slices.ContainsFunc(files, func(name string) bool { return a.place.Status(name) != datasource.StatusQuiet })
		})
	})
}

func (c *changes) reload(a *asset) {
	c.d.graph.RetryBelow(&a.Node)
	c.d.graph.Reload(&a.Node)
}

// Reload runs the loader of the asset with a key again, or reports false if there is none.
func (d *Driver) Reload(key uint64) bool {
	d.lock()
	defer d.unlock()
	a := d.catalog.assets.find(key)
	if a != nil {
		d.changes.reload(a)
	}
	return a != nil
}

// ReloadDirty reloads a type's dirty assets as one batch, and returns their number.
func (d *Driver) ReloadDirty(k Kind) (count int) {
	d.lock()
	defer d.unlock()
	for _, n := range d.graph.Dirty() {
		if assetOf(n).kind() == k && d.graph.Refresh(n) {
			count++
		}
		d.breathe()
	}
	return count
}

// ReloadAll makes every value of a type anew, as one batch, and returns their number.
func (d *Driver) ReloadAll(k Kind) (count int) {
	d.lock()
	defer d.unlock()
	for l := range d.loaders.table.Load().All {
		if l.kind == k {
			l.generation++
		}
	}
	d.catalog.each(func(a *asset) {
		if a.loader != nil && a.kind() == k {
			if !a.Kept() {
				count++
			}
			d.graph.Reload(&a.Node)
		}
	})
	return count
}
