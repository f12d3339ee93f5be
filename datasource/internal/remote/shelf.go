package remote

import (
	"log/slog"
	"sync/atomic"

	"github.com/larder-go/larder/datasource/internal/keep"
)

// A Shelf is a source's store of downloads. It gives each of its two warnings once.
// It is safe for concurrent use.
type Shelf struct {
	keep.Store
	source string
	log    atomic.Pointer[slog.Logger]

	warnedOffline, warnedUnwritable atomic.Bool
}

// Keep stores an entry. A failure costs only a later download, so it is a warning.
func (s *Shelf) Keep(k keep.Key, data []byte) {
	if err := s.Put(k, data); err != nil {
		s.warn(&s.warnedUnwritable, "cannot keep downloads", err)
	}
}

// NoteOffline says that what was kept had to stand in for the server.
func (s *Shelf) NoteOffline(cause error) {
	s.warn(&s.warnedOffline, "the server is out of reach; using what was downloaded before", cause)
}

func (s *Shelf) warn(warned *atomic.Bool, message string, err error) {
	if log := s.log.Load(); log != nil && !warned.Swap(true) {
		log.Warn(message, "source", s.source, "error", err)
	}
}

// keyOf leaves out whatever may be a credential, and may differ in the next run.
func (s *source) keyOf(name string, parts ...string) keep.Key {
	return keep.KeyOf(append([]string{s.opts.Host, s.backend.String(), name}, parts...)...)
}
