package datasource

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
)

// ErrChanged reports that a file is no longer the version that was opened. It matches [ErrTryAgain].
var ErrChanged error = &kindError{"the file changed while it was being read", ErrTryAgain}

// Parts is one version of a file, open for reading at any offset. A read gives
// that version's bytes or fails, with [ErrChanged] if another has taken its place.
// All methods are safe for concurrent use.
type Parts interface {
	io.ReaderAt
	io.Closer
	// Size returns the file's length in bytes, without I/O.
	Size() int64
}

// PartOpener is an optional interface of a [Connection] that can read part of
// a file without what comes before it.
type PartOpener interface {
	// OpenParts opens a file, and fails as Open does. ctx governs the reads too. For a file
	// that can only be read from its start, it fails with an error that matches
	// [errors.ErrUnsupported] and says why. It is safe for concurrent use.
	OpenParts(ctx context.Context, name string) (Parts, error)
}

// OpenParts opens a file through [PartOpener]. If c is none, it fails with
// [errors.ErrUnsupported], and [ReadFile] is the way to the file's content.
func OpenParts(ctx context.Context, c Connection, name string) (Parts, error) {
	if opener, ok := c.(PartOpener); ok {
		return opener.OpenParts(ctx, name)
	}
	return nil, failure("open", name, fmt.Errorf("%w: the source is no datasource.PartOpener", errors.ErrUnsupported))
}

// OpenParts implements [PartOpener]. Later writes do not affect the result.
func (m *Memory) OpenParts(ctx context.Context, name string) (Parts, error) {
	data, err := m.ReadFile(ctx, name, ReadOptions{})
	if err != nil {
		return nil, err
	}
	return memoryStream{bytes.NewReader(data)}, nil
}

// OpenParts implements [PartOpener] with the layer that has the file.
func (o *Overlay) OpenParts(ctx context.Context, name string) (Parts, error) {
	return fromWinner(ctx, o, "open", name, func(c Connection) (Parts, error) {
		parts, err := OpenParts(ctx, c, name)
		if errors.Is(err, errors.ErrUnsupported) {
			// A layer that gives no parts need not have looked whether it has the file.
			if _, missing := c.Stat(ctx, name); errors.Is(missing, fs.ErrNotExist) {
				err = missing
			}
		}
		return parts, err
	})
}

// OpenParts implements [PartOpener] if the source does. Parts are not kept.
func (c *Cache) OpenParts(ctx context.Context, name string) (Parts, error) {
	return OpenParts(ctx, c.source, name)
}

func (m *mapped) OpenParts(ctx context.Context, name string) (Parts, error) {
	return throughMapping(ctx, m, "open", name, func(ctx context.Context, target string) (Parts, error) {
		return OpenParts(ctx, m.source, target)
	})
}
