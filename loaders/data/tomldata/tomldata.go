// Package tomldata loads TOML files into types of yours, and links no other format.
//
//	err := assets.Register(m, tomldata.Loader[Tuning](nil))
//	tuning := assets.Load[Tuning](m, "tuning.toml")
//
// It reads them just as [github.com/larder-go/larder/loaders/data] does, whose
// documentation says how keys fill fields. That package also reads JSON, YAML and
// CSV, and so adds more to a download.
package tomldata

import (
	"cmp"
	"fmt"

	"golang.org/x/text/encoding"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/internal/sniff"
	"github.com/larder-go/larder/internal/textenc"
	"github.com/larder-go/larder/loaders/data/internal/toml"
	"github.com/larder-go/larder/loaders/internal/footprint"
)

// Options adjusts a [Loader]. Nil and the zero value are good defaults.
type Options[T any] struct {
	// Validate, if set, can refuse a value that parsed. It may run for several
	// files at once.
	Validate func(T) error
	// Strict refuses a key that no field takes, so that a misspelling is caught.
	Strict bool
	// CodePage is the encoding of a file that is not Unicode. Nil means
	// Windows-1252, with a warning if the result is unlikely Western text.
	CodePage encoding.Encoding
	Limits   Limits
}

// Limits bounds one file. Past a limit the load fails with [assets.ErrTooLarge].
// A field that is not positive means its default.
type Limits struct {
	// MaxDepth bounds nesting; default 1,000, at most 10,000.
	MaxDepth int
	// MaxValues bounds values, a table counting as four; default 4,194,304.
	MaxValues int
}

// Loader returns a loader of T from .toml files, for [assets.Register].
func Loader[T any](opts *Options[T]) assets.Loader[T] {
	o := *cmp.Or(opts, &Options[T]{})
	return assets.Loader[T]{Extensions: []string{".toml"}, Load: o.load, Size: footprint.Of[T]}
}

func (o Options[T]) load(c *assets.LoadContext) (T, error) {
	var v, none T
	text, err := readText(c, o.CodePage)
	if err != nil {
		return none, err
	}
	settings := toml.Options{
		MaxDepth: textenc.DepthLimit(o.Limits.MaxDepth), MaxValues: cmp.Or(max(o.Limits.MaxValues, 0), textenc.DefaultValues), Strict: o.Strict,
	}
	if err := settings.Decode(text, &v); err != nil {
		return none, err
	}
	if o.Validate != nil {
		if err := o.Validate(v); err != nil {
			return none, fmt.Errorf("not valid: %w", err)
		}
	}
	return v, nil
}

func readText(c *assets.LoadContext, page encoding.Encoding) ([]byte, error) {
	data, err := c.BorrowBytes()
	if err != nil {
		return nil, err
	}
	if err := sniff.Impostor(data); err != nil {
		return nil, err
	}
	return textenc.Read(data, page, c.Warn)
}
