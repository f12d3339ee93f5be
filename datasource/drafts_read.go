package datasource

import (
	"bytes"
	"context"
	"errors"
	"io"
	"io/fs"
	"slices"
)

// smallFile is the size up to which a local file that is opened is read whole, so that it is
// known by its hash. A larger one is known by its size and time, which two quick saves can share.
const smallFile = 256 << 10

func (n *memoryNode) isFile() bool { return n != nil && !n.isFolder() }

// find admits an operation, and returns the draft or the folder of drafts with that name, or nil.
// A folder's members may be looked at only with the lock.
func (d *Drafts) find(ctx context.Context, op, name string) (*memoryNode, error) {
	d.mu.RLock()
	defer d.mu.RUnlock()
	if err := admit(ctx, d.closed, op, name); err != nil {
		return nil, err
	}
	return d.tree.find(name), nil
}

// draftOf returns a file's draft, or nil if the base is to be asked.
func (d *Drafts) draftOf(ctx context.Context, op, name string) (*memoryNode, error) {
	node, err := d.find(ctx, op, name)
	if node.isFolder() {
		return nil, failure(op, name, ErrNotFile)
	}
	return node, err
}

// readThrough gives a file's draft, or else reads the base's file and records what it held.
func (d *Drafts) readThrough(ctx context.Context, name string, limit int64, read func() ([]byte, error)) ([]byte, error) {
	at := d.clock.Add(1)
	switch node, err := d.draftOf(ctx, "read", name); {
	case err != nil:
		return nil, err
	case node != nil && limit > 0 && int64(len(node.data)) > limit:
		return nil, tooLarge(name, limit)
	case node != nil:
		return node.data, nil
	}
	data, err := read()
	if state, err := stateOfRead(data, err); err == nil {
		d.see(name, sighting{state, at})
	}
	return data, err
}

// ReadFile implements [FileReader].
func (d *Drafts) ReadFile(ctx context.Context, name string, opts ReadOptions) ([]byte, error) {
	return d.readThrough(ctx, name, opts.Limit, func() ([]byte, error) { return ReadFile(ctx, d.base, name, opts) })
}

// ReadIfChanged implements [Revalidator]. A draft has no version.
func (d *Drafts) ReadIfChanged(ctx context.Context, name, known string, opts ReadOptions) (data []byte, version string, err error) {
	data, err = d.readThrough(ctx, name, opts.Limit, func() (data []byte, err error) {
		data, version, err = readIfChanged(ctx, d.base, name, known, opts)
		return data, err
	})
	return data, version, err
}

// openThrough is readThrough for a file that is not read whole. T is an interface of memoryStream.
func openThrough[T any](ctx context.Context, d *Drafts, name string, open func() (T, error)) (none T, err error) {
	inMemory := func(data []byte) T { return any(memoryStream{bytes.NewReader(data)}).(T) }
	at := d.clock.Add(1)
	node, err := d.draftOf(ctx, "open", name)
	if err != nil {
		return none, err
	}
	if node != nil {
		return inMemory(node.data), nil
	}
	info, statErr := d.base.Stat(ctx, name) // if it fails, opening says why
	if statErr == nil && IsLocal(d.base) && info.Size >= 0 && info.Size <= smallFile {
		if data, err := d.ReadFile(ctx, name, ReadOptions{Limit: smallFile}); err == nil {
			return inMemory(data), nil
		}
	}
	opened, err := open()
	if errors.Is(err, fs.ErrNotExist) {
		d.see(name, sighting{missingFile, at})
	} else if err == nil && statErr == nil {
		d.see(name, sighting{stampOf(info), at})
	}
	return opened, err
}

// Open implements [Connection]. A draft's stream can seek, and later edits do not affect it.
func (d *Drafts) Open(ctx context.Context, name string) (io.ReadCloser, error) {
	return openThrough(ctx, d, name, func() (io.ReadCloser, error) { return d.base.Open(ctx, name) })
}

// OpenParts implements [PartOpener] for a draft, and for other files if the base does.
func (d *Drafts) OpenParts(ctx context.Context, name string) (Parts, error) {
	return openThrough(ctx, d, name, func() (Parts, error) { return OpenParts(ctx, d.base, name) })
}

// Stat implements [Connection]. A draft's time is that of its last edit.
func (d *Drafts) Stat(ctx context.Context, name string) (Info, error) {
	at := d.clock.Add(1)
	node, err := d.find(ctx, "stat", name)
	if err != nil {
		return Info{}, err
	}
	if node.isFile() {
		return Info{Size: int64(len(node.data)), ModTime: node.modTime}, nil
	}
	info, err := d.base.Stat(ctx, name)
	missing := errors.Is(err, fs.ErrNotExist)
	if node != nil && (missing || err == nil && !info.IsDir) {
		return Info{IsDir: true}, nil
	}
	if missing { // a tool that finds a name free goes on to make that file
		d.see(name, sighting{missingFile, at})
	}
	return info, err
}

// List implements [Connection]. It adds the drafts, and their folders, to the base's entries.
func (d *Drafts) List(ctx context.Context, dir string) ([]Entry, error) {
	node, err := d.find(ctx, "list", dir)
	if err != nil {
		return nil, err
	}
	if node.isFile() {
		return nil, failure("list", dir, errNotFolder)
	}
	// The drafts come first, so that one which is saved meanwhile is in either list.
	var entries []Entry
	if node != nil {
		d.mu.RLock()
		for name, member := range node.members {
			entries = append(entries, Entry{Name: name, IsDir: member.isFolder()})
		}
		d.mu.RUnlock()
	}
	below, err := d.base.List(ctx, dir)
	if err != nil && (node == nil || !errors.Is(err, fs.ErrNotExist)) {
		return nil, err
	}
	entries = append(entries, below...)
	slices.SortStableFunc(entries, compareEntries)
	return slices.CompactFunc(entries, func(a, b Entry) bool { return a.Name == b.Name }), nil
}

// KnownSize implements [Sizer] for a draft, and for other files if the base does.
func (d *Drafts) KnownSize(name string) (size int64, ok bool) {
	node, err := d.draftOf(context.Background(), "stat", name)
	if err != nil {
		return 0, false
	}
	if node != nil {
		return int64(len(node.data)), true
	}
	return knownSize(d.base, name)
}

// IsLocal implements [Local] as the base does.
func (d *Drafts) IsLocal() bool { return IsLocal(d.base) }

// Download implements [Downloader] as the function [Download] does for the base.
func (d *Drafts) Download(ctx context.Context, opts DownloadOptions) error {
	if _, err := d.find(ctx, "download", "."); err != nil {
		return err
	}
	return Download(ctx, d.base, &opts)
}
