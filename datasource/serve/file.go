package serve

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"net/url"
	"os"
	"path"
	"slices"
	"sync"
	"time"

	"github.com/larder-go/larder/datasource"
	"github.com/zeebo/xxh3"
)

// smallFile is the size up to which a file is served from memory, so that its
// ETag is that of the very bytes sent even while it is being written.
const smallFile = 1 << 20

// hugeFile is the size above which a file is not hashed, since a client that wants
// a few of its bytes would have to wait for all of them to be read.
const hugeFile = 256 << 20

func (h *Handler) serveFile(w http.ResponseWriter, r *http.Request, name string) error {
	err := h.sendFile(w, r, name)
	if !errors.Is(err, datasource.ErrNotFile) {
		return err
	}
	if info, statErr := h.dir.Stat(r.Context(), name); statErr != nil || !info.IsDir {
		return err
	}
	// http.Redirect would make this absolute, and lose a prefix that was stripped.
	folder := url.URL{Path: "./" + path.Base(name) + "/", RawQuery: r.URL.RawQuery}
	w.Header().Set("Location", folder.String())
	w.WriteHeader(http.StatusFound)
	return nil
}

func (h *Handler) sendFile(w http.ResponseWriter, r *http.Request, name string) error {
	h.hub.watch(r.Context(), target{name: name})
	stream, err := h.dir.Open(r.Context(), name)
	if err != nil {
		return err
	}
	defer stream.Close()
	file := stream.(*os.File) // as Dir.Open promises
	info, err := file.Stat()
	if err != nil {
		return err
	}
	var content io.ReadSeeker = file
	var sum xxh3.Uint128
	if info.Size() <= smallFile {
		data := make([]byte, info.Size())
		n, err := io.ReadFull(file, data)
		if err != nil && !errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF) {
			return err
		}
		content, sum = bytes.NewReader(data[:n]), xxh3.Hash128(data[:n])
	} else if info.Size() > hugeFile {
		sum = h.etags.stamp(name, info)
	} else if sum, err = h.etags.sum(name, file, info); err != nil {
		return err
	}
	w.Header().Set("ETag", fmt.Sprintf(`"%x"`, sum.Bytes()))
	http.ServeContent(w, r, name, info.ModTime(), content)
	return nil
}

// An etagMemo spares large files from being hashed for each range request.
type etagMemo struct {
	mu   sync.Mutex
	sums map[string]memoEntry
	// saves counts, for each huge file that has been served, the changes reported since.
	saves map[string]int
}

// stamp stands in for the hash of a huge file.
func (m *etagMemo) stamp(name string, info fs.FileInfo) xxh3.Uint128 {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.saves == nil {
		m.saves = map[string]int{}
	}
	saves := m.saves[name]
	m.saves[name] = saves
	return xxh3.Hash128(fmt.Appendln(nil, info.Size(), info.ModTime().UnixNano(), saves))
}

type memoEntry struct {
	info  fs.FileInfo
	sum   xxh3.Uint128
	taken time.Time
}

func (m *etagMemo) sum(name string, file *os.File, info fs.FileInfo) (xxh3.Uint128, error) {
	const (
		mostEntries = 4096
		clockTick   = 2 * time.Second // two writes this close may share a modification time
	)
	m.mu.Lock()
	e, ok := m.sums[name]
	m.mu.Unlock()
	if ok && os.SameFile(e.info, info) && e.info.Size() == info.Size() && e.info.ModTime().Equal(info.ModTime()) &&
		e.taken.Sub(info.ModTime()).Abs() > clockTick {
		return e.sum, nil
	}
	e = memoEntry{info: info, taken: time.Now()}
	var hash xxh3.Hasher
	if _, err := io.Copy(&hash, io.NewSectionReader(file, 0, info.Size())); err != nil {
		return e.sum, err
	}
	e.sum = hash.Sum128()
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.sums == nil || len(m.sums) >= mostEntries {
		m.sums = map[string]memoEntry{}
	}
	m.sums[name] = e
	return e.sum, nil
}

// forget covers a rewrite that kept the size and put the time back.
func (m *etagMemo) forget(c datasource.Changes) {
	m.mu.Lock()
	defer m.mu.Unlock()
	for _, name := range c.Files {
		delete(m.sums, name)
	}
	if c.All {
		clear(m.sums)
	}
	for name := range m.saves {
		if c.All || slices.Contains(c.Files, name) {
			m.saves[name]++
		}
	}
}
