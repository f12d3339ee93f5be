package ebitenassets

import (
	"image"
	"math"
	"time"

	"github.com/hajimehoshi/ebiten/v2"

	"github.com/larder-go/larder/loaders/tiled"
)

// A View says how to draw a map. The zero View puts the map's origin at the screen's.
type View struct {
	// X and Y are the camera: the point of the map, in its pixels, that goes to the origin.
	X, Y float64
	// Elapsed picks the frames of animated tiles.
	Elapsed time.Duration
	// GeoM applies after the camera, to zoom or turn the map, or to move the origin.
	GeoM ebiten.GeoM
	// ColorScale applies on top of each layer's tint and opacity.
	ColorScale ebiten.ColorScale
	Filter     ebiten.Filter
}

// Draw draws the visible layers as Tiled does: tiles, tile objects and image layers, with
// their opacity, tint, offset and parallax. Shapes, text and the map's background colour are
// left to the game. It visits only the cells in view, and does not allocate.
func (t *TileMap) Draw(dst *ebiten.Image, view View) {
	for _, l := range t.Map.Layers {
		if l.Own.Visible {
			t.DrawLayer(dst, l, view)
		}
	}
}

// DrawLayer draws one of the map's layers, even a hidden one, or a group's visible members.
// For nil it draws nothing.
func (t *TileMap) DrawLayer(dst *ebiten.Image, l *tiled.Layer, view View) {
	if l == nil {
		return
	}
	for _, member := range l.Layers {
		if member.Own.Visible {
			t.DrawLayer(dst, member, view)
		}
	}
	p := t.begin(dst, l, view)
	if p == nil {
		return
	}
	defer p.end()
	switch plan := t.layers[l]; {
	case l.Kind == tiled.TileLayer:
		for s := range t.Map.SpritesIn(l, t.cellsIn(p.seen, l).Intersect(plan.cells), view.Elapsed) {
			t.paint(p, s, 1)
		}
	case l.Kind == tiled.ObjectLayer:
		for _, o := range plan.objects {
			t.paintObject(p, l, o, view.Elapsed)
		}
	case l.Image != nil:
		t.paintImageLayer(p, l)
	}
}

// DrawObject draws one tile object of a layer, for a game that sorts them among its characters.
func (t *TileMap) DrawObject(dst *ebiten.Image, l *tiled.Layer, o *tiled.Object, view View) {
	if p := t.begin(dst, l, view); p != nil {
		t.paintObject(p, l, o, view.Elapsed)
		p.end()
	}
}

// begin returns nil if nothing of the layer can show.
func (t *TileMap) begin(dst *ebiten.Image, l *tiled.Layer, view View) *painter {
	var toScreen ebiten.GeoM
	toScreen.Translate(-view.X, -view.Y)
	toScreen.Concat(view.GeoM)
	if !toScreen.IsInvertible() || l.Kind == tiled.GroupLayer || dst.Bounds().Empty() {
		return nil
	}
	toMap := toScreen
	toMap.Invert()
	seen := boxOf(dst.Bounds()).under(&toMap)

	// As in Tiled, no layer is shifted when the parallax origin is in the middle of the view.
	dx := (1 - l.Parallax.X) * ((seen.left+seen.right)/2 - t.Map.ParallaxOrigin.X)
	dy := (1 - l.Parallax.Y) * ((seen.top+seen.bottom)/2 - t.Map.ParallaxOrigin.Y)
	if seen = seen.moved(-dx, -dy); !seen.isFinite() {
		return nil
	}
	p := painters.Get().(*painter)
	p.dst, p.seen, p.color = dst, seen, view.ColorScale
	p.toScreen.Reset()
	p.toScreen.Translate(dx, dy)
	p.toScreen.Concat(toScreen)
	alpha := float32(l.Opacity) * float32(l.Tint.A) / 255
	p.color.Scale(float32(l.Tint.R)/255*alpha, float32(l.Tint.G)/255*alpha, float32(l.Tint.B)/255*alpha, alpha)
	p.options = ebiten.DrawTrianglesOptions{ColorScaleMode: ebiten.ColorScaleModePremultipliedAlpha, Blend: t.layers[l].blend, Filter: view.Filter}
	return p
}

// cellsIn returns a rectangle with every cell of the layer whose tile may show in an area.
func (t *TileMap) cellsIn(area box, l *tiled.Layer) image.Rectangle {
	// Over two cells every grid is regular, a staggered one too.
	origin, right, down := t.Map.CellOrigin(0, 0), t.Map.CellOrigin(2, 0), t.Map.CellOrigin(0, 2)
	toCells := geoM([6]float64{
		(right.X - origin.X) / 2, (down.X - origin.X) / 2, origin.X + l.Offset.X,
		(right.Y - origin.Y) / 2, (down.Y - origin.Y) / 2, origin.Y + l.Offset.Y,
	})
	if !toCells.IsInvertible() {
		return l.Bounds()
	}
	toCells.Invert()
	cells := area.grown(t.reach).under(&toCells).grown(1)
	whole := func(v float64) int { return int(max(-1<<30, min(math.Floor(v), 1<<30))) }
	return image.Rect(whole(cells.left), whole(cells.top), whole(cells.right)+1, whole(cells.bottom)+1)
}

func (t *TileMap) paintObject(p *painter, l *tiled.Layer, o *tiled.Object, elapsed time.Duration) {
	if s, ok := t.Map.ObjectSprite(l, o, elapsed); ok {
		t.paint(p, s, float32(o.Opacity))
	}
}

func (t *TileMap) texture(picture *tiled.Image) *ebiten.Image {
	found := t.textures[picture]
	return found.linked.Or(found.own)
}

func (t *TileMap) paint(p *painter, s tiled.Sprite, opacity float32) {
	texture, source, place := t.texture(s.Image), s.Source, geoM(s.Transform)
	size := source.Size()
	switch {
	case texture == nil:
		texture = placeholder()
		source = texture.Bounds()
	case source == image.Rect(0, 0, s.Image.Width, s.Image.Height):
		source = texture.Bounds() // it may have been resized since the map was saved
	default:
		source = source.Intersect(texture.Bounds())
		size = source.Size()
	}
	p.add(texture, source, size, &place, opacity)
}

func (t *TileMap) paintImageLayer(p *painter, l *tiled.Layer) {
	texture, size := placeholder(), image.Pt(max(l.Image.Width, 1), max(l.Image.Height, 1))
	if loaded := t.texture(l.Image); loaded != nil {
		texture, size = loaded, loaded.Bounds().Size()
	}
	// copies returns where the first copy in view begins, and how many there are.
	copies := func(repeat bool, offset, from, to float64, step int) (float64, int) {
		if !repeat {
			return offset, 1
		}
		const most = 2048 // past that, each is less than a pixel or two
		first := offset + math.Floor((from-offset)/float64(step))*float64(step)
		return first, int(min(math.Ceil((to-first)/float64(step)), most))
	}
	left, columns := copies(l.RepeatX, l.Offset.X, p.seen.left, p.seen.right, size.X)
	top, rows := copies(l.RepeatY, l.Offset.Y, p.seen.top, p.seen.bottom, size.Y)
	for i := range columns * rows {
		var place ebiten.GeoM
		place.Translate(left+float64(i%columns*size.X), top+float64(i/columns*size.Y))
		p.add(texture, texture.Bounds(), size, &place, 1)
	}
}
