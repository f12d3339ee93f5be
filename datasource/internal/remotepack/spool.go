package remotepack

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"runtime"

	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/datasource/internal/remote"
)

const (
	maxSpoolInMemory = 1 << 30
	maxSpoolOnDisk   = 16 << 30
)

// A spool is a whole pack from a host that sends no ranges: in a temporary file, or
// in memory where there can be none, as in a browser.
type spool struct {
	io.ReaderAt
	size  int64
	close func()
}

func newSpool(part remote.Part) (*spool, error) {
	file, err := os.CreateTemp("", "larder-pack-*.tmp")
	if err != nil {
		var data bytes.Buffer
		size, err := copyWithin(&data, part, maxSpoolInMemory)
		if err != nil {
			return nil, err
		}
		return &spool{bytes.NewReader(data.Bytes()), size, func() {}}, nil
	}
	s := &spool{ReaderAt: file, close: func() { file.Close() }}
	if runtime.GOOS == "windows" || os.Remove(file.Name()) != nil { // without a name, not even a crash leaves it behind
		s.close = func() { file.Close(); _ = os.Remove(file.Name()) }
	}
	if s.size, err = copyWithin(file, part, maxSpoolOnDisk); err != nil {
		s.close()
		return nil, err
	}
	return s, nil
}

func copyWithin(w io.Writer, part remote.Part, limit int64) (size int64, err error) {
	if part.Total <= limit {
		size, err = io.Copy(w, io.LimitReader(part.Body, limit+1))
	}
	if max(size, part.Total) > limit {
		err = fmt.Errorf("%w: the limit for a pack from a host that sends no ranges is %d bytes", datasource.ErrTooLarge, limit)
	}
	return size, err
}

// wholeCopy returns the whole pack, which it downloads at most once.
func (v *version) wholeCopy() (*spool, error) {
	v.copyMu.Lock()
	defer v.copyMu.Unlock()
	if v.retired {
		return nil, errReplaced
	} else if v.copy != nil {
		return v.copy, nil
	}
	err := v.pack.file.Read(v.pack.file.Life(), func() remote.Range { return remote.Range{} }, func(part remote.Part) (err error) {
		if !v.matches(part) {
			return errReplaced
		}
		v.copy, err = newSpool(part)
		return err
	})
	if err == nil {
		v.keepAll(v.copy)
	}
	return v.copy, err
}

// keepAll shelves every piece, since to ask for one again would cost the whole pack.
func (v *version) keepAll(whole *spool) {
	if v.shelf == nil {
		return
	}
	buffer := make([]byte, pieceSize)
	for _, p := range v.pieces {
		if n, _ := whole.ReadAt(buffer[:p.size], p.offset); int64(n) == p.size && !v.shelf.Has(p.key) {
			v.shelf.Keep(p.key, buffer[:n])
		}
	}
}

// retire lets go of the whole copy, if there is one. Readers go on in the next version.
func (v *version) retire() {
	v.copyMu.Lock()
	defer v.copyMu.Unlock()
	if v.copy != nil {
		v.copy.close()
	}
	v.copy, v.retired = nil, true
}
