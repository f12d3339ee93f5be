package datasource

import (
	"bytes"
	"context"
	"io"
	"io/fs"
	"slices"
	"strings"
	"sync"
	"time"
)

// A Memory is a tree of files in memory, for tests and for generated content.
// It is a [Connection], a [FileReader], a [PartOpener], a [Writer], [Watchable] and [Local].
// Its watches have been told of a write by the time the write returns.
// All methods are safe for concurrent use.
type Memory struct {
	mu      sync.RWMutex
	root    *memoryNode // nil once closed
	watches []*memoryWatch
}

// A memoryNode is a folder if it has a map of members, and otherwise a file.
// A file's node never changes: a write replaces it.
type memoryNode struct {
	data    []byte
	modTime time.Time
	members map[string]*memoryNode
}

func newMemoryFolder() *memoryNode { return &memoryNode{members: map[string]*memoryNode{}} }

func (n *memoryNode) isFolder() bool { return n != nil && n.members != nil }

// find returns the node at a name below n, or nil.
func (n *memoryNode) find(name string) *memoryNode {
	if name == "." {
		return n
	}
	for element := range strings.SplitSeq(name, "/") {
		if n = n.members[element]; n == nil {
			return nil
		}
	}
	return n
}

// NewMemory returns an empty source.
func NewMemory() *Memory { return &Memory{root: newMemoryFolder()} }

// String returns "memory".
func (m *Memory) String() string { return "memory" }

// IsLocal implements [Local].
func (m *Memory) IsLocal() bool { return true }

// Close drops the files and ends the watches.
func (m *Memory) Close() error {
	m.mu.Lock()
	watches := m.watches
	m.root, m.watches = nil, nil
	m.mu.Unlock()
	for _, w := range watches {
		w.Close()
	}
	return nil
}

func (m *Memory) findLocked(ctx context.Context, op, name string) (*memoryNode, error) {
	if err := admit(ctx, m.root == nil, op, name); err != nil {
		return nil, err
	}
	node := m.root.find(name)
	if node == nil {
		return nil, failure(op, name, fs.ErrNotExist)
	}
	return node, nil
}

// ReadFile implements [FileReader]. It returns the stored bytes without copying them.
func (m *Memory) ReadFile(ctx context.Context, name string, opts ReadOptions) ([]byte, error) {
	m.mu.RLock()
	defer m.mu.RUnlock()
	node, err := m.findLocked(ctx, "read", name)
	switch {
	case err != nil:
		return nil, err
	case node.isFolder():
		return nil, failure("read", name, ErrNotFile)
	case opts.Limit > 0 && int64(len(node.data)) > opts.Limit:
		return nil, tooLarge(name, opts.Limit)
	}
	return node.data, nil
}

// Open implements [Connection]. The stream can seek, and later writes do not affect it.
func (m *Memory) Open(ctx context.Context, name string) (io.ReadCloser, error) {
	data, err := m.ReadFile(ctx, name, ReadOptions{})
	if err != nil {
		return nil, err
	}
	return memoryStream{bytes.NewReader(data)}, nil
}

type memoryStream struct{ *bytes.Reader }

func (memoryStream) Close() error { return nil }

// Stat implements [Connection].
func (m *Memory) Stat(ctx context.Context, name string) (Info, error) {
	m.mu.RLock()
	defer m.mu.RUnlock()
	node, err := m.findLocked(ctx, "stat", name)
	if err != nil {
		return Info{}, err
	}
	return Info{Size: int64(len(node.data)), ModTime: node.modTime, IsDir: node.isFolder()}, nil
}

// List implements [Connection].
func (m *Memory) List(ctx context.Context, dir string) ([]Entry, error) {
	m.mu.RLock()
	defer m.mu.RUnlock()
	node, err := m.findLocked(ctx, "list", dir)
	if err != nil {
		return nil, err
	}
	if !node.isFolder() {
		return nil, failure("list", dir, errNotFolder)
	}
	entries := make([]Entry, 0, len(node.members))
	for name, member := range node.members {
		entries = append(entries, Entry{Name: name, IsDir: member.isFolder()})
	}
	slices.SortFunc(entries, compareEntries)
	return entries, nil
}
