// Package data loads JSON, TOML, YAML and CSV files into types of yours.
//
//	err := assets.Register(m, data.Loader(&data.Options[Tuning]{Validate: Tuning.check}))
//	tuning := assets.Load[Tuning](m, "tuning.toml")
//
// An edit that does not parse or validate fails the reload with the file and
// the line, and the last good value stays. Files may be UTF-8, UTF-16 or in a
// code page (see [Params]), with any line ends.
//
// # Fields
//
// A key fills the exported field of the same name in any letter case. A json,
// toml, yaml or csv tag renames a field for that format, and the json tag also
// for a format that has none of its own. A type that implements
// [encoding.TextUnmarshaler] reads itself in every format.
//
// # JSON
//
// Of a key that an object has twice the last counts, with a warning.
//
// # TOML
//
// Versions 1.0 and 1.1 are read. A date or time fills a [time.Time], in the
// local zone if it has no offset, or a string. Text such as "1.5s" fills a
// [time.Duration]. A program that reads no other format is smaller with
// [github.com/larder-go/larder/loaders/data/tomldata].
//
// # YAML
//
// Versions 1.1 and 1.2 are read. Anchors, aliases and merge keys work. A file of
// several documents is a list of them. A key given twice is an error. The
// versions differ on 010: it is ten after a "%YAML 1.2" line, eight after
// "%YAML 1.1", and eight with a warning where there is neither.
//
// # CSV
//
// The type is a slice with an element for each row:
//
//   - A struct, or a pointer to one, takes cells by the header. Spaces, hyphens
//     and underscores in a header do not count, so "Max HP" fills MaxHP.
//   - A map with string keys takes cells by the header in lower case.
//   - A slice takes a row's cells in order, from a file with no header. Empty
//     rows are kept, so that a grid keeps its shape.
//
// Cells become strings, numbers, booleans, durations or pointers to those; an
// empty cell is the zero value. Commas, semicolons and tabs are told apart by
// the extension and the content, or by a first line such as "sep=;". A title above
// the header and empty rows below it are skipped, and spaces around an unquoted
// cell are dropped. Where a file could be read in two ways there is a warning, and
// [Params] can state the separator and the header, and keep the text as written.
package data

import (
	"cmp"
	"fmt"
	"path"
	"strings"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/internal/sniff"
	"github.com/larder-go/larder/internal/textenc"
	"github.com/larder-go/larder/loaders/data/internal/toml"
	"github.com/larder-go/larder/loaders/internal/footprint"
)

// Format is the syntax of a data file.
type Format string

// The formats, with the extensions that mean them.
const (
	JSON Format = "json" // .json
	TOML Format = "toml" // .toml
	YAML Format = "yaml" // .yaml and .yml
	CSV  Format = "csv"  // .csv and .tsv
)

// Options adjusts a [Loader]. Nil and the zero value are good defaults.
type Options[T any] struct {
	// Validate, if set, can refuse a value that parsed. It may run for several
	// files at once.
	Validate func(T) error
	// Strict refuses a key or column that no field takes, so that a misspelling
	// is caught, and a CSV file that has no column for some field.
	Strict bool
	// Format, if set, is the format of every file, and the loader is T's
	// fallback for any extension. Otherwise the extension decides.
	Format Format
	// DecimalComma says that numbers in CSV files have a comma before the
	// fraction. Without it "1,5" is understood, and "1,500" is refused as ambiguous.
	DecimalComma bool
	Limits       Limits
	// Params apply to every file. The fields that a request sets replace them.
	Params Params
}

// Limits bounds one file. Past a limit the load fails with [assets.ErrTooLarge].
// A field that is not positive means its default.
type Limits struct {
	// MaxDepth bounds nesting; default 1,000, at most 10,000.
	MaxDepth int
	// MaxValues bounds values or cells; default 4,194,304. To keep in step with
	// memory, an object, table or CSV row counts as four. YAML is counted before
	// parsing by its punctuation, also that inside text: about four for a line.
	MaxValues int
	// MaxAliasValues bounds the values that YAML aliases repeat; default
	// 1,048,576. Long text counts as one value for each 64 bytes.
	MaxAliasValues int
}

func (l Limits) withDefaults() Limits {
	l.MaxDepth = textenc.DepthLimit(l.MaxDepth)
	l.MaxValues = cmp.Or(max(l.MaxValues, 0), textenc.DefaultValues)
	l.MaxAliasValues = cmp.Or(max(l.MaxAliasValues, 0), 1<<20)
	return l
}

// settings is what the decoders need of Options.
type settings struct {
	Limits
	Params
	strict, decimalComma bool
	tsv                  bool // the file's name says so
	warn                 func(msg string, args ...any)
}

// Loader returns a loader of T, for [assets.Register].
func Loader[T any](opts *Options[T]) assets.Loader[T] {
	var o Options[T]
	if opts != nil {
		o = *opts
	}
	l := assets.Loader[T]{Load: o.load, Size: footprint.Of[T]}
	if o.Format == "" {
		l.Extensions = []string{".json", ".toml", ".yaml", ".yml", ".csv", ".tsv"}
	}
	return l
}

func (o Options[T]) load(c *assets.LoadContext) (T, error) {
	var v, none T
	data, err := c.BorrowBytes()
	if err != nil {
		return none, err
	}
	s := settings{
		Limits: o.Limits.withDefaults(), Params: assets.Params[Params](c).over(o.Params),
		strict: o.Strict, decimalComma: o.DecimalComma, tsv: strings.EqualFold(path.Ext(c.Path()), ".tsv"), warn: c.Warn,
	}
	if err := s.decode(cmp.Or(o.Format, formatOf(c.Path())), data, &v); err != nil {
		return none, err
	}
	if o.Validate != nil {
		if err := o.Validate(v); err != nil {
			return none, fmt.Errorf("not valid: %w", err)
		}
	}
	return v, nil
}

func formatOf(name string) Format {
	switch extension := strings.ToLower(strings.TrimPrefix(path.Ext(name), ".")); extension {
	case "yml":
		return YAML
	case "tsv":
		return CSV
	default:
		return Format(extension)
	}
}

// decode fills what target points to, and keeps no part of data.
func (s settings) decode(format Format, data []byte, target any) error {
	if err := sniff.Impostor(data); err != nil {
		return err
	}
	text, err := textenc.Read(data, s.CodePage, s.warn)
	if err != nil {
		return err
	}
	switch format {
	case JSON:
		return s.decodeJSON(text, target)
	case TOML:
		return s.decodeTOML(text, target)
	case YAML:
		return s.decodeYAML(text, target)
	case CSV:
		return s.decodeCSV(string(text), target)
	}
	return fmt.Errorf("unknown data format %q; set Options.Format", format)
}

func (s settings) decodeTOML(text []byte, target any) error {
	return toml.Options{MaxDepth: s.MaxDepth, MaxValues: s.MaxValues, Strict: s.strict}.Decode(text, target)
}

// Module loads [Value] from files of all four formats.
func Module() assets.Module { return ModuleWith(Limits{}) }

// ModuleWith is [Module] with other limits.
func ModuleWith(limits Limits) assets.Module {
	return assets.Module{Name: "data", OnLoad: func(m *assets.Manager) error {
		return assets.Register(m, Loader(&Options[Value]{Limits: limits}))
	}}
}
