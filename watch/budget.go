package watch

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"sync"
	"sync/atomic"
	"syscall"
)

// budgetShare is the part of the limit on open files that watching may use where fsnotify opens every entry.
const budgetShare = 8

// processBudget is shared by all watchers, as the limit is.
var processBudget = sync.OnceValue(func() *budget { return &budget{limit: descriptorLimit() / budgetShare} })

// A budget counts the descriptors that watches hold. It is safe for concurrent use.
type budget struct {
	limit int64
	used  atomic.Int64
}

// An account is one folder's part of a budget: a descriptor for the folder, and one for each entry.
// A nil account costs nothing.
type account struct {
	budget  *budget
	entries map[string]struct{}
}

// open charges for a folder as it is now, or refuses it.
func (b *budget) open(path string) (*account, error) {
	listed, err := readDir(path, int(max(b.limit-b.used.Load(), 1))) // one more than there is room for
	if err != nil {
		return nil, err
	}
	a := &account{budget: b, entries: make(map[string]struct{}, len(listed))}
	for _, e := range listed {
		a.entries[e.Name()] = struct{}{}
	}
	if b.used.Add(a.cost()) > b.limit {
		a.close()
		return nil, fmt.Errorf("%s has more files than are left of the %d that watching may keep open: %w", path, b.limit, syscall.EMFILE)
	}
	return a, nil
}

func (a *account) cost() int64 { return int64(len(a.entries)) + 1 }

func (a *account) close() {
	if a != nil {
		a.budget.used.Add(-a.cost())
	}
}

// note follows an event in the folder, and reports whether a new entry has overdrawn the budget.
func (a *account) note(entry string, op op) (overdrawn bool) {
	if a == nil {
		return false
	}
	before := a.cost()
	switch op {
	case opCreated:
		a.entries[entry] = struct{}{}
	case opRemoved:
		delete(a.entries, entry)
	}
	growth := a.cost() - before
	return a.budget.used.Add(growth) > a.budget.limit && growth > 0
}

// readDir returns a folder's entries in no order, and no more than most if that is positive.
func readDir(path string, most int) ([]fs.DirEntry, error) {
	folder, err := openPath(path)
	if err != nil {
		return nil, err
	}
	defer folder.Close()
	entries, err := folder.ReadDir(most)
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return entries, err
}
