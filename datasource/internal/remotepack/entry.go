package remotepack

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/larder-go/larder/datasource/internal/zippart"
	"github.com/zeebo/xxh3"
)

const localHeaderSize = 30

// damage is a failure of the entry's bytes, and not of getting them.
type damage struct{ error }

func (d damage) Unwrap() error { return d.error }

// A rawReader joins an entry's pieces. If the pack is replaced it goes on in the
// new one, provided that the entry is the same there.
type rawReader struct {
	ctx     context.Context
	version *version
	entry   *entry
	got     func(*piece, []byte) error // may be nil

	next   int
	unread []byte
	err    error // of getting a piece
}

func (r *rawReader) Read(p []byte) (int, error) {
	if len(r.unread) == 0 {
		if r.next == len(r.entry.pieces) {
			return 0, io.EOF
		}
		if r.unread, r.err = r.nextPiece(); r.err != nil {
			r.unread = nil
			return 0, r.err
		}
		r.next++
	}
	n := copy(p, r.unread)
	r.unread = r.unread[n:]
	return n, nil
}

func (r *rawReader) nextPiece() ([]byte, error) {
	for restarts := 0; ; restarts++ {
		p := r.entry.pieces[r.next]
		data, err := r.version.get(r.ctx, p)
		if err == nil && r.got != nil {
			err = r.got(p, data)
		}
		if !errors.Is(err, errReplaced) || restarts == maxRestarts {
			return data, err
		}
		r.version.doubted.Store(true)
		v, err := r.version.pack.refresh(r.ctx, r.version)
		if err != nil {
			return nil, err
		}
		e := v.entries[r.entry.name]
		if e == nil || len(e.pieces) <= r.next || e.pieces[r.next].key != p.key {
			return nil, errReplaced
		}
		r.version, r.entry = v, e
	}
}

// skipHeader passes over the entry's local header, and returns its length.
func (r *rawReader) skipHeader() (int64, error) {
	e := r.entry
	var header [localHeaderSize]byte
	_, err := io.ReadFull(r, header[:])
	nameAndExtra := int64(binary.LittleEndian.Uint16(header[26:])) + int64(binary.LittleEndian.Uint16(header[28:]))
	if err == nil {
		_, err = io.CopyN(io.Discard, r, nameAndExtra)
	}
	if err != nil || string(header[:4]) != "PK\x03\x04" {
		return 0, errors.New("the zip entry is damaged: its header is not where the directory says")
	}
	room := e.pieces[len(e.pieces)-1].end() - e.offset - localHeaderSize - nameAndExtra
	if e.header.CompressedSize64 > uint64(room) {
		return 0, errors.New("the zip entry is damaged: it runs into what follows it")
	}
	return localHeaderSize + nameAndExtra, nil
}

// An entryReader yields an entry's content, and fails rather than end if that disagrees
// with its size, CRC or hash. It fetches nothing before the first Read, and is not safe for concurrent use.
type entryReader struct {
	raw     rawReader
	content io.ReadCloser // nil before the first Read
	sum     *xxh3.Hasher
	err     error
}

func (v *version) open(ctx context.Context, e *entry) *entryReader {
	return &entryReader{raw: rawReader{ctx: ctx, version: v, entry: e}, sum: xxh3.New()}
}

// check refuses an entry that the directory alone shows to be unreadable.
func (v *version) check(e *entry) error {
	content, err := v.decode(e.header, io.MultiReader())
	if err == nil {
		content.Close()
	}
	return err
}

func (r *entryReader) start() (err error) {
	if r.content != nil {
		return nil
	}
	e := r.raw.entry
	e.asked.Store(true)
	e.inParts.Store(false)
	if _, err = r.raw.skipHeader(); err != nil {
		return r.fail(err)
	}
	if r.content, err = r.raw.version.decode(e.header, io.LimitReader(&r.raw, int64(e.header.CompressedSize64))); err != nil {
		return r.fail(err)
	}
	return nil
}

func (r *entryReader) Read(p []byte) (int, error) {
	if r.err != nil || r.start() != nil {
		return 0, r.err
	}
	n, err := r.content.Read(p)
	_, _ = r.sum.Write(p[:n])
	if err == nil {
		return n, nil
	}
	if err != io.EOF {
		return 0, r.fail(err)
	}
	if want, ok := zippart.HashOf(r.raw.entry.header); ok && want != r.sum.Sum128().Bytes() {
		return 0, r.fail(fmt.Errorf("the zip entry is damaged: its hash is not %x", want))
	}
	r.err = io.EOF
	return n, io.EOF
}

func (r *entryReader) fail(err error) error {
	if r.err = r.raw.err; r.err == nil {
		r.raw.version.distrust(r.raw.entry)
		r.err = damage{err}
	}
	return r.err
}

func (r *entryReader) Close() error {
	if r.content != nil {
		r.content.Close()
		r.content = nil
	}
	return nil
}
