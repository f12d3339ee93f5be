package datasource

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"path"

	"github.com/zeebo/xxh3"
)

// A fileState stands for what a file holds, and is compared with ==. The zero value is no file's.
type fileState struct {
	kind stateKind
	sum  xxh3.Uint128
}

type stateKind uint8

const (
	stateHashed  stateKind = iota + 1 // sum is the content's hash
	stateStamped                      // sum is the size and the modification time
	stateMissing                      // there is no such file
	stateNotFile                      // a folder, pipe or device has its name
)

var missingFile = fileState{kind: stateMissing}

func stateOf(data []byte) fileState { return fileState{stateHashed, xxh3.Hash128(data)} }

func stampOf(info Info) fileState {
	return fileState{stateStamped, xxh3.Uint128{Hi: uint64(info.Size), Lo: uint64(info.ModTime.UnixNano())}}
}

// stateOfRead takes the outcome of a whole read, in which a missing file is no failure.
func stateOfRead(data []byte, err error) (fileState, error) {
	switch {
	case err == nil:
		return stateOf(data), nil
	case errors.Is(err, fs.ErrNotExist):
		return missingFile, nil
	}
	return fileState{}, err
}

// stateIn hashes a file. It streams only a large one, since on Windows a stream is in an editor's way.
func stateIn(ctx context.Context, c Connection, name string) (fileState, error) {
	data, err := ReadFile(ctx, c, name, ReadOptions{Limit: 16 << 20})
	if !errors.Is(err, ErrTooLarge) {
		return stateOfRead(data, err)
	}
	stream, err := c.Open(ctx, name)
	if err != nil {
		return stateOfRead(nil, err)
	}
	defer stream.Close()
	hash := xxh3.New()
	for err == nil {
		if _, err = io.CopyN(hash, stream, 16<<20); err == nil {
			err = ctx.Err()
		}
	}
	if !errors.Is(err, io.EOF) {
		return fileState{}, err
	}
	return fileState{stateHashed, hash.Sum128()}, nil
}

// A sighting is what the tool last had of a file in the base, by reading or writing it.
type sighting struct {
	state fileState
	at    uint64 // by the clock: before the read, or after the write
}

// see records a sighting, unless there is a later one: a slow read must not undo a save's.
func (d *Drafts) see(name string, s sighting) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.seeLocked(name, s)
}

func (d *Drafts) seeLocked(name string, s sighting) {
	if !d.closed && s.at > d.seen[name].at {
		d.seen[name] = s
	}
}

// A survey is how a file stands in the base before its first draft.
type survey struct {
	state, stamp fileState
	at           uint64 // by the clock, before the look
	reports      uint64 // how many the base's watch had made before
	adopted      bool   // a draft began with it, and keeps the file watched
}

// surveyFile fails if the base has no room for a file of that name.
func (d *Drafts) surveyFile(ctx context.Context, name string) (s survey, err error) {
	s.at, s.reports = d.clock.Add(1), d.reports.Load()
	if s.state, err = stateIn(ctx, d.base, name); err != nil {
		return s, err
	}
	if s.state != missingFile {
		// After the hash, so that an unchanged stamp vouches for it. It is taken even if no sighting
		// is a stamp yet, since the file may be opened before the draft is in place.
		if info, err := d.base.Stat(ctx, name); err == nil {
			s.stamp = stampOf(info)
		}
		return s, nil
	}
	d.mu.RLock()
	folderDrafted := d.tree.find(path.Dir(name)).isFolder()
	d.mu.RUnlock()
	if folderDrafted {
		return s, nil
	}
	return s, d.requireFolders(ctx, name)
}

// requireFolders fails if the base has a file where name needs a folder.
func (d *Drafts) requireFolders(ctx context.Context, name string) error {
	for dir := path.Dir(name); dir != "."; dir = path.Dir(dir) {
		switch info, err := d.base.Stat(ctx, dir); {
		case err == nil && !info.IsDir:
			return failure("draft", name, errFileInWay)
		case !errors.Is(err, fs.ErrNotExist):
			return err
		}
	}
	return nil
}
