package sourcetest

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"sync"

	"github.com/larder-go/larder/datasource"
)

// openParts returns nil after a fault, or if the source gives no parts of the file.
func (s *suite) openParts(ctx context.Context, name string) datasource.Parts {
	parts, err := datasource.OpenParts(ctx, s.source, name)
	if errors.Is(err, errors.ErrUnsupported) || !s.ok("OpenParts "+name, err) {
		return nil
	}
	return parts
}

func (s *suite) parts() {
	for _, name := range s.names() {
		parts, want := s.openParts(s.ctx, name), s.files[name]
		if parts == nil {
			continue
		}
		size := len(want)
		if parts.Size() != int64(size) {
			s.failf("the Size of %s is %d, want %d", name, parts.Size(), size)
		}
		stretches := [][2]int{{size / 2, 3}, {0, 1}, {size / 3, size/2 + 1}, {max(size-2, 0), 5}, {0, size + 1}, {size, 1}, {size + 9, 1}}
		faults := make([]error, len(stretches))
		var readers sync.WaitGroup
		for i, at := range stretches {
			readers.Go(func() { faults[i] = checkPart(parts, want, at[0], at[1]) })
		}
		readers.Wait()
		s.ok("ReadAt of "+name, errors.Join(faults...))
		if _, err := parts.ReadAt(make([]byte, 1), -1); err == nil {
			s.failf("ReadAt of %s succeeded at a negative offset", name)
		}
		s.ok("closing the parts of "+name, parts.Close())
	}
	if parts, err := datasource.OpenParts(s.ctx, s.source, "sprites"); err == nil {
		parts.Close()
		s.failf("OpenParts of a folder succeeded")
	}
}

func checkPart(parts io.ReaderAt, file []byte, offset, length int) error {
	got, want := make([]byte, length), file[min(offset, len(file)):min(offset+length, len(file))]
	n, err := parts.ReadAt(got, int64(offset))
	if err == io.EOF && offset+length >= len(file) { //nolint:errorlint // only the bare value is the end
		err = nil
	} else if err == nil && n < length {
		err = errors.New("a short read gave no error")
	}
	if err = compare(got[:n], err, want); err != nil {
		return fmt.Errorf("%d bytes at %d: %w", length, offset, err)
	}
	return nil
}

func (s *suite) partsOfOneVersion() {
	const name, size = "versions.bin", 600_000
	first, second := bytes.Repeat([]byte("a"), size), bytes.Repeat([]byte("b"), size+1)
	if _, ok := s.source.(datasource.PartOpener); !ok || s.Change == nil || !s.ok("changing a file", s.Change(name, first)) {
		return
	}
	if parts := s.openParts(s.ctx, name); parts != nil {
		s.ok("ReadAt", checkPart(parts, first, 0, 5))
		// Windows lets no file be replaced while it is open, which is one way to keep the promise.
		if s.Change(name, second) == nil {
			if err := checkPart(parts, first, size-5, 5); !errors.Is(err, datasource.ErrChanged) {
				s.ok("ReadAt after a change, which must give the old bytes or ErrChanged", err)
			}
		}
		s.ok("closing parts", parts.Close())
	}
	s.ok("removing a file", s.Change(name, nil))
}
