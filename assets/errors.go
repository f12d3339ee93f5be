package assets

import (
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"reflect"
	"strings"
	"syscall"
	"time"

	"github.com/larder-go/larder/assets/internal/driver"
	"github.com/larder-go/larder/assets/internal/fault"
	"github.com/larder-go/larder/datasource"
)

// The engine's own causes of failure, for [errors.Is].
var (
	// ErrLoading means that there is no value yet.
	ErrLoading = fault.ErrLoading
	// ErrUnloaded means that the request has ended, or never existed.
	ErrUnloaded = fault.ErrUnloaded
	// ErrWrongType means that an ID belongs to a request for another type.
	ErrWrongType = fault.ErrWrongType
	// ErrNoLoader means that no registered loader takes the type and extension.
	ErrNoLoader = fault.ErrNoLoader
	// ErrCycle means that an asset refers to itself, perhaps through others.
	ErrCycle = fault.ErrCycle
	// ErrTooLarge means that input is past a limit. A loader wraps it and names the limit.
	ErrTooLarge = datasource.ErrTooLarge
	// ErrClosed means that the manager, or the request's pool, is closed.
	ErrClosed = fault.ErrClosed
)

// An Error is an asset's failure. It names the path, the type, the parameters, the
// cause and the chain of parents, and [errors.Is] sees through it to the cause.
type Error struct {
	Path string
	Type reflect.Type
	// Params is what the request gave to [With], or nil.
	Params any
	// Parents is one chain of assets that referred to this one when it failed, nearest first.
	Parents []string
	// Err is the cause. If a dependency failed, it wraps that asset's *Error.
	Err error
	// Suggestion is the file that was probably meant, when one is missing: a name that
	// differs only in letter case or Unicode form, in its extension, or by a slip or two.
	Suggestion string

	took time.Duration
}

// Unwrap returns the cause.
func (e *Error) Unwrap() error { return e.Err }

// Error returns the failure on one line, unless the cause has several.
func (e *Error) Error() string {
	var b strings.Builder
	last := e
	fmt.Fprintf(&b, "load %s: ", e.request())
	// A loop, since recursion would take quadratic time on a long chain.
	for next, ok := e.Err.(*Error); ok; next, ok = next.Err.(*Error) { //nolint:errorlint // only an unwrapped one can be inlined
		fmt.Fprintf(&b, "needs %s: ", next.request())
		last = next
	}
	cause := last.Err
	if p, ok := cause.(*fs.PathError); ok && p.Path == last.Path { //nolint:errorlint // likewise
		cause = p.Err
	}
	fmt.Fprint(&b, cause)
	if last.Suggestion != "" {
		fmt.Fprintf(&b, " (did you mean %s?)", fault.Quote(last.Suggestion))
	}
	for i, parent := range e.Parents {
		if i == 0 {
			b.WriteString("; needed by ")
		} else {
			b.WriteString(", for ")
		}
		b.WriteString(fault.Quote(parent))
	}
	return b.String()
}

func (e *Error) request() string {
	text := fault.Quote(e.Path) + " as " + fault.TypeName(e.Type)
	if e.Params != nil {
		text += " with " + fault.ParamsText(e.Params)
	}
	return text
}

// errorMaker implements [driver.Errors].
type errorMaker struct{}

func (errorMaker) New(p driver.Problem) error {
	return &Error{Path: p.Path, Type: p.Type, Params: p.Params, Parents: p.Parents, Err: p.Cause, Suggestion: p.Suggestion, took: p.Took}
}

// AsCause leaves out the parents, which go without saying there.
func (errorMaker) AsCause(err error) error {
	bare := *err.(*Error) //nolint:errorlint // New made it
	bare.Parents = nil
	return &bare
}

func (errorMaker) FromAsset(err error) bool {
	_, ok := errors.AsType[*Error](err)
	return ok
}

func (errorMaker) Passes(err error) bool {
	code := CodeOf(err)
	return code == CodeTryAgain || code == CodeTooManyFiles || code == CodeTimedOut
}

func (errorMaker) Attrs(err error) []slog.Attr {
	attrs := []slog.Attr{slog.String("code", CodeOf(err).String()), slog.Any("error", err)}
	if failure, ok := errors.AsType[*Error](err); ok {
		attrs = append(attrs, slog.Duration("duration", failure.took))
	}
	if errno, ok := errors.AsType[syscall.Errno](err); ok {
		attrs = append(attrs, slog.Uint64("errno", uint64(errno)))
	}
	return attrs
}
