// Package loaders loads files as bytes, as text, and as JSON into a type of
// yours. Its sub-packages load the other formats, one family each, so a program
// links only those that it uses.
package loaders

import (
	"errors"
	"slices"

	"golang.org/x/text/encoding"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/internal/sniff"
	"github.com/larder-go/larder/internal/textenc"
)

// Params changes how text and [JSON] files load. Pass it with [assets.With].
type Params struct {
	// CodePage is the encoding of a file that is not Unicode, such as
	// charmap.Windows1250 or japanese.ShiftJIS from golang.org/x/text/encoding.
	// A file in UTF-8 or UTF-16 is still read as that. Nil means Windows-1252,
	// with a warning if the result is unlikely Western text.
	CodePage encoding.Encoding
}

// Module loads any file as []byte or as string. An empty file is valid as both.
//
// The bytes are exactly the file's, and are shared: do not change them.
//
// The string is UTF-8 with no byte-order mark and with "\n" line ends, whether
// the file is UTF-8, UTF-16 or in a code page: see [Params]. Binary data and a
// Git LFS pointer are refused, and so is an HTML page in a .txt file.
// [assets.LoadAny] loads .txt files as string.
func Module() assets.Module {
	return assets.Module{Name: "loaders", OnLoad: func(m *assets.Manager) error {
		return errors.Join(
			assets.Register(m, assets.Loader[[]byte]{
				Load: (*assets.LoadContext).Bytes,
				Size: func(b []byte) int64 { return int64(len(b)) },
			}),
			assets.Register(m, textLoader([]string{".txt"}, sniff.ErrLFS, sniff.ErrHTML)),
			assets.Register(m, textLoader(nil, sniff.ErrLFS)),
		)
	}}
}

func textLoader(extensions []string, refused ...error) assets.Loader[string] {
	return assets.Loader[string]{
		Extensions: extensions,
		Size:       func(s string) int64 { return int64(len(s)) },
		Load: func(c *assets.LoadContext) (string, error) {
			data, err := c.BorrowBytes()
			if err != nil {
				return "", err
			}
			if err := sniff.Impostor(data); slices.Contains(refused, err) {
				return "", err
			}
			text, err := readText(c, data)
			return string(text), err
		},
	}
}

func readText(c *assets.LoadContext, data []byte) ([]byte, error) {
	return textenc.Read(data, assets.Params[Params](c).CodePage, c.Warn)
}
