package ebitenassets

import (
	"image"
	"path"
	"slices"
	"strings"
	"time"

	"github.com/hajimehoshi/ebiten/v2"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/loaders/atlas"
)

// A Sprite is a request for a [Sheet].
type Sprite struct{ assets.Handle[*Sheet] }

// LoadSprite requests frames and their animations: an Aseprite file, which takes aseprite.Params;
// an atlas in TexturePacker's or Aseprite's JSON; or a picture, cut up as a [Grid] says.
func LoadSprite(c *Content, path string, opts ...assets.LoadOption) Sprite {
	return Sprite{load[*Sheet](c, sheetModule(), path, opts)}
}

// Draw draws the frame that the named animation shows after elapsed, or else the frame of
// that name. The name "" plays all frames. The corner of the untrimmed frame is at the
// origin of opts, which may be nil. With no sheet, or no such name, it draws a placeholder.
func (s Sprite) Draw(dst *ebiten.Image, name string, elapsed time.Duration, opts *ebiten.DrawImageOptions) {
	if sheet, frame, ok := s.find(name, elapsed); ok {
		sheet.DrawFrame(dst, frame, opts)
	} else {
		dst.DrawImage(placeholder(), opts)
	}
}

// Size returns the untrimmed size of what Draw would draw, to centre or mirror it by.
func (s Sprite) Size(name string, elapsed time.Duration) image.Point {
	if sheet, frame, ok := s.find(name, elapsed); ok {
		return sheet.Atlas.Frames[frame].Size
	}
	return image.Pt(placeholderSide, placeholderSide)
}

func (s Sprite) find(name string, elapsed time.Duration) (sheet *Sheet, frame int, ok bool) {
	if sheet, ok = s.Get(); ok {
		frame, ok = sheet.FrameAt(name, elapsed)
	}
	return sheet, frame, ok
}

// A Sheet is an atlas whose pictures are textures. It never changes once loaded.
type Sheet struct {
	// Atlas has the frames, animations and slices. Its last animation, named "",
	// is all the frames. Its sheets have no pixels.
	Atlas *atlas.Atlas
	// Textures has one for each of the atlas's sheets.
	Textures []*ebiten.Image

	cuts   []*ebiten.Image // one for each frame, since SubImage allocates
	byName map[string]int
	own    ownTextures
}

// FrameAt returns the index in Atlas.Frames of what [Sprite.Draw] shows for a name.
func (s *Sheet) FrameAt(name string, elapsed time.Duration) (frame int, ok bool) {
	if animation, ok := s.Atlas.Animation(name); ok && len(animation.Frames) > 0 {
		return animation.At(elapsed), true
	}
	frame, ok = s.byName[name]
	return frame, ok
}

// DrawFrame draws Atlas.Frames[frame] upright, with the corner of the untrimmed frame
// at the origin of opts, which may be nil. For an index out of range it draws a placeholder.
func (s *Sheet) DrawFrame(dst *ebiten.Image, frame int, opts *ebiten.DrawImageOptions) {
	if frame < 0 || frame >= len(s.cuts) {
		dst.DrawImage(placeholder(), opts)
		return
	}
	f := &s.Atlas.Frames[frame]
	if f.Rect.Empty() {
		return
	}
	var place ebiten.GeoM
	if f.Rotated {
		place = geoM([6]float64{0, 1, 0, -1, 0, float64(f.Rect.Dx())})
	}
	place.Translate(float64(f.Offset.X), float64(f.Offset.Y))
	drawAt(dst, s.cuts[frame], place, opts)
}

func sheetModule() assets.Module {
	return module("sheet", assets.Loader[*Sheet]{
		Load: loadSheet,
		Free: func(s *Sheet) { s.own.free() },
		Size: func(s *Sheet) int64 { return s.Atlas.Size() + s.own.size() },
	}, imageModule(), atlas.Module())
}

func loadSheet(c *assets.LoadContext) (*Sheet, error) {
	a, err := decodeAtlas(c)
	if err != nil {
		return nil, err
	}
	s := &Sheet{byName: make(map[string]int, len(a.Frames))}
	for i, sheet := range a.Sheets {
		var texture *ebiten.Image
		if sheet.Path == "" {
			texture, err = s.own.add(c, sheet.Image)
		} else {
			texture, err = assets.Require[*ebiten.Image](c, "/"+sheet.Path).Wait()
		}
		if err != nil {
			s.own.free()
			return nil, err
		}
		a.Sheets[i].Image = &image.RGBA{Rect: sheet.Image.Rect}
		s.Textures = append(s.Textures, texture)
	}
	all := atlas.Animation{Loop: true}
	for i, f := range a.Frames {
		s.cuts, all.Frames = append(s.cuts, s.Textures[f.Sheet].SubImage(f.Rect).(*ebiten.Image)), append(all.Frames, i)
	}
	for i, f := range slices.Backward(a.Frames) { // the first of a name stands
		s.byName[f.Name] = i
	}
	a.Animations = append(a.Animations, all)
	if s.Atlas, err = atlas.New(*a); err != nil {
		s.own.free()
		return nil, err
	}
	return s, nil
}

// decodeAtlas returns an atlas that is the caller's to change.
func decodeAtlas(c *assets.LoadContext) (*atlas.Atlas, error) {
	grid, extension := assets.Params[Grid](c), strings.ToLower(path.Ext(c.Path()))
	if extension == ".json" && grid == (Grid{}) {
		return assets.Decode[*atlas.Atlas](c, atlas.SheetsAs[*ebiten.Image]())
	}
	if grid == (Grid{}) {
		if a, err := assets.Decode[*atlas.Atlas](c); assets.CodeOf(err) != assets.CodeNoLoader {
			return a, err
		}
	}
	texture, err := assets.Require[*ebiten.Image](c, "/"+c.Path()).Wait()
	if err != nil {
		return nil, err
	}
	return grid.cut(c.Path(), texture.Bounds(), c.Warn)
}

// geoM converts a matrix that is given row by row.
func geoM(t [6]float64) (g ebiten.GeoM) {
	g.SetElement(0, 0, t[0])
	g.SetElement(0, 1, t[1])
	g.SetElement(0, 2, t[2])
	g.SetElement(1, 0, t[3])
	g.SetElement(1, 1, t[4])
	g.SetElement(1, 2, t[5])
	return g
}
