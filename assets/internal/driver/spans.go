package driver

import (
	"time"

	"github.com/larder-go/larder/assets/internal/reading"
	"github.com/larder-go/larder/internal/intern"
)

// spans times an attempt, if anyone could want to know. With Track it is the attempt as its files see it.
type spans struct {
	t       *Attempt
	started time.Time // only while tracing or logging
}

func (s *spans) begin() {
	d, j := s.t.d, s.t.job
	if d.news.Tracers.Any() || d.opts.Logger != nil {
		s.started = time.Now()
	}
	if j.queuedAt != nil && !s.started.IsZero() {
		s.send(j.asset.newSpan(StageQueued, *j.queuedAt, s.started, 0))
	}
}

func (s *spans) took() time.Duration {
	if s.started.IsZero() {
		return 0
	}
	return time.Since(s.started)
}

// Now returns the start of a span, which is the zero time when nobody traces.
func (s *spans) Now() time.Time {
	if s.t.d.news.Tracers.Any() {
		return time.Now()
	}
	return time.Time{}
}

func (s *spans) end(stage uint8, start time.Time, bytes int64) {
	if !start.IsZero() {
		s.send(s.t.job.asset.newSpan(stage, start, time.Now(), bytes))
	}
}

func (s *spans) endLoad(bytes int64, err error) {
	if !s.started.IsZero() && s.t.d.news.Tracers.Any() {
		span := s.t.job.asset.newSpan(StageLoad, s.started, time.Now(), bytes)
		span.Err = err
		s.send(span)
	}
}

func (s *spans) send(span Span) {
	span.Run, span.Reload = s.t.job.id, s.t.run.Reload
	s.t.d.news.Tracers.Send(span)
}

// Traced implements [reading.Run].
func (s *spans) Traced(start time.Time, bytes int64) { s.end(StageRead, start, bytes) }

// Track implements [reading.Run].
func (s *spans) Track(name string) (in reading.Input, watched bool) {
	t := s.t
	t.whileCurrent(func() {
		f := t.job.asset.place.files.Acquire(intern.KeyOf(name))
		in, watched = t.run.Read(&f.Data), f.Data.Watched
	})
	return in, watched
}
