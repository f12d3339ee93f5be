package modeltest

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/pool"
	"github.com/larder-go/larder/tasking"
)

// A replayer runs a script under one setting, inside a synctest bubble.
type replayer struct {
	script script
	opts   assets.Options
	m      *assets.Manager

	base, mod           *datasource.Memory
	overlay             *datasource.Overlay
	source              *flaky
	baseFiles, modFiles map[string]string
	mounted             bool
	registered          map[bool]bool // by isOdd

	requests         []*tracked
	pinned           []pinned
	pool             *pool.Pool
	progress, worked float64
	updated          bool // Update has run since the readers were checked
	tracker          tasking.Tracker

	alive  atomic.Int64 // values not yet freed
	onMain atomic.Bool

	mu      sync.Mutex
	loading map[assets.Key]bool
	faults  []string
}

type tracked struct {
	assets.AnyHandle
	pooled       bool
	version      uint64
	hadValue     bool
	subscription *subscription
}

type subscription struct {
	stopped, running atomic.Bool
	latest           atomic.Pointer[doc]
}

type pinned struct {
	doc     *doc
	release func()
}

func (r *replayer) fault(format string, args ...any) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.faults = append(r.faults, fmt.Sprintf(format, args...))
}

func (r *replayer) must(err error) {
	if err != nil {
		r.fault("unexpected error: %v", err)
	}
}

func (r *replayer) checkOnMain(what string) {
	if r.opts.FrameSync && !r.onMain.Load() {
		r.fault("%s ran outside Update", what)
	}
}

func (r *replayer) asMain(f func()) {
	r.onMain.Store(true)
	defer r.onMain.Store(false)
	f()
}

// replay returns what went wrong.
func replay(s script, opts assets.Options) []string {
	r := &replayer{
		script: s, opts: opts, base: datasource.NewMemory(), mod: datasource.NewMemory(), pool: pool.New("model"),
		baseFiles: map[string]string{}, modFiles: map[string]string{}, registered: map[bool]bool{}, loading: map[assets.Key]bool{},
	}
	r.write(r.base, r.baseFiles, s.files)
	r.overlay = datasource.NewOverlay(r.base)
	r.source = &flaky{Connection: r.overlay, watchable: r.overlay, random: rand.New(rand.NewPCG(s.seed, 0)), pressed: s.pressed}
	r.source.setFailing(s.faulty)
	var err error
	if r.m, err = assets.New(r.source, &opts); err != nil {
		return []string{err.Error()}
	}
	r.m.Observe(r.observe)
	r.register(false)
	r.register(true)
	for _, o := range s.ops {
		r.do(o)
		r.checkReaders()
	}
	if s.seed%2 == 0 { // otherwise Close meets whatever is under way
		r.quiet()
		r.unloadAll()
	}
	r.close()
	return r.faults
}

func (r *replayer) write(to *datasource.Memory, mirror, files map[string]string) {
	batch := map[string][]byte{}
	for name, text := range files {
		if batch[name], mirror[name] = []byte(text), text; text == "" {
			batch[name] = nil
			delete(mirror, name)
		}
	}
	r.must(to.Apply(batch))
}

func (r *replayer) do(o op) {
	name := fileName(o.a)
	switch o.verb {
	case "load":
		r.load(name, o.b)
	case "save":
		r.write(r.base, r.baseFiles, o.saves)
	case "mod":
		r.write(r.mod, r.modFiles, o.saves)
	case "break":
		r.write(r.base, r.baseFiles, map[string]string{name: r.baseFiles[name] + " !"})
	case "delete":
		if _, ok := r.modFiles[name]; ok {
			r.write(r.mod, r.modFiles, map[string]string{name: ""})
		} else if _, ok := r.baseFiles[name]; ok {
			r.write(r.base, r.baseFiles, map[string]string{name: ""})
		}
	case "mount", "unmount":
		if r.mounted = !r.mounted; r.mounted {
			r.overlay.Mount(r.mod)
		} else {
			r.overlay.Unmount(r.mod)
		}
	case "register":
		for odd, ok := range r.registered {
			if !ok {
				r.register(odd)
			}
		}
	case "unregister":
		r.unregister(isOdd(name))
	case "update":
		r.update(time.Duration(o.a%2) * time.Hour)
	case "pause":
		time.Sleep(time.Duration(o.a%6) * time.Millisecond)
	case "pool":
		r.pool.Unload()
		r.forget(func(t *tracked) bool { return t.pooled })
	case "release":
		if len(r.pinned) > 0 {
			r.pinned[0].release()
			r.pinned = r.pinned[1:]
		}
	case "quiet":
		r.quiet()
	default:
		if len(r.requests) > 0 {
			r.doWith(r.requests[o.a%len(r.requests)], o)
		}
	}
}

func (r *replayer) load(name string, how int) {
	t := &tracked{pooled: how%2 == 0}
	opts := []assets.LoadOption{assets.Track(&r.tracker), assets.Priority(tasking.Priority(how%3 - 1))}
	if t.pooled {
		opts, r.progress, r.worked = append(opts, assets.In(r.pool)), 0, 0
	}
	if isOdd(name) {
		t.AnyHandle = assets.Load[oddDoc](r.m, name, opts...).Any()
	} else {
		t.AnyHandle = assets.Load[*doc](r.m, name, opts...).Any()
	}
	r.requests = append(r.requests, t)
}

func (r *replayer) unregister(odd bool) {
	if !r.registered[odd] {
		return
	}
	if r.registered[odd] = false; odd {
		r.must(assets.Unregister[oddDoc](r.m))
	} else {
		r.must(assets.Unregister[*doc](r.m))
	}
	for _, t := range r.requests {
		if isOdd(t.Path()) == odd {
			if t.hadValue = false; !errors.Is(t.Err(), assets.ErrNoLoader) {
				r.fault("%s has error %v after Unregister", t.Path(), t.Err())
			}
		}
	}
}

func (r *replayer) doWith(t *tracked, o op) {
	switch o.verb {
	case "unload":
		t.Unload()
		r.forget(func(other *tracked) bool { return other == t })
	case "wait":
		r.await(t.Path(), func(ctx context.Context) error { _, err := t.Wait(ctx); return err })
	case "priority":
		t.SetPriority(tasking.Priority(o.b%3 - 1))
	case "reload":
		t.Reload()
	case "snapshot":
		pin[*doc](r, t.ID())
		pin[oddDoc](r, t.ID())
	case "subscribe":
		r.subscribe(t)
	case "unsubscribe":
		t.Unsubscribe()
		r.stopped(t)
	}
}

func pin[T any](r *replayer, id assets.ID) {
	h, _ := assets.Lookup[T](r.m, id)
	if snap, err := h.Snapshot(); err == nil {
		r.pinned = append(r.pinned, pinned{docOf(snap.Value()), snap.Release})
	}
}

func (r *replayer) subscribe(t *tracked) {
	if t.subscription == nil {
		t.subscription = new(subscription)
	}
	s := t.subscription
	t.Subscribe(func(v any) {
		r.checkOnMain("a callback")
		d := docOf(v)
		if s.running.Swap(true) || s.stopped.Load() {
			r.fault("a callback ran beside another, or after it was stopped")
		}
		r.checkUnmixed(d)
		r.source.dawdle()
		if s.latest.Store(d); d.freed.Load() {
			r.fault("%q was freed under a callback", d.text)
		}
		s.running.Store(false)
	})
}

func (r *replayer) stopped(t *tracked) {
	if s := t.subscription; s != nil {
		if s.stopped.Store(true); s.running.Load() {
			r.fault("a callback of %s outlived its subscription", t.Path())
		}
		t.subscription = nil
	}
}

func (r *replayer) forget(unloaded func(*tracked) bool) {
	r.requests = slices.DeleteFunc(r.requests, func(t *tracked) bool {
		if !unloaded(t) {
			return false
		}
		if r.stopped(t); t.State() != assets.Unloaded {
			r.fault("%s is %v after Unload", t.Path(), t.State())
		}
		return true
	})
}

// await checks that a wait ends, whatever its outcome.
func (r *replayer) await(what string, wait func(context.Context) error) {
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	r.asMain(func() {
		if errors.Is(r.m.WaitOnMain(ctx, wait), context.DeadlineExceeded) {
			r.fault("%s never settled", what)
		}
	})
}
