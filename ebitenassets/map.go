package ebitenassets

import (
	"image"
	"math"

	"github.com/hajimehoshi/ebiten/v2"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/loaders/tiled"
)

// A Map is a request for a [TileMap].
type Map struct{ assets.Handle[*TileMap] }

// LoadMap requests a Tiled map. Its pictures load and reload apart from it, and the
// tiles of one that is missing draw as placeholders.
func LoadMap(c *Content, path string, opts ...assets.LoadOption) Map {
	return Map{load[*TileMap](c, mapModule(), path, opts)}
}

// Draw is [TileMap.Draw]. While there is no map it draws nothing.
func (m Map) Draw(dst *ebiten.Image, view View) {
	if t, ok := m.Get(); ok {
		t.Draw(dst, view)
	}
}

// DrawLayer is [TileMap.DrawLayer] for the first layer or group of that name.
// While there is no map, or no such layer, it draws nothing.
func (m Map) DrawLayer(dst *ebiten.Image, name string, view View) {
	if t, ok := m.Get(); ok {
		t.DrawLayer(dst, t.Map.Layer(name), view)
	}
}

// A TileMap is a Tiled map whose pictures are textures. It never changes once loaded.
type TileMap struct {
	// Map has the layers, objects and properties. Its images have no pixels.
	Map *tiled.Map

	textures map[*tiled.Image]texture
	layers   map[*tiled.Layer]layerPlan
	reach    float64 // how far from its cell's origin a tile can show, in pixels
	own      ownTextures
}

// A texture is linked if its picture has a file, and otherwise the map's own.
type texture struct {
	linked assets.Handle[*ebiten.Image]
	own    *ebiten.Image
}

// A layerPlan is what would take time, or allocate, to find in every frame.
type layerPlan struct {
	cells   image.Rectangle
	objects []*tiled.Object // that are drawn, in order
	blend   ebiten.Blend
}

// blends are those of Tiled's modes that need no shader. Multiply is exact over an opaque background.
var blends = map[string]ebiten.Blend{
	"normal":   ebiten.BlendSourceOver,
	"add":      blendColors(ebiten.BlendFactorOne, ebiten.BlendFactorOne),
	"multiply": blendColors(ebiten.BlendFactorDestinationColor, ebiten.BlendFactorOneMinusSourceAlpha),
	"screen":   blendColors(ebiten.BlendFactorOne, ebiten.BlendFactorOneMinusSourceColor),
}

func blendColors(source, destination ebiten.BlendFactor) ebiten.Blend {
	b := ebiten.BlendSourceOver
	b.BlendFactorSourceRGB, b.BlendFactorDestinationRGB = source, destination
	return b
}

func mapModule() assets.Module {
	return module("map", assets.Loader[*TileMap]{
		Load: loadTileMap,
		Free: func(t *TileMap) { t.own.free() },
		Size: (*TileMap).size,
	}, imageModule(), tiled.Module())
}

func loadTileMap(c *assets.LoadContext) (*TileMap, error) {
	m, err := assets.Decode[*tiled.Map](c, assets.With(tiled.Params{SkipImages: true}))
	if err != nil {
		return nil, err
	}
	t := &TileMap{Map: m, textures: map[*tiled.Image]texture{}, layers: map[*tiled.Layer]layerPlan{}, reach: tileReach(m)}
	for l := range m.AllLayers() {
		blend, known := blends[l.BlendMode]
		if !known {
			c.Warn("a layer's blend mode is drawn as normal", "layer", l.Name, "mode", l.BlendMode)
		}
		plan := layerPlan{cells: l.Bounds(), blend: blend}
		if l.Kind == tiled.ObjectLayer {
			for s := range m.Sprites(l, 0) {
				plan.objects = append(plan.objects, s.Object)
			}
		}
		t.layers[l] = plan
	}
	if err := t.addTextures(c); err != nil {
		t.own.free()
		return nil, err
	}
	return t, nil
}

func (t *TileMap) addTextures(c *assets.LoadContext) error {
	for picture := range t.Map.Images() {
		if _, done := t.textures[picture]; done {
			continue
		}
		if picture.Path != "" {
			var key assets.LoadOption
			if picture.Transparent.A != 0 {
				key = assets.With(colorKey(picture.Transparent))
			}
			t.textures[picture] = texture{linked: assets.Link[*ebiten.Image](c, "/"+picture.Path, key)}
			continue
		}
		own, err := t.own.add(c, picture.Pixels)
		if err != nil {
			return err
		}
		t.textures[picture] = texture{own: own}
	}
	// A tileset with a file of its own is another asset's value, and must not be changed.
	mine := tiled.Map{Layers: t.Map.Layers}
	for _, set := range t.Map.Tilesets {
		if set.Path == "" {
			mine.Tilesets = append(mine.Tilesets, set)
		}
	}
	for picture := range mine.Images() {
		picture.Pixels = nil
	}
	return nil
}

func tileReach(m *tiled.Map) (reach float64) {
	cell := float64(max(m.TileWidth, m.TileHeight))
	for _, set := range m.Tilesets {
		largest, smallest := max(set.TileWidth, set.TileHeight), math.MaxInt
		if set.Image != nil {
			smallest = min(set.TileWidth, set.TileHeight)
		}
		for _, tile := range set.Tiles {
			if size := tile.Source.Size(); !tile.Source.Empty() {
				largest, smallest = max(largest, size.X, size.Y), min(smallest, size.X, size.Y)
			}
		}
		// The offset grows with a tile that is scaled to a cell, or to another frame of its animation.
		side := max(cell, float64(largest))
		offset := math.Hypot(float64(set.Offset.X), float64(set.Offset.Y)) * side / float64(max(smallest, 1))
		reach = max(reach, side*math.Sqrt2+offset) // the diagonal, for a tile that is turned
	}
	return reach + cell
}

func (t *TileMap) size() int64 {
	const cell, object = 4, 256
	total := t.own.size()
	for l := range t.layers {
		total += object * int64(1+len(l.Objects))
		for _, chunk := range l.Chunks {
			total += cell * int64(len(chunk.Cells))
		}
	}
	return total
}
