package remotepack

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"slices"

	"github.com/larder-go/larder/datasource"
)

var (
	errReplaced = fmt.Errorf("%w: the pack was replaced while it was being read", datasource.ErrTryAgain)
	errAborted  = errors.New("the transport panicked")
)

// A look is one check of the server's directory, which all who need it share.
type look struct {
	done chan struct{}
	err  error
}

// refresh returns a version that is newer than stale, or else as the server has it now.
func (p *Pack) refresh(ctx context.Context, stale *version) (*version, error) {
	p.mu.Lock()
	if v := p.current.Load(); v != stale {
		p.mu.Unlock()
		return v, nil
	}
	l, first := p.look, p.look == nil
	if first {
		l = &look{done: make(chan struct{})}
		p.look = l
	}
	p.mu.Unlock()
	if first {
		p.spawn(p.update, func(err error) {
			p.mu.Lock()
			p.look, l.err, p.missed = nil, err, p.missed || err != nil
			p.mu.Unlock()
			close(l.done)
		})
	}
	select {
	case <-l.done:
		return p.current.Load(), l.err
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

// update makes the server's version the current one. If there is none yet, and the
// server has none to give, the one that was kept stands in.
func (p *Pack) update() error {
	held, isFirst := p.current.Load(), p.current.Load() == nil
	if isFirst {
		held = p.keptVersion()
	}
	var known string
	if held != nil && !held.doubted.Load() {
		known = held.tag
	}
	v, err := p.fetchVersion(known, isFirst && held != nil)
	switch {
	case held != nil && errors.Is(err, datasource.ErrNotModified):
		v = held
	case isFirst && held != nil && err != nil && !errors.Is(err, fs.ErrPermission) && p.file.Life().Err() == nil:
		p.file.Shelf().NoteOffline(err)
		v = held
	case errors.Is(err, fs.ErrNotExist):
		// Not for each of its files to be missing, which an overlay would pass over in silence.
		return fmt.Errorf("there is no pack at %s: %v", p.name, err)
	case err != nil:
		return err
	case held != nil && v.copy == nil && v.tag == held.tag && v.size == held.size && bytes.Equal(v.tail, held.tail):
		if held.doubted.Swap(v.unsettled) && !v.unsettled {
			v.keepDirectory()
		}
		v = held // with its transfers
	default:
		v.keepDirectory()
		if v.copy != nil {
			v.keepAll(v.copy)
		}
	}
	p.publish(v)
	return nil
}

func (p *Pack) publish(v *version) {
	p.mu.Lock()
	before, missed := p.current.Swap(v), p.missed
	p.mu.Unlock()
	switch {
	case before == nil && missed:
		p.file.ReportIf(func(string, bool) bool { return true })
	case before != nil && before != v:
		before.retire()
		p.file.ReportIf(func(name string, isDir bool) bool { return differs(before, v, name, isDir) })
	}
}

func differs(a, b *version, name string, isDir bool) bool {
	if isDir {
		was, errA := a.tree.List(context.Background(), name)
		is, errB := b.tree.List(context.Background(), name)
		return (errA == nil) != (errB == nil) || !slices.Equal(was, is)
	}
	was, is := a.entry(name), b.entry(name)
	return (was == nil) != (is == nil) || was != nil && was.content != is.content
}
