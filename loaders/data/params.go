package data

import (
	"cmp"

	"golang.org/x/text/encoding"
)

// Params states what a loader would otherwise infer from a file. Pass it with
// [assets.With] for one request, or set [Options].Params for all.
type Params struct {
	// CodePage is the encoding of a file that is not Unicode, such as
	// charmap.Windows1250 or japanese.ShiftJIS from golang.org/x/text/encoding.
	// A file in UTF-8 or UTF-16 is still read as that. Nil means Windows-1252,
	// with a warning if the result is unlikely Western text.
	CodePage encoding.Encoding

	// Separator is the ASCII character between the cells of a CSV file.
	Separator rune
	// HeaderRow is the row of a CSV file that names the columns, counted from 1 as
	// a spreadsheet shows it, or [NoHeader]. The rows above it are skipped.
	HeaderRow int
	// Verbatim keeps a CSV file's text as it is written: the spaces around cells,
	// the letter case of a map's keys, a row that repeats the header, and the
	// empty lines between the rows of a grid.
	Verbatim bool
}

// NoHeader as [Params].HeaderRow says that every row is data. A struct then
// takes cells in the order of its fields, and a map as "column 1" and so on.
const NoHeader = -1

// over returns p with its zero fields taken from defaults.
func (p Params) over(defaults Params) Params {
	return Params{
		CodePage:  cmp.Or(p.CodePage, defaults.CodePage),
		Separator: cmp.Or(p.Separator, defaults.Separator),
		HeaderRow: cmp.Or(p.HeaderRow, defaults.HeaderRow),
		Verbatim:  p.Verbatim || defaults.Verbatim,
	}
}
