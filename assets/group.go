package assets

import (
	"context"

	"github.com/larder-go/larder/assets/internal/driver"
	"github.com/larder-go/larder/assets/internal/group"
)

// A Group is a request for every file in a folder, or that matches a pattern.
// Where the source can watch, it gains and loses members as files come and go.
// It is safe for concurrent use. The zero Group is unloaded.
type Group[T any] struct{ g *driver.Group }

// LoadDir requests, as a T, each file in dir and below whose extension a loader
// of T names, or every file if T has only a fallback. "." or "" is the root.
// Names that begin with a dot, and editors' temporary files, are left out.
//
// Like [Load] it returns at once, and failures are in the result. The options
// apply to every member; a pool or tracker waits for the listing too.
func LoadDir[T any](m *Manager, dir string, opts ...LoadOption) *Group[T] {
	return loadGroup[T](m, dir, group.Dir, opts)
}

// LoadGlob is [LoadDir] for the files that match a pattern, whatever their
// extension. The syntax is that of [path.Match], with "**" as an element for
// any number of folders. A wildcard does not match a leading dot. A pattern may match
// nothing, but if the folder that it begins with does not exist, a warning is logged.
func LoadGlob[T any](m *Manager, pattern string, opts ...LoadOption) *Group[T] {
	return loadGroup[T](m, pattern, group.Glob, opts)
}

func loadGroup[T any](m *Manager, pattern string, parse func(string) (group.Selection, error), opts []LoadOption) *Group[T] {
	if m == nil {
		return &Group[T]{}
	}
	selection, err := parse(pattern)
	s := driver.Spec{Refusal: err}
	apply(&s, opts)
	return &Group[T]{m.d.LoadGroup(driver.KindOf[T]{}, pattern, selection, s)}
}

// Handles returns the members as they are now, in order of path.
func (g *Group[T]) Handles() []Handle[T] {
	if g.g == nil {
		return nil
	}
	members := g.g.Members()
	handles := make([]Handle[T], 0, len(members))
	for _, m := range members {
		if m.Request.Live() {
			handles = append(handles, typed[T](m.Request))
		}
	}
	return handles
}

// Wait returns once the files are listed and no member is Loading, with all
// failures joined, or with ctx's error if that ends first.
func (g *Group[T]) Wait(ctx context.Context) error {
	if g.g == nil {
		return ErrUnloaded
	}
	return g.g.Wait(ctx)
}

// Unload ends the group and every member. So does unloading its pool.
func (g *Group[T]) Unload() {
	if g.g != nil {
		g.g.Unload()
	}
}
