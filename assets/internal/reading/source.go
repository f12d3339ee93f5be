// Package reading is what one run of a loader does with files: reads, buffers,
// streams, fingerprints, and suggestions for a missing name.
package reading

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/internal/yield"
	"github.com/larder-go/larder/tasking"
)

// Config is what all sources of an engine have in common.
type Config struct {
	IOWorkers   int
	MaxFileSize int64
	MaxBytes    int64 // in flight
	NoReload    bool
	// Passes reports that a failure may be gone at the next try.
	Passes        func(error) bool
	Log, WatchLog *slog.Logger
}

// A Source is a connection, with its watch and its bound on reads. It is safe for concurrent use.
type Source struct {
	Reads atomic.Int64 // how many of its bound on reads are in use; for others only to load

	config  *Config
	conn    datasource.Connection
	notify  func(datasource.Changes)
	reads   *semaphore.Weighted // bounds the reads that wait
	pace    pace
	began   time.Time // the time since it costs one look at the clock, and time.Now two
	hints   hints
	glances glances

	watchOnce sync.Once
	watch     atomic.Pointer[datasource.Watch] // nil if it does not watch

	mu       sync.Mutex
	reported yield.Signal
	sentries map[string][]*sentry // by name
}

// NewSource returns a source whose watch, once there is one, reports to notify.
func NewSource(conn datasource.Connection, config *Config, notify func(datasource.Changes)) *Source {
	return &Source{config: config, conn: conn, notify: notify, began: time.Now(), reads: semaphore.NewWeighted(int64(config.IOWorkers))}
}

// Connection returns what the source reads.
func (s *Source) Connection() datasource.Connection { return s.conn }

// String names the source for people. It may run a user's code.
func (s *Source) String() string {
	if named, ok := s.conn.(fmt.Stringer); ok {
		return named.String()
	}
	return fmt.Sprintf("%T", s.conn)
}

// StartWatch returns the source's watch, starting it on first use, or nil.
func (s *Source) StartWatch() datasource.Watch {
	s.watchOnce.Do(func() {
		watchable, ok := s.conn.(datasource.Watchable)
		if !ok || s.config.NoReload {
			return
		}
		log := s.config.WatchLog
		w, err := watchable.Watch(datasource.WatchOptions{Notify: s.report, Logger: log})
		if err == nil {
			s.watch.Store(&w)
		} else if !errors.Is(err, errors.ErrUnsupported) {
			log.Warn("changes will not be reloaded", "source", s.String(), "error", err)
		}
	})
	return s.Watch()
}

// Watch returns the source's watch if one has been started, or nil. It takes no lock.
func (s *Source) Watch() datasource.Watch {
	if w := s.watch.Load(); w != nil {
		return *w
	}
	return nil
}

func (s *Source) report(changes datasource.Changes) {
	if log := s.config.WatchLog; log.Enabled(context.Background(), slog.LevelDebug) { // answers "did it see my save?"
		log.Debug("files changed", "source", s.String(), "files", changes.Files, "folders", changes.Dirs, "all", changes.All)
	}
	s.mu.Lock()
	s.reported.Send()
	names := changes.Files
	if changes.All {
		names = slices.Collect(maps.Keys(s.sentries))
	}
	for i := 0; i < len(names) && len(s.sentries) > 0; i++ {
		for _, sentry := range s.sentries[names[i]] {
			sentry.tripped.Store(true)
		}
	}
	s.mu.Unlock()
	s.notify(changes)
}

// nextReport returns a channel that is closed at the watch's next report.
func (s *Source) nextReport() <-chan struct{} {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.reported.Next()
}

// A sentry notices a save that begins and is reported while a file is being read,
// of which the file's status afterwards says nothing.
type sentry struct {
	name    string
	tripped atomic.Bool
}

func (s *Source) post(name string) *sentry {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.sentries == nil {
		s.sentries = map[string][]*sentry{}
	}
	posted := &sentry{name: name}
	s.sentries[name] = append(s.sentries[name], posted)
	return posted
}

// withdraw does nothing for nil.
func (s *Source) withdraw(posted *sentry) {
	if posted == nil {
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	name := posted.name
	if s.sentries[name] = slices.DeleteFunc(s.sentries[name], func(other *sentry) bool { return other == posted }); len(s.sentries[name]) == 0 {
		delete(s.sentries, name)
	}
}

// Status tells what the watch knows of a file.
func (s *Source) Status(name string) datasource.Status {
	if w := s.Watch(); w != nil {
		return w.Status(name)
	}
	return datasource.StatusUnknown
}

// Close ends the watch, and keeps another from being started. The connection stays open.
func (s *Source) Close() error {
	s.watchOnce.Do(func() {})
	if w := s.Watch(); w != nil {
		return w.Close()
	}
	return nil
}

// quick reports that reads are expected to end before another worker could start.
func (s *Source) quick() bool { return !s.pace.slow() && datasource.IsLocal(s.conn) }

// doIO runs op for a task, so that waiting for it idles no processor. A quick source
// keeps the task's worker, since handing it over would cost more than the read.
// arrived counts the bytes that op reads.
func (s *Source) doIO(ctx context.Context, task *tasking.Task, arrived *atomic.Int64, op func()) {
	timed := func() {
		start, before := time.Since(s.began), arrived.Load()
		op()
		s.pace.note(time.Since(s.began)-start, arrived.Load()-before)
	}
	if s.quick() {
		if task.Briefly(timed) {
			s.pace.stall()
		}
		return
	}
	task.Block(func() {
		// If ctx has ended op still runs, to fail in its own words.
		if s.reads.Acquire(ctx, 1) == nil {
			defer s.reads.Release(1)
			s.Reads.Add(1)
			defer s.Reads.Add(-1)
		}
		timed()
	})
}
