package datasource

import (
	"context"
	"fmt"
	"io"
	"sync"
	"sync/atomic"
)

// MapNames returns a view of source in which each name stands for another, such
// as "hero.png" for "hero@2x.png" or "fr/hero.png". It reloads if source does.
// To fall back on the plain name, put the view over source in an [Overlay].
//
// mapping is given the clean name of a file or folder, "." included. It must be
// quick, safe for concurrent use, and give the same answer each time. A listing
// shows the members of the mapped folder as source names them.
//
// Closing the view ends its watches, and leaves source open.
func MapNames(source Connection, mapping func(name string) string) Connection {
	return &mapped{source: source, mapping: mapping, watches: map[*mappedWatch]struct{}{}}
}

type mapped struct {
	source  Connection
	mapping func(string) string
	closed  atomic.Bool

	mu      sync.Mutex
	watches map[*mappedWatch]struct{}
}

func (m *mapped) target(name string) (string, error) {
	target, err := CleanPath(m.mapping(name))
	if err != nil {
		return "", fmt.Errorf("the name that it is mapped to: %w", err)
	}
	return target, nil
}

func throughMapping[T any](ctx context.Context, m *mapped, op, name string, ask func(ctx context.Context, target string) (T, error)) (none T, err error) {
	if err := admit(ctx, m.closed.Load(), op, name); err != nil {
		return none, err
	}
	target, err := m.target(name)
	if err != nil {
		return none, failure(op, name, err)
	}
	return ask(ctx, target)
}

func (m *mapped) Open(ctx context.Context, name string) (io.ReadCloser, error) {
	return throughMapping(ctx, m, "open", name, m.source.Open)
}

func (m *mapped) Stat(ctx context.Context, name string) (Info, error) {
	return throughMapping(ctx, m, "stat", name, m.source.Stat)
}

func (m *mapped) List(ctx context.Context, dir string) ([]Entry, error) {
	return throughMapping(ctx, m, "list", dir, m.source.List)
}

func (m *mapped) ReadFile(ctx context.Context, name string, opts ReadOptions) ([]byte, error) {
	return throughMapping(ctx, m, "read", name, func(ctx context.Context, target string) ([]byte, error) {
		return ReadFile(ctx, m.source, target, opts)
	})
}

func (m *mapped) KnownSize(name string) (int64, bool) {
	target, err := m.target(name)
	if err != nil {
		return 0, false
	}
	return knownSize(m.source, target)
}

func (m *mapped) IsLocal() bool { return IsLocal(m.source) }

func (m *mapped) String() string {
	if s, ok := m.source.(fmt.Stringer); ok {
		return "mapped(" + s.String() + ")"
	}
	return fmt.Sprintf("mapped(%T)", m.source)
}

func (m *mapped) Close() error {
	m.mu.Lock()
	m.closed.Store(true)
	watches := m.watches
	m.watches = nil
	m.mu.Unlock()
	for w := range watches {
		w.Close()
	}
	return nil
}
