package remotepack

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/datasource/internal/remote"
)

const (
	// firstTail is enough for the directory of a small pack, and shows where that of a larger one begins.
	firstTail    = 16 << 10
	maxDirectory = 256 << 20
	maxPack      = 256 << 30
	// maxRestarts bounds how often one operation begins again in a newer version.
	maxRestarts = 3
)

// A directory is the end of one version of the pack, with what its response said.
type directory struct {
	size int64 // of the pack
	tag  string
	tail []byte

	unsettled bool // the next version may get the same tag
	wholeOnly bool // the host sends no ranges
	noStore   bool
}

// A kept directory is a line in this layout, and then the tail.
const directoryLayout = "1 %d %q %t %t"

func (d *directory) encode() []byte {
	return append(fmt.Appendf(nil, directoryLayout+"\n", d.size, d.tag, d.unsettled, d.wholeOnly), d.tail...)
}

func decodeDirectory(data []byte) (d directory, ok bool) {
	line, tail, _ := bytes.Cut(data, []byte("\n"))
	_, err := fmt.Sscanf(string(line), directoryLayout, &d.size, &d.tag, &d.unsettled, &d.wholeOnly)
	d.tail = tail
	return d, err == nil && d.size >= int64(len(tail))
}

func (d *directory) tailStart() int64 { return d.size - int64(len(d.tail)) }

// keptVersion returns the version of an earlier run, or nil.
func (p *Pack) keptVersion() *version {
	if p.file.Shelf() == nil {
		return nil
	}
	data, _ := p.file.Shelf().Get(p.file.Key("directory"))
	d, ok := decodeDirectory(data)
	if !ok {
		return nil
	}
	v, _ := newVersion(p, d) // if it fails, the server is asked as if nothing were kept
	return v
}

func (v *version) keepDirectory() {
	if key := v.pack.file.Key("directory"); v.shelf != nil {
		v.shelf.Keep(key, v.encode())
	} else if shelf := v.pack.file.Shelf(); shelf != nil {
		shelf.Delete(key)
	}
}

// fetchVersion fails with datasource.ErrNotModified if known is still the pack's tag.
func (p *Pack) fetchVersion(known string, hurried bool) (v *version, err error) {
	for range maxRestarts {
		if v, err = p.fetchVersionOnce(known, hurried); !errors.Is(err, errReplaced) {
			break
		}
	}
	return v, err
}

func (p *Pack) fetchVersionOnce(known string, hurried bool) (*version, error) {
	var d directory
	var whole *spool
	want := remote.Range{Offset: -1, Length: firstTail, Known: known, Hurried: hurried}
	for {
		err := p.file.Read(p.file.Life(), func() remote.Range { return want }, func(part remote.Part) (err error) {
			if part.Whole || want.Offset < 0 {
				d = directory{size: part.Total, tag: part.Tag, unsettled: part.Unsettled, wholeOnly: part.Whole, noStore: part.NoStore}
			}
			switch {
			case part.Whole:
				whole, err = newSpool(part)
				return err
			case d.size < 0:
				return errors.New("the server does not tell the pack's size")
			case !d.matches(part):
				return errReplaced
			}
			return d.extend(part.Body, part.Offset)
		})
		if err != nil {
			return nil, err
		}
		if whole != nil {
			return p.versionIn(whole, d)
		}
		v, err := newVersion(p, d)
		short, isShort := errors.AsType[shortTail](err)
		if !isShort {
			return v, err
		}
		if err := d.checkTailFrom(short.from); err != nil {
			return nil, err
		}
		want = remote.Range{Offset: short.from, Length: d.tailStart() - short.from, Of: d.tag}
	}
}

// versionIn takes over a copy of the whole pack.
func (p *Pack) versionIn(whole *spool, d directory) (*version, error) {
	d.size = whole.size
	for from := max(d.size-firstTail, 0); ; {
		var v *version
		err := d.extend(io.NewSectionReader(whole, from, d.size), from)
		if err == nil {
			v, err = newVersion(p, d)
		}
		if short, ok := errors.AsType[shortTail](err); ok {
			from = short.from
		} else if err != nil {
			whole.close()
			return nil, err
		} else {
			v.copy = whole
			return v, nil
		}
	}
}

// extend makes the tail begin at from, where r does.
func (d *directory) extend(r io.Reader, from int64) error {
	if err := d.checkTailFrom(from); err != nil {
		return err
	}
	var longer bytes.Buffer // it grows with what arrives, whatever the server claims
	if _, err := io.CopyN(&longer, r, d.tailStart()-from); err != nil {
		return remote.CutOff(err)
	}
	d.tail = append(longer.Bytes(), d.tail...)
	return nil
}

func (d *directory) checkTailFrom(from int64) error {
	switch {
	case d.size > maxPack:
		return fmt.Errorf("%w: the limit for a pack on a server is %d bytes", datasource.ErrTooLarge, int64(maxPack))
	case d.size-from > maxDirectory:
		return fmt.Errorf("%w: the limit for the directory of a pack on a server is %d bytes", datasource.ErrTooLarge, maxDirectory)
	case from >= d.tailStart() && d.size > 0:
		return remote.ErrOtherRange
	}
	return nil
}

// matches reports that nothing shows a part to be of another version.
func (d *directory) matches(part remote.Part) bool {
	return (part.Total < 0 || part.Total == d.size) && (part.Tag == "" || d.tag == "" || part.Tag == d.tag)
}
