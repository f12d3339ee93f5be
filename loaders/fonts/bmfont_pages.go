package fonts

import (
	"fmt"
	"image"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/loaders/internal/sheet"
)

// PagesAs makes a [Bitmap] require its pages as T, such as a renderer's texture, so that
// their pixels need not stay in memory. Each [Page] then has the Path to get its T by.
// It takes the place of [assets.With].
func PagesAs[T interface{ Bounds() image.Rectangle }]() assets.LoadOption { return sheet.As[T]() }

// loadPages loads the pages in the order of their numbers, which need not start at 0.
func (d *description) loadPages(c *assets.LoadContext) error {
	if len(d.pageFiles) == 0 { // for engines that are handed the picture apart
		name := path.Base(c.Path())
		d.pageFiles[0] = strings.TrimSuffix(name, path.Ext(name)) + ".png"
		d.warn("the font names no page, so the picture of its own name is used", "page", d.pageFiles[0])
	}
	ids := slices.Sorted(maps.Keys(d.pageFiles))
	files := make([]string, len(ids))
	for i, id := range ids {
		files[i] = d.pageFiles[id]
	}
	pages, err := sheet.RequireAll(c, files)
	if err != nil {
		return err
	}
	d.fitGlyphs(ids, pages)
	for _, page := range pages {
		d.Pages = append(d.Pages, Page(page))
	}
	return nil
}

// fitGlyphs makes each glyph's Page an index of pages, and its Rect a part of that page.
func (d *description) fitGlyphs(ids []int, pages []sheet.Sheet) {
	for _, r := range slices.Sorted(maps.Keys(d.Glyphs)) {
		g := d.Glyphs[r]
		index, ok := slices.BinarySearch(ids, g.Page)
		index = min(index, len(ids)-1)
		if !ok && !g.Rect.Empty() {
			d.badGlyphs.add(fmt.Errorf("character %d is on page %d, which the font does not name", r, g.Page))
			g.Rect = image.Rectangle{}
		} else if err := pages[index].Holds(g.Rect); err != nil {
			err = fmt.Errorf("character %d: %w", r, err)
			if g = g.clipped(pages[index].Image.Rect); g.Rect.Empty() {
				d.badGlyphs.add(err)
			} else {
				d.mended.add(err)
			}
		}
		g.Page = index
		d.Glyphs[r] = g
	}
}

// clipped keeps the part of a glyph that is on its page, in the same place on the line.
func (g Glyph) clipped(page image.Rectangle) Glyph {
	inside := g.Rect.Intersect(page)
	if !inside.Empty() {
		g.Offset = g.Offset.Add(inside.Min.Sub(g.Rect.Min))
	}
	g.Rect = inside
	return g
}
