package assets_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/internal/testkit/leakcheck"
)

func TestMain(m *testing.M) { leakcheck.Main(m) }

// A doc is the tests' asset. Its file is words: "+x" requires x, "?x" requires
// it but can do without, "&x" requires it without waiting, "@x" links it, "<x"
// reads it as a side file, "|g" waits at gate g, "^" calls OnMain, "!" fails,
// and any other word stands for itself.
type doc struct {
	path  string
	text  string
	links []assets.Handle[*doc]
}

var errBroken = errors.New("broken on purpose")

type files = map[string]string

// A world is a manager over memory, inside a synctest bubble.
type world struct {
	*testing.T
	src *datasource.Memory
	m   *assets.Manager

	mu       sync.Mutex
	started  []string
	freed    []string
	alive    map[*doc]bool
	gates    map[string]chan struct{}
	uploaded int
}

type setup struct {
	opts   assets.Options
	files  files
	loader func(*assets.Loader[*doc])
	wrap   func(datasource.Connection) datasource.Connection
}

// run runs a test, and then checks that every value was freed exactly once.
func run(t *testing.T, s setup, test func(w *world)) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		w := &world{T: t, src: datasource.NewMemory(), alive: map[*doc]bool{}, gates: map[string]chan struct{}{}}
		defer w.src.Close()
		w.save(s.files)
		var conn datasource.Connection = w.src
		if s.wrap != nil {
			conn = s.wrap(conn)
		}
		var err error
		w.m, err = assets.New(conn, &s.opts)
		w.must(err)
		defer func() {
			w.must(w.m.Close())
			synctest.Wait()
			for d := range w.alive {
				t.Errorf("%s (%q) was never freed", d.path, d.text)
			}
		}()
		l := w.loader()
		if s.loader != nil {
			s.loader(&l)
		}
		w.must(assets.Register(w.m, l))
		test(w)
	})
}

func (w *world) loader() assets.Loader[*doc] {
	return assets.Loader[*doc]{
		Load: w.parse,
		Size: func(d *doc) int64 { return int64(len(d.text)) },
		Free: func(d *doc) {
			w.mu.Lock()
			defer w.mu.Unlock()
			if !w.alive[d] {
				w.Errorf("%s was freed twice", d.path)
			}
			delete(w.alive, d)
			w.freed = append(w.freed, d.path)
		},
	}
}

func (w *world) parse(c *assets.LoadContext) (*doc, error) {
	w.mu.Lock()
	w.started = append(w.started, c.Path())
	w.mu.Unlock()
	data, err := c.Bytes()
	if err != nil {
		return nil, err
	}
	d := &doc{path: c.Path()}
	words := strings.Fields(string(data))
	var out []string
	for _, word := range words {
		text, err := w.expand(c, d, word)
		if err != nil {
			return nil, err
		}
		if text != "" {
			out = append(out, text)
		}
	}
	d.text = strings.Join(out, " ")
	return w.track(d), nil
}

func (w *world) track(d *doc) *doc {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.alive[d] = true
	return d
}

func (w *world) expand(c *assets.LoadContext, d *doc, word string) (string, error) {
	switch arg := word[1:]; word[0] {
	case '+', '?':
		child, err := assets.Require[*doc](c, arg).Wait()
		if err == nil {
			return child.text, nil
		} else if word[0] == '?' {
			return "none", nil
		}
		return "", err
	case '&':
		assets.Require[*doc](c, arg)
	case '@':
		d.links = append(d.links, assets.Link[*doc](c, arg))
	case '<':
		side, err := c.ReadFile(arg)
		return string(side), err
	case '|':
		select {
		case <-w.gate(arg):
		case <-c.Context().Done():
			return "", c.Context().Err()
		}
	case '^':
		return "", c.OnMain(func() error { w.mu.Lock(); w.uploaded++; w.mu.Unlock(); time.Sleep(time.Millisecond); return nil })
	case '!':
		return "", errBroken
	default:
		return word, nil
	}
	return "", nil
}

// gate returns a gate, which is shut until open.
func (w *world) gate(name string) chan struct{} {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.gates[name] == nil {
		w.gates[name] = make(chan struct{})
	}
	return w.gates[name]
}

func (w *world) open(name string) {
	close(w.gate(name))
	synctest.Wait()
}

func (w *world) shut(name string) {
	w.mu.Lock()
	defer w.mu.Unlock()
	delete(w.gates, name)
}

const removed = "\x00"

// save writes files as one batch, and lets the engine do all that it can.
func (w *world) save(batch files) {
	w.Helper()
	changes := map[string][]byte{}
	for name, text := range batch {
		if changes[name] = []byte(text); text == removed {
			changes[name] = nil
		}
	}
	w.must(w.src.Apply(changes))
	synctest.Wait()
}

// load requests a doc, and lets the engine do all that it can.
func (w *world) load(path string, opts ...assets.LoadOption) assets.Handle[*doc] {
	h := assets.Load[*doc](w.m, path, opts...)
	synctest.Wait()
	return h
}

func (w *world) update() {
	w.m.Update(time.Hour)
	synctest.Wait()
}

func (w *world) must(err error) {
	w.Helper()
	if err != nil {
		w.Fatal(err)
	}
}

// has checks a handle's value and version, and that it has no error.
func (w *world) has(h assets.Handle[*doc], text string, version uint64) {
	w.Helper()
	w.keeps(h, text, version, nil)
}

func (w *world) keeps(h assets.Handle[*doc], text string, version uint64, cause error) {
	w.Helper()
	d, ok := h.Get()
	if !ok || h.State() != assets.Ready {
		w.Fatalf("%s is %v (%v), want %q", h.Path(), h.State(), h.Err(), text)
	}
	if d.text != text || h.Version() != version || !errors.Is(h.Err(), cause) {
		w.Fatalf("%s has %q, version %d, error %v; want %q, version %d, error %v", h.Path(), d.text, h.Version(), h.Err(), text, version, cause)
	}
}

func (w *world) fails(h assets.Handle[*doc], cause error, mentions ...string) {
	w.Helper()
	_, err := h.Wait(w.Context())
	if !errors.Is(err, cause) || !errors.Is(h.Err(), cause) || h.State() != assets.Failed {
		w.Fatalf("%s is %v with %v, want it failed with %v", h.Path(), h.State(), err, cause)
	}
	mention(w.T, err, mentions...)
}

func (w *world) is(h assets.Handle[*doc], state assets.State) {
	w.Helper()
	if h.State() != state {
		w.Fatalf("%s is %v (%v), want %v", h.Path(), h.State(), h.Err(), state)
	}
}

// ran checks which loaders started since the last check, in order.
func (w *world) ran(want ...string) {
	w.Helper()
	equal(w.T, "loaders run", w.take(&w.started), want)
}

// ranAll is ran in any order.
func (w *world) ranAll(want ...string) {
	w.Helper()
	equal(w.T, "loaders run", slices.Sorted(slices.Values(w.take(&w.started))), slices.Sorted(slices.Values(want)))
}

func (w *world) wereFreed(want ...string) {
	w.Helper()
	equal(w.T, "values freed", w.take(&w.freed), want)
}

func (w *world) take(list *[]string) []string {
	w.mu.Lock()
	defer w.mu.Unlock()
	taken := *list
	*list = nil
	return taken
}

func (w *world) holds(n int) {
	w.Helper()
	equal(w.T, "assets alive", w.m.Stats().Assets, n)
}

func equal[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if fmt.Sprint(got) != fmt.Sprint(want) {
		t.Fatalf("%s: got %v, want %v", what, got, want)
	}
}

func mention(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Fatalf("error %q does not mention %q", err, part)
		}
	}
}

// A recorder collects values from any goroutine.
type recorder[T any] struct {
	mu   sync.Mutex
	list []T
}

func (r *recorder[T]) add(v T) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.list = append(r.list, v)
}

func (r *recorder[T]) take() []T {
	r.mu.Lock()
	defer r.mu.Unlock()
	list := r.list
	r.list = nil
	return list
}

// plain hides a connection's optional interfaces, and calls before ahead of each Open.
type plain struct {
	datasource.Connection
	before func(ctx context.Context, name string) error
}

func (p *plain) Open(ctx context.Context, name string) (io.ReadCloser, error) {
	if p.before != nil {
		if err := p.before(ctx, name); err != nil {
			return nil, err
		}
	}
	return p.Connection.Open(ctx, name)
}

func unwatched(c datasource.Connection) datasource.Connection { return &plain{Connection: c} }
