package tiled

import (
	"bytes"
	"errors"
	"fmt"
	"image/color"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/internal/quota"
	"github.com/larder-go/larder/internal/sniff"
	"github.com/larder-go/larder/internal/textenc"
)

// builder turns one file's elements into values. It keeps the first error and
// then carries on with harmless values, so that its methods read like the format.
type builder struct {
	c      *assets.LoadContext
	params Params
	passOn assets.LoadOption // gives params to tilesets, templates and a world's maps
	limits Limits
	err    error

	values, cells, chunkCells, pixels quota.Quota

	images   map[Image]*Image // by what the file declares
	inflater inflater
}

func newBuilder(c *assets.LoadContext, limits Limits) *builder {
	b := &builder{
		c:          c,
		params:     assets.Params[Params](c),
		limits:     limits,
		values:     quota.New("tiled.Limits.MaxValues", limits.MaxValues),
		cells:      quota.New("tiled.Limits.MaxCells", limits.MaxCells),
		chunkCells: quota.New("tiled.Limits.MaxCells", limits.MaxCells),
		pixels:     quota.New("tiled.Limits.MaxPixels", limits.MaxPixels),
		images:     map[Image]*Image{},
	}
	if b.params.SkipImages { // otherwise those files are shared with requests that have none
		b.passOn = assets.With(Params{SkipImages: true})
	}
	return b
}

// parse reads the asset, which must hold a "map", a "tileset", a "template" or a "world" as kind says.
func (b *builder) parse(kind string) (*element, error) {
	data, err := b.c.Bytes() // a borrowed buffer would be held while this waits for other assets
	if err != nil {
		return nil, err
	}
	if err := sniff.Impostor(data); err != nil {
		return nil, err
	}
	text, err := textenc.Decode(data)
	if err != nil {
		return nil, err
	}
	var root *element
	switch start := bytes.TrimSpace(text); {
	case bytes.HasPrefix(start, []byte("<")):
		if root, err = b.parseXML(data, text); err != nil {
			return nil, err
		}
		if root.name == "world" { // Tiled's are JSON
			root.name = ""
		}
	case bytes.HasPrefix(start, []byte("{")):
		textenc.WarnOfCodePage(data, b.c.Warn)
		v, err := b.parseJSON(text)
		if err != nil {
			return nil, err
		}
		root = rewrite(rootKind(v), v)
	default:
		return nil, errors.New("line 1: the file is neither Tiled's XML nor its JSON")
	}
	switch root.name {
	case kind:
		return root, nil
	case "map", "tileset", "template", "world":
		return nil, fmt.Errorf("the file holds a Tiled %s, not a %s", root.name, kind)
	}
	return nil, fmt.Errorf("the file holds no Tiled %s", kind)
}

// ok records err, if any, as a fault at e. It reports whether all is still well.
func (b *builder) ok(e *element, err error) bool {
	if err != nil && b.err == nil {
		b.err = fmt.Errorf("line %d: %w", e.line, err)
	}
	return b.err == nil
}

func (b *builder) fail(e *element, format string, args ...any) {
	if b.err == nil {
		b.ok(e, fmt.Errorf(format, args...))
	}
}

// parsed reads an attribute. One that is missing or blank gives otherwise.
func parsed[T any](b *builder, e *element, name string, otherwise T, want string, parse func(string) (T, bool)) T {
	text := strings.TrimSpace(e.string(name, ""))
	if text == "" {
		return otherwise
	}
	value, ok := parse(text)
	if !ok {
		b.fail(e, "the %s's %s is %.40q, which is not %s", e.name, name, text, want)
		return otherwise
	}
	return value
}

func parseFloat(s string) (float64, bool) {
	f, err := strconv.ParseFloat(s, 64)
	return f, err == nil && !math.IsNaN(f) && !math.IsInf(f, 0)
}

// maxInt leaves room to add two numbers from a file in 32 bits.
const maxInt = 999_999_999

// parseInt takes "32.0" too, which scripts write.
func parseInt(s string) (int, bool) {
	f, ok := parseFloat(s)
	return int(f), ok && f == math.Trunc(f) && math.Abs(f) <= maxInt
}

func (b *builder) float(e *element, name string, otherwise float64) float64 {
	return parsed(b, e, name, otherwise, "a number such as 1.5", parseFloat)
}

func (b *builder) point(e *element, prefix string, otherwise float64) Point {
	return Point{b.float(e, prefix+"x", otherwise), b.float(e, prefix+"y", otherwise)}
}

func (b *builder) int(e *element, name string) int {
	return parsed(b, e, name, 0, "a whole number of at most nine digits", parseInt)
}

// count reads a whole number that cannot be negative.
func (b *builder) count(e *element, name string, otherwise int) int {
	return parsed(b, e, name, otherwise, "a whole number from 0 to 999999999", func(s string) (int, bool) {
		n, ok := parseInt(s)
		return n, ok && n >= 0
	})
}

func (b *builder) area(e *element) int64 {
	return int64(b.count(e, "width", 0)) * int64(b.count(e, "height", 0))
}

func (b *builder) bool(e *element, name string, otherwise bool) bool {
	return parsed(b, e, name, otherwise, "true, false, 1 or 0", func(s string) (bool, bool) {
		value, err := strconv.ParseBool(s)
		return value, err == nil
	})
}

func (b *builder) color(e *element, name string, otherwise color.NRGBA) color.NRGBA {
	return parsed(b, e, name, otherwise, "a colour such as #ff8000", parseColor)
}

// choice reads one of some words, of which the first is the default.
func (b *builder) choice(e *element, name string, words ...string) string {
	return parsed(b, e, name, words[0], "one of "+strings.Join(words, ", "), func(s string) (string, bool) {
		s = strings.ToLower(s)
		return s, slices.Contains(words, s)
	})
}
