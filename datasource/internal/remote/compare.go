package remote

import (
	"context"
	"errors"
	"log/slog"
	"time"

	"golang.org/x/sync/errgroup"
)

// looksAtOnce leaves room for reads among a browser's six connections to a host.
const looksAtOnce = 4

// HasDoubts reports that a read of some watched name got no proper answer, or
// disagreed with an earlier one.
func (w *Watch) HasDoubts() bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	for _, n := range w.names {
		if n.state == stateFailed || n.state == stateMixed {
			return true
		}
	}
	return false
}

// A Survey gives a file's tag more cheaply than a request of its own. Any
// failure but fs.ErrNotExist leads to such a request. It is called concurrently.
type Survey func(ctx context.Context, name string) (tag string, err error)

// Compare looks at every watched name and reports, as one batch, those that
// differ. It returns an error if it could not look at some. survey may be nil.
func (w *Watch) Compare(ctx context.Context, survey Survey) error {
	return w.compare(ctx, survey, func(state) bool { return true })
}

// CompareFailed is Compare for the names whose last read got no proper answer.
func (w *Watch) CompareFailed(ctx context.Context) error {
	return w.compare(ctx, nil, func(s state) bool { return s == stateFailed })
}

func (w *Watch) compare(ctx context.Context, survey Survey, wanted func(state) bool) error {
	type result struct {
		before, now state
		same        bool
		err         error
	}
	w.mu.Lock()
	var keys []key
	var results []result
	for k, n := range w.names {
		if wanted(n.state) {
			keys, results = append(keys, k), append(results, result{before: n.state})
		}
	}
	w.mu.Unlock()

	// An outage ends the round early; one file that always fails does not.
	ctx, giveUp := context.WithCancel(ctx)
	defer giveUp()
	failures := make(chan struct{}, 2*looksAtOnce)
	var looks errgroup.Group
	looks.SetLimit(looksAtOnce)
	for i, k := range keys {
		looks.Go(func() error {
			r := &results[i]
			if r.now = surveyed(ctx, survey, k); r.now == stateUnseen {
				r.now, r.same, r.err = w.source.look(ctx, k, r.before)
			}
			if r.err != nil {
				r.now = errorState(r.err)
			}
			if r.now != stateFailed || errors.Is(r.err, errors.ErrUnsupported) {
				return nil
			}
			select {
			case failures <- struct{}{}:
			default:
				giveUp()
			}
			return r.err
		})
	}
	err := looks.Wait()

	w.mu.Lock()
	defer w.mu.Unlock()
	for i, k := range keys {
		r, n := results[i], w.names[k]
		if n == nil || r.now == stateFailed {
			continue
		}
		if n.state != stateUnseen && n.state != r.now && (!r.same || n.state != r.before) {
			w.markLocked(k)
		}
		n.state = r.now
	}
	return err
}

func surveyed(ctx context.Context, survey Survey, k key) state {
	if survey == nil || k.dir {
		return stateUnseen
	}
	tag, err := survey(ctx, k.name)
	switch {
	case err == nil && tag != "":
		return tagState(tag)
	case errorState(err) == stateMissing:
		return stateMissing
	}
	return stateUnseen
}

// Poll calls round, with a pause before each call, until ctx ends. It logs
// only the first failure of a run.
func Poll(ctx context.Context, pause time.Duration, log *slog.Logger, round func() error) {
	for failing := false; Sleep(ctx, pause); {
		err := round()
		if err != nil && !failing && ctx.Err() == nil {
			log.Warn("cannot check for changes; still trying", "error", err)
		}
		failing = err != nil
	}
}
