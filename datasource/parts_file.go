package datasource

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"

	"github.com/larder-go/larder/datasource/internal/span"
)

// OpenParts implements [PartOpener]. A file that is written in place gives [ErrChanged]
// once its size or modification time shows it. On Windows it is held as by [Dir.Open].
func (d *Dir) OpenParts(ctx context.Context, name string) (parts Parts, err error) {
	err = d.do(ctx, "open", name, func(tree fileTree) error {
		file, info, err := openRegular(tree, name)
		if err == nil {
			parts = &fileParts{randomFile: file, ctx: ctx, name: name, opened: info}
		}
		return err
	})
	return parts, err
}

func (s *fsSource) OpenParts(ctx context.Context, name string) (Parts, error) {
	stream, err := s.Open(ctx, name)
	if err != nil {
		return nil, err
	}
	file, ok := stream.(randomFile)
	if !ok {
		stream.Close()
		return nil, failure("open", name, fmt.Errorf("%w: the file system's files have no ReadAt", errors.ErrUnsupported))
	}
	info, err := file.Stat()
	if err != nil {
		file.Close()
		return nil, systemFailure("open", name, err)
	}
	return &fileParts{randomFile: file, ctx: ctx, name: name, opened: info}, nil
}

type randomFile interface {
	fs.File
	io.ReaderAt
}

// fileParts are the Parts of an open file, which stays readable when another takes its name.
type fileParts struct {
	randomFile
	ctx    context.Context
	name   string
	opened fs.FileInfo
}

func (f *fileParts) Size() int64 { return f.opened.Size() }

func (f *fileParts) ReadAt(p []byte, offset int64) (int, error) {
	return span.ReadAt(f.name, f.Size(), p, offset, func(p []byte, offset int64) error {
		if err := f.ctx.Err(); err != nil {
			return failure("read", f.name, err)
		}
		n, err := f.randomFile.ReadAt(p, offset)
		switch {
		case n < len(p) && err != nil && !errors.Is(err, io.EOF):
			return systemFailure("read", f.name, err)
		case n < len(p) || writtenSince(f, f.opened): // afterwards, since a write sets the time before the bytes
			return failure("read", f.name, ErrChanged)
		}
		return nil
	})
}

func writtenSince(file fs.File, opened fs.FileInfo) bool {
	now, err := file.Stat()
	return err != nil || now.Size() != opened.Size() || !now.ModTime().Equal(opened.ModTime())
}
