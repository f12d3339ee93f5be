package remote

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"sync"

	"github.com/larder-go/larder/datasource"
	"github.com/zeebo/xxh3"
)

// maxKeptStream is the size up to which Open and OpenParts read a file whole, in order to keep it.
const maxKeptStream = 64 << 20

// A keeping source is a private HTTP cache of loose files on a shelf.
type keeping struct {
	*source
	variant uint32
	// read has the names that were read in this run. Another read may be a reload, which asks the server.
	read sync.Map
}

func (k *keeping) record(name string) *record {
	data, _ := k.shelf.Get(k.keyOf(name, "record"))
	return decodeRecord(data)
}

func (k *keeping) save(name string, r *record) { k.shelf.Keep(k.keyOf(name, "record"), r.encode()) }

func (k *keeping) forget(name string) {
	k.shelf.Delete(k.keyOf(name, "record"))
	k.shelf.Delete(k.keyOf(name, "content"))
}

// absence returns the error of a name that was no file when the server was last asked.
func (r *record) absence() error {
	switch r.size {
	case sizeMissing:
		return fmt.Errorf("%w: it was missing when the server was last in reach", fs.ErrNotExist)
	case sizeFolder:
		return datasource.ErrNotFile
	}
	return nil
}

func (k *keeping) noteAbsence(name string, before *record, err error) {
	r := &record{size: sizeMissing}
	if errors.Is(err, datasource.ErrNotFile) {
		r.size = sizeFolder
	} else if !errors.Is(err, fs.ErrNotExist) {
		return
	}
	if before == nil || *before != *r {
		k.forget(name)
		k.save(name, r)
	}
}

func (k *keeping) ReadFile(ctx context.Context, name string, opts datasource.ReadOptions) ([]byte, error) {
	data, _, err := k.ReadIfChanged(ctx, name, "", opts)
	return data, err
}

var errContentLost = errors.New("the kept content is gone")

func (k *keeping) ReadIfChanged(ctx context.Context, name, known string, opts datasource.ReadOptions) ([]byte, string, error) {
	if err := k.admit(ctx, "read", name); err != nil {
		return nil, "", err
	}
	data, tag, err := k.readThrough(ctx, name, known, k.record(name), opts)
	if errors.Is(err, errContentLost) {
		data, tag, err = k.readThrough(ctx, name, known, nil, opts)
	}
	if !errors.Is(err, datasource.ErrTooLarge) {
		k.read.Store(name, struct{}{})
	}
	return data, tag, err
}

// readThrough asks the server unless r, which may be nil, is fresh.
func (k *keeping) readThrough(ctx context.Context, name, known string, r *record, opts datasource.ReadOptions) ([]byte, string, error) {
	var held string
	if r != nil {
		_, again := k.read.Load(name)
		_, changed := k.changed.Load(name)
		if r.isFresh(k.variant) && !changed && (!again || r.immutable) {
			k.saw(ctx, key{name: name}, r.state(), nil)
			return k.serve(ctx, name, known, r, opts)
		}
		held = r.tag
	}
	standsIn := r != nil && !r.mustRevalidate
	data, object, err := k.download(ctx, name, held, standsIn, opts)
	same, _ := errors.AsType[NotModified](err)
	switch {
	case err == nil && object.Freshness.NoStore:
		k.forget(name)
	case err == nil:
		r = &record{tag: object.Tag, size: int64(len(data)), sum: xxh3.Hash(data)}
		r.renew(object.Freshness, k.variant)
		k.shelf.Keep(k.keyOf(name, "content"), data)
		k.save(name, r)
	case r != nil && errors.Is(err, datasource.ErrNotModified):
		k.confirm(name, *r, same.Freshness)
		if same.Freshness.NoStore {
			defer k.forget(name)
		}
		return k.serve(ctx, name, known, r, opts)
	case standsIn && ctx.Err() == nil && IsOutOfReach(err):
		k.shelf.NoteOffline(err)
		return k.serve(ctx, name, known, r, opts)
	default:
		k.noteAbsence(name, r, err)
		return nil, "", err
	}
	k.changed.Delete(name)
	return data, object.Tag, nil
}

func (r *record) state() state {
	if r.tag == "" {
		return sumState(r.sum)
	}
	return tagState(r.tag)
}

// confirm writes a record again, if a 304 has given it more time or other rules.
func (k *keeping) confirm(name string, r record, f Freshness) {
	k.changed.Delete(name)
	must := r.mustRevalidate
	if r.renew(f, k.variant); r.expires > r.stored || r.mustRevalidate != must {
		k.save(name, &r)
	}
}

func (k *keeping) serve(ctx context.Context, name, known string, r *record, opts datasource.ReadOptions) (data []byte, tag string, err error) {
	switch err = r.absence(); {
	case err != nil:
	case known != "" && known == r.tag:
		err = datasource.ErrNotModified
	default:
		content := Lazily(func() (io.Reader, error) {
			data, ok := k.shelf.Get(k.keyOf(name, "content"))
			if !ok || xxh3.Hash(data) != r.sum {
				return nil, errContentLost
			}
			return bytes.NewReader(data), nil
		})
		data, err = ReadWhole(ctx, Object{Body: io.NopCloser(content), Size: r.size}, name, opts)
	}
	if err != nil {
		return nil, "", k.explain(ctx, "read", name, err)
	}
	return data, r.tag, nil
}

func (k *keeping) Open(ctx context.Context, name string) (io.ReadCloser, error) {
	data, err := k.ReadFile(ctx, name, datasource.ReadOptions{Limit: maxKeptStream})
	if errors.Is(err, datasource.ErrTooLarge) {
		return k.source.Open(ctx, name)
	} else if err != nil {
		return nil, err
	}
	return io.NopCloser(bytes.NewReader(data)), nil
}

// OpenParts keeps what Open does, so that it can be read with the server out of reach.
func (k *keeping) OpenParts(ctx context.Context, name string) (datasource.Parts, error) {
	data, err := k.ReadFile(ctx, name, datasource.ReadOptions{Limit: maxKeptStream})
	if errors.Is(err, datasource.ErrTooLarge) {
		return k.source.OpenParts(ctx, name)
	} else if err != nil {
		return nil, err
	}
	return PartsOf(data), nil
}

func (k *keeping) Stat(ctx context.Context, name string) (datasource.Info, error) {
	r := k.record(name)
	standsIn := r != nil && !r.mustRevalidate
	info, err := k.stat(ctx, name, standsIn)
	if !standsIn || ctx.Err() != nil || !IsOutOfReach(err) {
		k.noteAbsence(name, r, err)
		return info, err
	}
	k.shelf.NoteOffline(err)
	if r.size == sizeMissing {
		return info, k.explain(ctx, "stat", name, r.absence())
	}
	return datasource.Info{Size: max(r.size, 0), IsDir: r.size == sizeFolder}, nil
}
