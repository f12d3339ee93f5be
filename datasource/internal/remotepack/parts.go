package remotepack

import (
	"context"
	"errors"

	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/datasource/internal/remote"
	"github.com/larder-go/larder/datasource/internal/span"
	"github.com/larder-go/larder/datasource/internal/zippart"
)

// entryParts read a stored entry by its pieces. If the pack is replaced they go on in
// the new one, provided that the entry is the same there.
type entryParts struct {
	pack   *Pack
	name   string
	ctx    context.Context
	cancel context.CancelFunc
	opened *entry
	start  int64 // of the content, in the entry's stretch
}

// OpenParts implements datasource.PartOpener for an entry that is stored, not compressed.
func (p *Pack) OpenParts(ctx context.Context, name string) (parts datasource.Parts, err error) {
	err = p.withVersion(ctx, "open", name, func(v *version) error {
		e, err := v.find(ctx, name)
		if err != nil {
			return err
		}
		if err := zippart.CheckStored(e.header); err != nil {
			return err
		}
		if size := int64(e.header.UncompressedSize64); size <= pieceSize { // the same request brings all of it, and so it can be verified
			data, err := remote.ReadWhole(ctx, remote.Object{Body: v.open(ctx, e), Size: size}, name, datasource.ReadOptions{})
			if err == nil {
				parts = remote.PartsOf(data)
			}
			return err
		}
		if err := v.trustTag(ctx); err != nil {
			return err
		}
		e.inParts.Store(true)
		r := v.open(ctx, e)
		start, err := r.raw.skipHeader()
		if err != nil {
			return r.fail(err)
		}
		opened := &entryParts{pack: p, name: name, opened: e, start: start}
		opened.ctx, opened.cancel = context.WithCancel(ctx)
		parts = opened
		return nil
	})
	return parts, err
}

// trustTag makes sure that a piece of another version would be noticed, since no checksum covers a part.
func (v *version) trustTag(ctx context.Context) error {
	if v.noRanges.Load() {
		return nil // all pieces come from one download
	} else if v.tag == "" {
		return remote.ErrNoVersion
	}
	return remote.AwaitSettled(ctx, func() (unsettled bool, err error) {
		if !v.doubted.Load() {
			return false, nil
		}
		now, err := v.pack.refresh(ctx, v)
		if remote.IsOutOfReach(err) {
			return false, nil // what was kept is all that can be read
		} else if err == nil && now != v {
			err = errReplaced
		}
		return v.doubted.Load(), err
	})
}

func (r *entryParts) Size() int64 { return int64(r.opened.header.UncompressedSize64) }

func (r *entryParts) ReadAt(p []byte, offset int64) (int, error) {
	return span.ReadAt(r.name, r.Size(), p, offset, func(p []byte, offset int64) error {
		err := r.fill(p, r.start+offset)
		if errors.Is(err, errReplaced) {
			err = datasource.ErrChanged
		} else if err == nil {
			err = zippart.CheckPart(r.opened.header, p)
		}
		if err != nil {
			return r.pack.file.Explain(r.ctx, "read", r.name, err)
		}
		return nil
	})
}

// fill reads at a place in the entry's stretch.
func (r *entryParts) fill(p []byte, at int64) error {
	if err := r.ctx.Err(); err != nil {
		return err
	}
	v := r.pack.current.Load()
	e := v.entries[r.opened.name]
	if e == nil || len(e.pieces) == 0 || e.pieces[0].key != r.opened.pieces[0].key {
		return errReplaced
	}
	first, last := int(at/pieceSize), int((at+int64(len(p))-1)/pieceSize)
	v.promise(e.pieces[first:last+1], +1) // so that they share requests
	defer v.promise(e.pieces[first:last+1], -1)
	raw := rawReader{ctx: r.ctx, version: v, entry: e}
	for raw.next, at = first, at%pieceSize; len(p) > 0; raw.next, at = raw.next+1, 0 {
		data, err := raw.nextPiece()
		if err != nil {
			return err
		}
		p = p[copy(p, data[at:]):]
	}
	return nil
}

func (r *entryParts) Close() error {
	r.cancel()
	return nil
}
