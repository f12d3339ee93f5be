package assets

import (
	"strings"

	"github.com/larder-go/larder/assets/internal/driver"
)

// Convert runs T's loader for an extension on data, as if that were the asset's
// file: for a picture embedded in a model, or another program's output. That
// loader sees this asset's path and parameters, and its references become this
// asset's. The result is the caller's, and that loader's Free is not called for it.
//
// Without such a loader it fails with [ErrNoLoader], and this asset loads again
// when one is registered.
func Convert[T any](c *LoadContext, extension string, data []byte) (T, error) {
	return driver.Convert[T](c.t, &driver.StandIn{Name: "." + strings.TrimPrefix(extension, "."), Data: &data, Params: c.asset().Params}, false)
}

// Decode is [Convert] for this asset's own file, through the decoded-asset cache.
// It is how a loader uses a value and lets it go: a texture that is made from the
// picture in its file, without that picture staying in memory as it would with
// [Require]. Of the options only [With] counts, in place of this asset's parameters.
//
// The value is stored in the cache before Decode returns, unless this load has
// referred to other files by then.
func Decode[T any](c *LoadContext, opts ...LoadOption) (T, error) {
	in := c.asset()
	s := driver.Spec{Params: in.Params}
	if apply(&s, opts); s.Refusal != nil {
		return *new(T), s.Refusal
	}
	in.Params = s.Params
	return driver.Convert[T](c.t, &in, true)
}
