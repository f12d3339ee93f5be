package main

import (
	"context"
	"fmt"
	"slices"
	"sync/atomic"
	"time"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/pool"
)

const bulkSize, changedFiles, failingFiles = 50_000, 20_000, 5_000

// A stage is a manager with one loaded asset, and many more to be asked for.
type stage struct {
	source  *datasource.Memory
	manager *assets.Manager
	names   []string
	reloads atomic.Int64
}

func newStage(opts assets.Options) *stage {
	g := &stage{names: spreadNames(bulkSize, 100)}
	for i, name := range g.names {
		g.names[i] = "bulk/" + name
	}
	g.source = memorySource(append(slices.Clone(g.names), "hero"))
	opts.Workers = 1 // so that the game's goroutine has a processor, and waits only for locks
	g.manager = must(assets.New(g.source, &opts))
	check(assets.Register(g.manager, assets.Loader[int]{Load: func(c *assets.LoadContext) (int, error) {
		data, err := c.BorrowBytes()
		if len(data) == 1 {
			g.reloads.Add(1)
		}
		return len(data), err
	}}))
	loadAll[int](g.manager, []string{"hero"})
	return g
}

func (g *stage) loadDir() *assets.Group[int] {
	group := assets.LoadDir[int](g.manager, "bulk")
	check(group.Wait(context.Background()))
	return group
}

// change returns what saves some files, and waits until their loaders have run.
func (g *stage) change(names []string) func() {
	files := map[string][]byte{}
	for _, name := range names {
		files[name] = []byte("x")
	}
	return func() {
		check(g.source.Apply(files))
		for g.reloads.Load() < int64(len(names)) || g.manager.Stats().Running > 0 {
			time.Sleep(time.Millisecond)
		}
	}
}

// longestLoad returns the longest Load and Unload of a loaded asset while bulk runs on another goroutine.
func (g *stage) longestLoad(bulk func()) (longest float64) {
	usedHeap()
	var done atomic.Bool
	go func() { bulk(); done.Store(true) }()
	for ; !done.Load(); time.Sleep(100 * time.Microsecond) {
		start := time.Now()
		assets.Load[int](g.manager, "hero").Unload()
		longest = max(longest, since(start))
	}
	return longest
}

// benchHitches times the calls of a frame while another goroutine works on many assets.
func benchHitches(s *session) {
	measure := func(what string, limit time.Duration, opts assets.Options, run func(*stage) float64) {
		times := inTurn(s.runs, usedHeap, contender{"larder", func() float64 {
			g := newStage(opts)
			defer g.manager.Close()
			return run(g)
		}})[0]
		var target string
		if limit > 0 {
			if target = formatTime(float64(limit)); times.median() > float64(limit) {
				target += ", **missed**"
			}
		}
		s.note(what, fmt.Sprintf("%v, at worst %s", times, formatTime(slices.Max(times))), target)
	}
	during := func(what string, prepare func(*stage) (bulk func())) {
		measure("Longest `Load` during "+what, time.Millisecond, assets.Options{}, func(g *stage) float64 { return g.longestLoad(prepare(g)) })
	}
	during("`Pool.Unload` of 50,000", func(g *stage) func() {
		p := pool.New("bulk")
		for _, name := range g.names {
			assets.Load[int](g.manager, name, assets.In(p))
		}
		check(p.Wait(context.Background()))
		return p.Unload
	})
	during("`Group.Unload` of 50,000", func(g *stage) func() { return g.loadDir().Unload })
	during("`LoadDir` of 50,000", func(g *stage) func() { return func() { g.loadDir() } })
	during("one new file in that folder", func(g *stage) func() { g.loadDir(); return g.change([]string{"bulk/new"}) })
	during("a change of 20,000 files", func(g *stage) func() { g.loadDir(); return g.change(g.names[:changedFiles]) })

	measure("Longest `Update(2ms)` for 20,000 unrelated reloads, with an observer", 0, assets.Options{FrameSync: true}, func(g *stage) (longest float64) {
		g.loadDir()
		var shown atomic.Int64
		g.manager.Observe(func(ev assets.Event) {
			if ev.Kind == assets.EndLoading {
				shown.Add(1)
			}
		})
		g.change(g.names[:changedFiles])()
		for usedHeap(); shown.Load() < changedFiles; {
			start := time.Now()
			g.manager.Update(2 * time.Millisecond)
			longest = max(longest, since(start))
		}
		return longest
	})
	for _, c := range []struct {
		what    string
		changed bool
	}{{"`Failures` with 5,000 failures, as they were at the last call", false}, {"`Failures` with 5,000 new failures", true}} {
		measure(c.what, 0, assets.Options{}, func(g *stage) float64 {
			p := pool.New("missing")
			for _, name := range g.names[:failingFiles] {
				assets.Load[string](g.manager, name, assets.In(p))
			}
			if !c.changed {
				g.manager.Failures()
			}
			start := time.Now()
			failures := g.manager.Failures()
			defer expect("failures", len(failures), failingFiles)
			return since(start)
		})
	}
}
