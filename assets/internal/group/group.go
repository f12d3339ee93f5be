// Package group makes a request for each file in a folder, or that matches a
// pattern, and keeps doing so as files come and go.
package group

import (
	"context"
	"maps"
	"slices"
	"time"

	"github.com/larder-go/larder/assets/internal/fault"
	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/internal/yield"
	"github.com/larder-go/larder/tasking"
)

// A Host serves a group's requests M. Its lock guards the group.
type Host[M any] interface {
	// These are called without the lock.
	Lock()
	Unlock()
	// Watch returns the source's watch, or nil.
	Watch() datasource.Watch
	// Accepts returns a test for the extensions that are wanted, or why there is no loader.
	Accepts() (func(name string) bool, error)
	// Explain words a failure of the listing.
	Explain(cause error) error
	// WarnOfFolder logs that the folder of a pattern does not exist.
	WarnOfFolder(dir string)
	// RetryAfter returns when to list again after a failure and so many retries, or 0 for never.
	RetryAfter(cause error, retries uint8) time.Duration

	// These are called with it.
	// Breathe lets others have the lock for a moment, if they wait for it.
	Breathe()
	// Later runs f once the lock is free.
	Later(f func())
	Submit(t *tasking.Task, job tasking.Job)
	Request(name string) M
	// End ends a request, and with byUser as its Unload would.
	End(m M, byUser bool)
	// Listed gives the outcome of a listing, and Relisting takes it back.
	Listed(err error)
	Relisting()
}

// A Member is a request for one file.
type Member[M any] struct {
	Name    string
	Request M
}

// A Group is safe for concurrent use. Except for Wait, its methods need the host's lock.
type Group[M any] struct {
	host      Host[M]
	conn      datasource.Connection
	selection Selection

	members  []Member[M] // in order of name; replaced, never changed
	joining  []M         // those that the scan has added so far
	watch    datasource.Watch
	dirs     map[string]bool // those that are watched
	entering map[string]bool // those that the scan has come to
	scan     *scan[M]
	again    bool // something changed during the scan
	retry    *time.Timer
	retries  uint8
	warned   bool // of a missing folder; only the scan touches it

	listed      bool
	err         error
	changed     yield.Signal
	lacksLoader bool
	stopped     bool
}

// New returns a group that has yet to be scanned or stopped.
func New[M any](host Host[M], conn datasource.Connection, selection Selection) *Group[M] {
	return &Group[M]{host: host, conn: conn, selection: selection, dirs: map[string]bool{}, entering: map[string]bool{}}
}

// Members returns the members in order of name. The slice never changes, and may be kept.
func (g *Group[M]) Members() []Member[M] { return g.members }

// Wait returns the outcome of the listing, or false if ctx ends first.
func (g *Group[M]) Wait(ctx context.Context) (listed bool, err error) {
	for {
		g.host.Lock()
		listed, err, changed := g.listed, g.err, g.changed.Next()
		g.host.Unlock()
		if listed || !yield.Until(ctx, changed) {
			return listed, err
		}
	}
}

// Changed lists the group again if the changes concern it.
func (g *Group[M]) Changed(changes datasource.Changes) {
	if changes.All || slices.ContainsFunc(changes.Dirs, func(dir string) bool { return g.dirs[dir] || g.entering[dir] }) {
		g.Scan()
	}
}

// LoaderAdded lists the group again. One that had no loader is loading meanwhile.
func (g *Group[M]) LoaderAdded() {
	if g.listed && !g.stopped && g.lacksLoader {
		g.listed = false
		g.host.Relisting()
	}
	g.Scan()
}

// Scan has the group listed, again if that is under way.
func (g *Group[M]) Scan() {
	if g.again = g.scan != nil; g.again || g.stopped {
		return
	}
	g.retryAfter(0)
	g.scan = &scan[M]{g: g, retries: g.retries}
	g.scan.ctx, g.scan.cancel = context.WithCancel(context.Background())
	g.host.Submit(&g.scan.task, g.scan)
}

// Stop ends the listing. cause is its outcome if it has had none.
func (g *Group[M]) Stop(cause error) {
	if g.stopped {
		return
	}
	g.retryAfter(0)
	if g.stopped = true; g.scan != nil {
		g.scan.cancel()
		g.scan.task.Cancel()
		g.scan.task.SetNeed(tasking.Unwanted)
	}
	if !g.listed {
		g.report(g.host.Explain(cause))
	}
	g.unwatch(slices.Collect(maps.Keys(g.dirs)))
	clear(g.dirs)
}

// Unload stops the group and ends every member.
func (g *Group[M]) Unload() {
	g.Stop(fault.ErrUnloaded)
	members, joining := g.members, g.joining
	for _, m := range members {
		g.host.End(m.Request, true)
		g.host.Breathe()
	}
	for _, m := range joining {
		g.host.End(m, true)
		g.host.Breathe()
	}
	g.members, g.joining = nil, nil
}

// retryAfter has the group listed again after a pause, or with 0 cancels that.
func (g *Group[M]) retryAfter(pause time.Duration) {
	if g.retry != nil {
		g.retry.Stop()
	}
	if g.retry = nil; pause > 0 {
		g.retry = time.AfterFunc(pause, func() {
			g.host.Lock()
			defer g.host.Unlock()
			g.Scan()
		})
	}
}

func (g *Group[M]) report(err error) {
	g.listed, g.err = true, err
	g.host.Listed(err)
	g.changed.Send()
}

func (g *Group[M]) unwatch(dirs []string) {
	if w := g.watch; len(dirs) > 0 {
		g.host.Later(func() {
			for _, dir := range dirs {
				w.RemoveDir(dir)
			}
		})
	}
}
