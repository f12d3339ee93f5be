package assets

import (
	"log/slog"
	"reflect"

	"github.com/larder-go/larder/assets/internal/driver"
)

// A Warning is something that a loader found amiss, and told [LoadContext.Warn].
type Warning struct {
	// Path and Type are those of the asset that was loading.
	Path    string
	Type    reflect.Type
	Message string
	// Attrs are the loader's arguments. Observers share them, so do not change them.
	Attrs []slog.Attr
}

// ObserveWarnings calls f for every warning of a loader until stop is called; a call
// that has begun may end after that. Unlike the log, it has no levels and holds back
// no repeats. Calls are concurrent and hold up the loader, so f should be quick.
//
// A value that comes from the decoded-asset cache runs no loader, and gives no warning.
func (m *Manager) ObserveWarnings(f func(Warning)) (stop func()) {
	if f == nil {
		return func() {}
	}
	return m.d.News().Warnings.Add(func(w driver.Warning) { f(Warning(w)) })
}
