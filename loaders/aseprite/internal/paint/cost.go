package paint

import (
	"fmt"
	"image"

	"github.com/larder-go/larder/internal/quota"
	"github.com/larder-go/larder/loaders/aseprite/internal/ase"
)

// stepCost is what starting on a cel or a group weighs, in pixels.
const stepCost = 256

// Afford checks plans against two limits, in pixels: drawn for the work of them all,
// and held for the memory that a [Painter] takes beside the frames themselves.
func Afford(s *ase.Sprite, plans []Plan, drawn, held quota.Quota) (err error) {
	spend := func(q *quota.Quota, pixels int64, what string) {
		if err == nil {
			if err = q.Spend(pixels); err != nil {
				err = fmt.Errorf("%s: %w", what, err)
			}
		}
	}
	var largestCel, deepest int64
	counted := map[*ase.Tileset]bool{}
	for _, p := range plans {
		walk(p.steps, 0, func(t step, depth int) {
			work := area(s.Size)
			if c := t.cel; c != nil {
				largestCel, deepest = max(largestCel, area(c.Size)), max(deepest, int64(depth))
				work = max(area(c.Size), area(covered(s, c).Size()), int64(len(c.Data))/4)
				if set := tilesetOf(s, c); set != nil && !counted[set] {
					counted[set] = true
					spend(&held, min(area(set.TileSize), 1<<31)*set.Count, "the tilesets")
				}
			}
			spend(&drawn, work+stepCost, "drawing all layers of all frames")
		})
	}
	spend(&held, largestCel, "the largest cel")
	spend(&held, deepest*area(s.Size), "the groups")
	return err
}

func area(size image.Point) int64 { return int64(size.X) * int64(size.Y) }

// tilesetOf returns nil for a cel that is a picture, or whose tileset is missing.
func tilesetOf(s *ase.Sprite, c *ase.Cel) *ase.Tileset {
	if c.Tiles == nil {
		return nil
	}
	return s.Tilesets[s.Layers[c.Layer].Tileset]
}

// covered returns the part of the canvas that a cel lies on.
func covered(s *ase.Sprite, c *ase.Cel) image.Rectangle {
	size := c.Size
	if set := tilesetOf(s, c); set != nil {
		const beyond = 1 << 20 // any canvas, from any place
		size.X = int(min(int64(size.X)*int64(set.TileSize.X), beyond))
		size.Y = int(min(int64(size.Y)*int64(set.TileSize.Y), beyond))
	}
	return image.Rectangle{Max: size}.Add(c.At).Intersect(image.Rectangle{Max: s.Size})
}
