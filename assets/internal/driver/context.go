package driver

import (
	"context"
	"log/slog"
	"reflect"

	"github.com/larder-go/larder/assets/internal/fault"
	"github.com/larder-go/larder/assets/internal/reading"
	"github.com/larder-go/larder/tasking"
)

// Context returns the loader's context.
func (t *Attempt) Context() context.Context { return t.ctx }

// Path returns the asset's path.
func (t *Attempt) Path() string { return t.job.asset.name() }

// Params returns the asset's parameters, or nil.
func (t *Attempt) Params() any { return t.job.asset.place.params }

// Heed notes that a loader has read some parameters, which may be the asset's.
func (t *Attempt) Heed(params any) {
	if reflect.TypeOf(params) == reflect.TypeOf(t.Params()) {
		t.heeded.Store(true)
	}
}

// warnOfUnreadParams warns once for each loader and type, since one line of a game may make thousands of such requests.
func (t *Attempt) warnOfUnreadParams() {
	params := t.Params()
	if params == nil || t.heeded.Load() {
		return
	}
	typ := reflect.TypeOf(params)
	if _, warned := t.job.loader.unreadParams.LoadOrStore(typ, true); warned {
		return
	}
	msg := "the loader did not read the request's parameters"
	if typ.Kind() == reflect.Pointer {
		msg += "; give With a value, not a pointer to it"
	}
	t.Warn(msg, "params", fault.ParamsText(params))
}

// Files returns the attempt's files.
func (t *Attempt) Files() *reading.Files { return &t.files }

// Warn logs a warning of the loader's, and tells those who observe warnings.
func (t *Attempt) Warn(msg string, args ...any) {
	l := t.job.loader
	log := t.d.log
	if l.Module != nil {
		log = l.Module.Log
	}
	log.Warn(msg, append([]any{slog.String("path", t.Path()), slog.String("type", fault.TypeName(l.kind.Type()))}, args...)...)
	if observers := &t.d.news.Warnings; observers.Any() {
		observers.Send(Warning{t.Path(), l.kind.Type(), msg, slog.Group("", args...).Value.Group()})
	}
}

// Yield implements [yield.Worker].
func (t *Attempt) Yield(wait func()) {
	defer t.spans.end(StageWait, t.spans.Now(), 0)
	t.job.task.Suspend(wait)
}

// OnMain runs f on the main goroutine, if there is one.
func (t *Attempt) OnMain(f func() error) (err error) {
	call := func() {
		returned := false
		tasking.Protect(func() error {
			err := f()
			returned = true
			return err
		}, func(result error) {
			if err = result; !returned {
				t.whileCurrent(func() { t.note().fatal = result })
			}
		})
	}
	defer t.spans.end(StageMain, t.spans.Now(), 0)
	if !t.d.opts.FrameSync {
		call()
	} else if cancelled := t.job.task.OnMain(t.ctx, call); cancelled != nil {
		return cancelled
	}
	return err
}
