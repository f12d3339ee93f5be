package tiled

import (
	"errors"
	"image"
	"path"
	"regexp"
	"regexp/syntax"

	"github.com/larder-go/larder/assets"
)

func (b *builder) world(e *element) *World {
	w := &World{
		OnlyShowAdjacentMaps: b.bool(e, "onlyShowAdjacentMaps", false),
		Properties:           b.properties(e),
		dir:                  path.Dir(b.c.Path()),
		listed:               map[string]image.Rectangle{},
	}
	for entry := range e.all("worldmap") {
		file := entry.string("fileName", "")
		if file == "" {
			b.fail(entry, "a map of the world has no fileName")
		}
		size := image.Pt(b.count(entry, "width", 0), b.count(entry, "height", 0))
		m := WorldMap{Path: b.resolve(entry, file), Bounds: image.Rectangle{Max: size}.Add(image.Pt(b.int(entry, "x"), b.int(entry, "y")))}
		if !b.ok(entry, b.values.Spend(fileCost)) {
			return nil
		}
		if _, known := w.listed[m.Path]; !known {
			w.listed[m.Path] = m.Bounds
		}
		w.Maps = append(w.Maps, m)
	}
	for entry := range e.all("pattern") {
		if p, err := b.pattern(entry); err != nil {
			b.c.Warn("a pattern of the world is ignored", "line", entry.line, "cause", err)
		} else if b.err == nil {
			w.patterns = append(w.patterns, p)
		}
	}
	for i := 0; i < len(w.Maps) && !b.params.SkipMaps && b.err == nil; i++ {
		w.Maps[i].Map = assets.Link[*Map](b.c, "/"+w.Maps[i].Path, b.passOn)
	}
	return w
}

// pattern returns an error for one that cannot be used, which Tiled passes over too.
func (b *builder) pattern(e *element) (p worldPattern, err error) {
	whole := func(name string, otherwise int) int {
		return parsed(b, e, name, otherwise, "a whole number of at most nine digits", parseInt)
	}
	p.multiplier, p.offset = image.Pt(whole("multiplierX", 1), whole("multiplierY", 1)), image.Pt(b.int(e, "offsetX"), b.int(e, "offsetY"))
	p.size = image.Pt(b.count(e, "mapWidth", max(p.multiplier.X, -p.multiplier.X)), b.count(e, "mapHeight", max(p.multiplier.Y, -p.multiplier.Y)))
	text := e.string("regexp", "")
	if !b.ok(e, b.values.Spend(fileCost*int64(1+len(text)))) {
		return p, nil
	}
	tree, err := syntax.Parse(text, syntax.Perl)
	switch {
	case err != nil:
		return p, err
	case tree.MaxCap() != 2:
		return p, errors.New("its regexp must capture two numbers")
	case !b.ok(e, b.values.Spend(compiledSize(tree))):
		return p, nil
	}
	p.name, err = regexp.Compile(text)
	return p, err
}

// compiledSize estimates the steps of a regular expression, whose counted repeats are written out.
func compiledSize(tree *syntax.Regexp) int64 {
	n := int64(1 + len(tree.Rune))
	for _, sub := range tree.Sub {
		n += compiledSize(sub)
	}
	return n * int64(max(1, tree.Min, tree.Max))
}
