// Package fault holds the engine's own causes of failure, which package assets
// documents, and what its parts need for wording and containing failures.
package fault

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"reflect"
	"strings"

	"github.com/larder-go/larder/tasking"
)

// The causes.
var (
	ErrLoading   = errors.New("still loading")
	ErrUnloaded  = errors.New("unloaded")
	ErrWrongType = errors.New("wrong type")
	ErrNoLoader  = errors.New("no loader")
	ErrCycle     = errors.New("dependency cycle")
	ErrClosed    = errors.New("closed")

	ErrPoolClosed error = &kindError{"the pool is closed", ErrClosed}
	ErrLoadEnded  error = &kindError{"the load has ended", context.Canceled}
)

// kindError is an error with its own words that also matches another.
type kindError struct {
	text string
	kind error
}

func (e *kindError) Error() string { return e.text }
func (e *kindError) Unwrap() error { return e.kind }

// Quote leaves a name as it was typed, unless it holds control characters.
func Quote(name string) string {
	if strings.ContainsFunc(name, func(r rune) bool { return r < ' ' || r == 0x7f }) {
		return fmt.Sprintf("%q", name)
	}
	return `"` + name + `"`
}

// TypeName names an asset type, which may be nil, for people.
func TypeName(t reflect.Type) string {
	if t == nil {
		return "unknown type"
	}
	return strings.ReplaceAll(t.String(), "[]uint8", "[]byte")
}

// Guard runs a user's callback whose failure has nowhere to go but the log.
func Guard(log *slog.Logger, what string, f func()) {
	tasking.Protect(func() error { f(); return nil }, func(err error) {
		if err != nil {
			log.Error("a callback failed", "callback", what, "error", err)
		}
	})
}

// RunAll calls every action, even if one of them calls runtime.Goexit.
func RunAll(actions []func()) {
	defer func() {
		if len(actions) > 0 {
			RunAll(actions)
		}
	}()
	for len(actions) > 0 {
		next := actions[0]
		actions[0], actions = nil, actions[1:]
		next()
	}
}
