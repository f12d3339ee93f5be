// Package diskcache keeps byte strings in a folder between runs, one file each, under a size cap.
//
// An entry is written to a temporary file and renamed into place, so no reader sees part of one. It is
// not synced: what a power cut spoils fails its checksum and is a miss. Processes share a folder without
// locks. The store removes only files that have the names it gives.
package diskcache

import (
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"sync"
	"time"
)

// DefaultMaxBytes is the size cap of a store that is given none.
const DefaultMaxBytes = 1 << 30

const (
	// touchAfter is how finely use is recorded. It spares an entry in steady use a write for each read.
	touchAfter = time.Minute
	// maxKeptBuffer is the largest read buffer that is reused.
	maxKeptBuffer = 64 << 20
	// largeEntry is the size from which a header is checked before memory is allocated for the rest.
	largeEntry = 4 << 20
)

// Key names an entry. It must be a hash of everything that the entry's bytes depend on.
type Key [16]byte

// Store is one cache folder. It is safe for concurrent use, and has no goroutine or open file between calls.
type Store struct {
	dir      string
	maxBytes int64
	create   func(path string) (io.WriteCloser, error)
	buffers  sync.Pool // of *[]byte
	usage    usage
}

// Open returns the store in dir, which is made by the first Put. If maxBytes is not positive, the cap
// is [DefaultMaxBytes].
func Open(dir string, maxBytes int64) *Store {
	if maxBytes <= 0 {
		maxBytes = DefaultMaxBytes
	}
	if abs, err := filepath.Abs(dir); err == nil {
		dir = abs // the program may change its working folder
	}
	return &Store{dir: dir, maxBytes: maxBytes, create: createNew}
}

func createNew(path string) (io.WriteCloser, error) {
	return os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
}

func (s *Store) path(k Key) string {
	var name [2 * len(k)]byte
	hex.Encode(name[:], k[:])
	return s.dir + string(filepath.Separator) + string(name[:]) + entrySuffix
}

// Get lends the entry's bytes to use, until that returns, and returns its result. It returns false
// without calling use if the entry is missing, damaged, or of another version of the format.
func (s *Store) Get(k Key, use func(data []byte) bool) bool {
	buf, _ := s.buffers.Get().(*[]byte)
	if buf == nil {
		buf = new([]byte)
	}
	data, ok := s.read(k, buf)
	ok = ok && use(data)
	if cap(*buf) <= maxKeptBuffer {
		s.buffers.Put(buf)
	}
	return ok
}

// read reads an entry into buf, which it may replace with a larger one, and marks the entry as used.
func (s *Store) read(k Key, buf *[]byte) (data []byte, ok bool) {
	path := s.path(k)
	f, err := openEntry(path)
	if err != nil {
		return nil, false
	}
	defer f.Close()
	info, err := f.Stat()
	if err != nil || !info.Mode().IsRegular() || info.Size() > min(s.maxBytes, math.MaxInt) {
		return nil, false
	}
	size := int(info.Size())
	if size > cap(*buf) {
		room := size
		if size < largeEntry {
			room = 2 * size // so that entries of rising size do not each need a new buffer
		} else if !startsAsEntry(f, k, size) {
			return nil, false
		}
		*buf = make([]byte, room)
	}
	file := (*buf)[:size]
	if _, err := io.ReadFull(f, file); err != nil {
		return nil, false
	}
	if data, ok = parseEntry(file, k); ok {
		if now := time.Now(); now.Sub(info.ModTime()).Abs() > touchAfter {
			_ = os.Chtimes(path, now, now) // a read-only cache still serves
		}
	}
	return data, ok
}

// Put stores the parts, joined, under k, and makes room by removing the entries that were used longest
// ago. An entry too large for the cap is skipped, which is not an error. After an error the folder
// holds no part of the new entry.
func (s *Store) Put(k Key, parts ...[]byte) error {
	size := int64(headerSize)
	for _, part := range parts {
		size += int64(len(part))
	}
	if onDisk(size) > s.maxBytes {
		return nil
	}
	s.makeRoom(onDisk(size))
	if err := s.write(k, parts); err != nil {
		return fmt.Errorf("write to the cache in %s: %w", s.dir, err)
	}
	return nil
}

func (s *Store) write(k Key, parts [][]byte) error {
	path := s.path(k)
	temp := fmt.Sprintf("%s.%016x%s", path, rand.Uint64(), tempSuffix)
	f, err := s.create(temp)
	if errors.Is(err, fs.ErrNotExist) {
		if err = os.MkdirAll(s.dir, 0o777); err == nil {
			f, err = s.create(temp)
		}
	}
	if err != nil {
		return err
	}
	if err := errors.Join(writeEntry(f, k, parts), f.Close()); err != nil {
		_ = os.Remove(temp) // if it stays, a later survey removes it
		return err
	}
	if err = os.Rename(temp, path); err != nil {
		_ = os.Remove(temp)
		// Windows refuses to replace a file that is being read. It then holds the same bytes already.
		if s.Get(k, func([]byte) bool { return true }) {
			return nil
		}
	}
	return err
}
