package web

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"strings"
	"sync"
	"time"

	"github.com/larder-go/larder/datasource/internal/remote"
	"github.com/larder-go/larder/datasource/internal/wire"
)

// retryPause separates tries at a server that did not answer.
const retryPause = time.Second

// longestPause is what that grows to, for a file that keeps failing.
const longestPause = time.Minute

var errNoStream = errors.New("the server has no stream of changes")

// Follow treats the server as a plain one until a response shows that it has a
// stream of changes, and from then on stays connected to that.
func (s *server) Follow(ctx context.Context, w *remote.Watch, log *slog.Logger) {
	plain, cancel := context.WithCancel(ctx)
	stop := context.AfterFunc(s.live, cancel)
	s.followPlain(plain, w, log)
	stop()
	cancel()

	var lastPoll time.Time
	for failures, warned := 0, false; ctx.Err() == nil; failures++ {
		began := time.Now()
		connected, err := s.listen(ctx, w, log)
		if connected && time.Since(began) > retryPause {
			failures = 0
		}
		if (connected || !warned) && ctx.Err() == nil {
			log.Warn("lost the stream of changes; reconnecting", "error", err)
			warned = true
		}
		// A proxy may pass the files on but not the stream.
		if !connected && s.poll > 0 && time.Since(lastPoll) > s.poll {
			_ = w.Compare(ctx, nil) // the warning above covers a failure
			lastPoll = time.Now()
		}
		remote.Sleep(ctx, remote.Backoff(failures))
	}
}

// followPlain returns when ctx ends.
func (s *server) followPlain(ctx context.Context, w *remote.Watch, log *slog.Logger) {
	if s.poll > 0 {
		remote.Poll(ctx, s.poll, log, func() error { return w.Compare(ctx, nil) })
		return
	}
	// A game may start before its server does: ask for each file that failed until it has an answer.
	for pause := retryPause; remote.Sleep(ctx, pause); {
		// The reads have reported the same failure.
		if err := w.CompareFailed(ctx); err != nil && s.answered.Load() {
			pause = min(2*pause, longestPause)
		} else {
			pause = retryPause
		}
	}
}

// listen follows one connection to the stream until it ends.
func (s *server) listen(ctx context.Context, w *remote.Watch, log *slog.Logger) (connected bool, err error) {
	var catchingUp sync.WaitGroup
	defer catchingUp.Wait()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	const patience = 3 * wire.Heartbeat
	silence := time.AfterFunc(patience, cancel)
	defer silence.Stop()

	resp, err := s.send(ctx, methodGet, s.folderURL(".", wire.EventsQuery), remote.Header{"accept": "text/event-stream"})
	if err != nil {
		return false, err
	}
	defer resp.Body.Close()
	if resp.StatusCode != remote.StatusOK || !hasType(resp, "text/event-stream") {
		return false, fmt.Errorf("%w (status %d)", errNoStream, resp.StatusCode)
	}

	missed := make(chan struct{}, 1)
	missed <- struct{}{}
	catchingUp.Go(func() { catchUp(ctx, w, missed, log) })
	return true, readEvents(resp.Body, func() { silence.Reset(patience) }, func(c wire.Change) {
		w.Report(c.Files, c.Dirs)
		if c.All {
			select {
			case missed <- struct{}{}:
			default:
			}
		}
	})
}

// catchUp compares every watched name at each signal, and keeps trying those
// whose last read or comparison failed, since no event will come for them.
func catchUp(ctx context.Context, w *remote.Watch, missed <-chan struct{}, log *slog.Logger) {
	pause := retryPause
	for behind := false; ; {
		select {
		case <-ctx.Done():
			return
		case <-missed:
		case <-time.After(pause):
			if !behind && !w.HasDoubts() {
				pause = retryPause
				continue
			}
			pause = min(2*pause, longestPause)
		}
		err := w.Compare(ctx, nil)
		if err != nil && !behind && ctx.Err() == nil {
			log.Warn("cannot check for missed changes; still trying", "error", err)
		}
		behind = err != nil
	}
}

// readEvents parses server-sent events until r fails or ends. Data that it
// cannot understand counts as a change to everything.
func readEvents(r io.Reader, alive func(), changed func(wire.Change)) error {
	lines := bufio.NewScanner(r)
	lines.Buffer(nil, wire.MaxEvent)
	var data []byte
	for lines.Scan() {
		alive()
		line := lines.Text()
		if value, ok := strings.CutPrefix(line, "data:"); ok {
			if data = append(append(data, value...), '\n'); len(data) > wire.MaxEvent {
				return bufio.ErrTooLong
			}
		} else if line == "" && len(data) > 0 {
			var c wire.Change
			if json.Unmarshal(data, &c) != nil {
				c = wire.Change{All: true}
			}
			changed(c)
			data = data[:0]
		}
	}
	if err := lines.Err(); err != nil {
		return err
	}
	return errors.New("the server ended it")
}
