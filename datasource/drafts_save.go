package datasource

import (
	"context"
	"errors"
	"fmt"
)

// Save writes a file's draft to the base, atomically, and drops the draft unless it has been
// edited meanwhile. Readers get the same bytes as before, so no asset gets a new version.
// A file with no draft is no error. If Save fails, the draft stays.
//
// It fails with [ErrConflict] if the file changed under the draft, whether or not a watch has
// said so. A [Dir] looks for the last time just before it renames the new file into place: systems
// have no way to make the two one step. A [Writer] of your own is read just before its WriteFile.
//
// Over an [Overlay] it writes to the highest layer. It fails with [errors.ErrUnsupported]
// if the base, or that layer, is no Writer.
func (d *Drafts) Save(ctx context.Context, name string) error {
	return d.save(ctx, name, func(dr *draft) bool { return !dr.inConflict() })
}

// SaveOver is [Drafts.Save] for a draft in conflict. theirs is what the tool has read from
// the base and chosen to replace, or nil if the file was gone. If the file has
// changed yet again, SaveOver fails with [ErrConflict] too.
func (d *Drafts) SaveOver(ctx context.Context, name string, theirs []byte) error {
	known := stateOf(theirs)
	return d.save(ctx, name, func(dr *draft) bool {
		return !dr.inConflict() || dr.found == known || len(theirs) == 0 && dr.found == missingFile
	})
}

// save asks mayReplace, with the lock held, once the draft knows what its file holds.
func (d *Drafts) save(ctx context.Context, name string, mayReplace func(*draft) bool) error {
	end, err := d.beginSave(ctx, name)
	if err != nil || end == nil {
		return err
	}
	finish := func() {}
	defer func() {
		end()
		finish()
	}()
	target, err := saveTarget(d.base)
	if err != nil {
		return failure("save", name, err)
	}
	// The target goes first, so that the write notices any change in it that the second look missed.
	inTarget, err := stateIn(ctx, target, name)
	found := inTarget
	if err == nil && Connection(target) != d.base {
		found, err = stateIn(ctx, d.base, name)
	}
	if err != nil {
		return err
	}

	d.mu.Lock()
	dr := d.drafts[name]
	if dr == nil {
		defer d.mu.Unlock()
		return admit(ctx, d.closed, "save", name)
	}
	if dr.note(found); !mayReplace(dr) {
		d.mu.Unlock()
		return failure("save", name, ErrConflict)
	}
	data, content := d.tree.find(name).data, dr.content
	dr.attempt = content
	d.mu.Unlock()

	if content != found {
		if err := replaceIfStill(ctx, target, name, data, inTarget); err != nil {
			return err
		}
	}

	d.mu.Lock()
	defer d.mu.Unlock()
	d.seeLocked(name, sighting{content, d.clock.Add(1)})
	if dr = d.drafts[name]; dr != nil && dr.content != content {
		*dr = draft{content: dr.content, origin: content, found: content}
	} else {
		// Watches are told, as another program may have changed the file while the draft still hid it.
		finish = d.dropLocked(name)
	}
	return nil
}

// beginSave waits for any other save of the file. It returns a nil end if there is no draft.
func (d *Drafts) beginSave(ctx context.Context, name string) (end func(), err error) {
	for {
		d.mu.Lock()
		err, other := admit(ctx, d.closed, "save", name), d.saving[name]
		if err != nil || d.drafts[name] == nil {
			d.mu.Unlock()
			return nil, err
		}
		if other == nil {
			break
		}
		d.mu.Unlock()
		select {
		case <-other:
		case <-ctx.Done():
		}
	}
	defer d.mu.Unlock()
	done := make(chan struct{})
	d.saving[name] = done
	return func() {
		d.mu.Lock()
		defer d.mu.Unlock()
		delete(d.saving, name)
		close(done)
		d.suspectLocked(name)
	}, nil
}

type writableConnection interface {
	Connection
	Writer
}

// saveTarget returns the source to write to for c to show the file.
func saveTarget(c Connection) (writableConnection, error) {
	if o, ok := c.(*Overlay); ok {
		if layers := o.state.Load().layers; len(layers) > 0 {
			return saveTarget(layers[0].Connection)
		}
	}
	return asWritable(c)
}

func asWritable(c Connection) (writableConnection, error) {
	if w, ok := c.(writableConnection); ok {
		return w, nil
	}
	return nil, &kindError{fmt.Sprintf("the source %s is read-only", nameOf(c)), errors.ErrUnsupported}
}

// replaceIfStill writes a file that was just found to hold old. Where it can, it
// looks once more at the last moment, and fails with ErrConflict if that is no longer so.
func replaceIfStill(ctx context.Context, target writableConnection, name string, data []byte, old fileState) error {
	switch target := target.(type) {
	case *Dir:
		// Writing and syncing take milliseconds, and on Windows the rename may wait for seconds.
		return target.do(ctx, "save", name, func(tree fileTree) error {
			return writeInTree(ctx, guardedTree{tree, func() error {
				found, err := stateIn(ctx, target, name)
				if err == nil && found != old {
					return ErrConflict
				}
				return err
			}}, name, data)
		})
	case *Memory:
		return target.edit(ctx, "save", name, func(e *memoryEdit) error {
			found := missingFile
			if node := e.root.find(name); node.isFile() {
				found = stateOf(node.data)
			}
			if found != old {
				return failure("save", name, ErrConflict)
			}
			return failure("save", name, e.write(name, data))
		})
	}
	return target.WriteFile(ctx, name, data)
}

// A guardedTree renames only if its guard has no objection.
type guardedTree struct {
	fileTree
	guard func() error
}

func (t guardedTree) Rename(from, to string) error {
	if err := t.guard(); err != nil {
		return err
	}
	return t.fileTree.Rename(from, to)
}
