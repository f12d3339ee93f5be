package loaders

import (
	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/internal/sniff"
	"github.com/larder-go/larder/internal/textenc"
	"github.com/larder-go/larder/loaders/internal/footprint"
)

// JSON returns a loader that reads .json files into a T, by the rules of
// [encoding/json]. The file may be in any encoding that [Module] reads as text,
// and errors give the line and column. Of a key that an object has twice the
// last counts, with a warning. Set Extensions on the result to read files of
// other names.
//
// More than 1,000 levels of nesting or 4,194,304 values, of which an object
// counts as four, fail with [assets.ErrTooLarge]. Package loaders/data has a JSON loader whose limits can
// be set, and which can validate.
func JSON[T any]() assets.Loader[T] {
	return assets.Loader[T]{
		Extensions: []string{".json"},
		Size:       footprint.Of[T],
		Load: func(c *assets.LoadContext) (T, error) {
			var v T
			data, err := c.BorrowBytes()
			if err == nil {
				err = sniff.Impostor(data)
			}
			if err == nil {
				data, err = readText(c, data)
			}
			if err == nil {
				data = textenc.LastKeyWins(data, textenc.DefaultValues, c.Warn)
				err = textenc.JSONWithin(data, &v, textenc.DefaultDepth, textenc.DefaultValues)
			}
			return v, err
		},
	}
}
