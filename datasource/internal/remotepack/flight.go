package remotepack

import (
	"bytes"
	"errors"
	"io"

	"github.com/larder-go/larder/datasource/internal/remote"
)

var errNoRanges = errors.New("the host sent the whole pack for a range")

// A flight is one request for neighbouring pieces. It belongs to no reader, so
// one that gives up spoils it for nobody.
type flight struct {
	*version
	pieces  []*piece // yet to arrive
	partial []byte   // of the first of them
}

func (f *flight) position() int64 { return f.pieces[0].offset + int64(len(f.partial)) }

func (f *flight) fly() error {
	// What came with the directory is not asked for again.
	end := min(f.pieces[len(f.pieces)-1].end(), f.tailStart())
	if err := f.fetchUpTo(end); err != nil || len(f.pieces) == 0 {
		return err
	}
	return f.receive(bytes.NewReader(f.tail[f.position()-f.tailStart():]), f.size)
}

func (f *flight) fetchUpTo(end int64) error {
	if f.position() >= end {
		return nil
	}
	if !f.noRanges.Load() {
		if err := f.fetchRange(end); !errors.Is(err, errNoRanges) {
			return err
		}
		f.noRanges.Store(true)
	}
	whole, err := f.wholeCopy()
	if err != nil {
		return err
	}
	err = f.receive(io.NewSectionReader(whole, f.position(), end), end)
	if err != nil && f.pack.current.Load() != f.version {
		return errReplaced
	}
	return err
}

func (f *flight) fetchRange(end int64) error {
	rest := func() remote.Range {
		if len(f.pieces) == 0 {
			return remote.Range{}
		}
		return remote.Range{Offset: f.position(), Length: end - f.position(), Of: f.tag}
	}
	return f.pack.file.Read(f.pack.file.Life(), rest, func(part remote.Part) error {
		switch {
		case !f.matches(part):
			return errReplaced
		case part.Whole:
			return errNoRanges
		case part.Offset != f.position():
			return remote.ErrOtherRange
		}
		if err := f.receive(part.Body, end); err != nil {
			return err
		}
		_, _ = part.Body.Read(make([]byte, 1)) // meeting the end frees the connection for the next request
		return nil
	})
}

// receive hands over each piece as soon as it is whole. r begins at the flight's position.
func (f *flight) receive(r io.Reader, end int64) error {
	for len(f.pieces) > 0 && f.position() < end {
		p := f.pieces[0]
		if f.partial == nil {
			f.partial = make([]byte, 0, p.size)
		}
		n, err := io.ReadFull(r, f.partial[len(f.partial):min(p.size, end-p.offset)])
		if f.partial = f.partial[:len(f.partial)+n]; err != nil {
			return remote.CutOff(err)
		}
		if data := f.partial; int64(len(data)) == p.size {
			f.pieces, f.partial = f.pieces[1:], nil
			if f.settle(p, data, nil); f.shelf != nil {
				f.shelf.Keep(p.key, data)
			}
		}
	}
	return nil
}

// land fails the pieces that did not arrive, and makes way for another flight.
func (f *flight) land(err error) {
	for _, p := range f.pieces {
		f.settle(p, nil, err)
	}
	f.mu.Lock()
	f.flights--
	f.mu.Unlock()
	f.dispatch(false)
}
