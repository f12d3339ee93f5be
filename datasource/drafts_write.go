package datasource

import (
	"context"
	"maps"
	"strings"
)

// WriteFile implements [Writer] if the base does, and otherwise fails with [errors.ErrUnsupported].
// Like the Writer's other methods it acts on the base at once, as another program would: a draft
// of the file stays, and is in conflict.
func (d *Drafts) WriteFile(ctx context.Context, name string, data []byte) error {
	err := d.inBase(ctx, "write", name, func(w Writer) error { return w.WriteFile(ctx, name, data) })
	if err == nil {
		d.wrote(name, stateOf(data))
	}
	return err
}

// Remove implements [Writer] as [Drafts.WriteFile] does.
func (d *Drafts) Remove(ctx context.Context, name string) error {
	err := d.inBase(ctx, "remove", name, func(w Writer) error { return w.Remove(ctx, name) })
	if err == nil {
		d.wrote(name, missingFile)
	}
	return err
}

// Rename implements [Writer] as [Drafts.WriteFile] does. A draft keeps its name.
func (d *Drafts) Rename(ctx context.Context, from, to string) error {
	err := d.inBase(ctx, "rename", from, func(w Writer) error { return w.Rename(ctx, from, to) })
	if err == nil {
		// What was read under either name no longer says what the tool knows of it.
		within := func(name, top string) bool {
			rest, ok := strings.CutPrefix(name, top)
			return ok && (rest == "" || rest[0] == '/')
		}
		d.mu.Lock()
		defer d.mu.Unlock()
		maps.DeleteFunc(d.seen, func(name string, _ sighting) bool { return within(name, from) || within(name, to) })
	}
	return err
}

// MkdirAll implements [Writer] as [Drafts.WriteFile] does.
func (d *Drafts) MkdirAll(ctx context.Context, dir string) error {
	return d.inBase(ctx, "make folder", dir, func(w Writer) error { return w.MkdirAll(ctx, dir) })
}

func (d *Drafts) inBase(ctx context.Context, op, name string, change func(Writer) error) error {
	if _, err := d.find(ctx, op, name); err != nil {
		return err
	}
	w, err := asWritable(d.base)
	if err != nil {
		return failure(op, name, err)
	}
	return change(w)
}

// wrote keeps the tool's own write from counting against a later draft.
func (d *Drafts) wrote(name string, state fileState) { d.see(name, sighting{state, d.clock.Add(1)}) }
