package main

import (
	"cmp"
	"image/color"
	"math"
	"slices"
	"time"

	"github.com/hajimehoshi/ebiten/v2"

	"github.com/larder-go/larder/ebitenassets"
	"github.com/larder-go/larder/examples/game/internal/world"
	"github.com/larder-go/larder/loaders/tiled"
)

// footing is how far above the bottom of its frame a sprite stands.
const footing = 4

// A view draws the world.
type view struct {
	scene    *ebiten.Image // before lighting
	camera   world.Vec
	standing []figure
}

// A figure is an actor, or a tile object of the map. The deepest is drawn last.
type figure struct {
	actor
	layer  *tiled.Layer
	object *tiled.Object // nil for an actor
	depth  float64
}

// An actor is a moment of an animation, with its place on the screen.
type actor struct {
	sprite    ebitenassets.Sprite
	animation string
	elapsed   time.Duration
	options   ebiten.DrawImageOptions
}

func (a *actor) draw(to *ebiten.Image) { a.sprite.Draw(to, a.animation, a.elapsed, &a.options) }

func newView() *view { return &view{scene: ebiten.NewImage(screenWidth, screenHeight)} }

func (v *view) draw(screen *ebiten.Image, l *level, s *stage, w *world.World, t *world.Tuning) {
	follow := func(at, size, window float64) float64 { return math.Round(max(0, min(at-window/2, size-window))) }
	v.camera = world.Vec{X: follow(w.Hero.At.X, s.layout.Size.X, screenWidth), Y: follow(w.Hero.At.Y-16, s.layout.Size.Y, screenHeight)}
	elapsed := time.Duration(w.Tick) * time.Second / world.TicksPerSecond

	v.scene.Fill(color.Black)
	v.standing = v.standing[:0]
	camera := ebitenassets.View{X: v.camera.X, Y: v.camera.Y, Elapsed: elapsed}
	v.drawMap(s, camera)
	v.addActors(l, s, w, elapsed)
	slices.SortStableFunc(v.standing, func(a, b figure) int { return cmp.Compare(a.depth, b.depth) })
	for _, f := range v.standing {
		if f.object != nil {
			s.DrawObject(v.scene, f.layer, f.object, camera)
		} else {
			f.draw(v.scene)
		}
	}

	lighting, haveShader := l.lighting.Get()
	ambient, haveAmbient := t.Ambient[s.Map.Properties["ambient"].Value]
	if !haveShader || !haveAmbient {
		screen.DrawImage(v.scene, nil)
		return
	}
	lights := append(slices.Clone(s.layout.Lights), world.Light{At: w.Hero.At, Radius: t.Hero.LanternRadius, Color: t.Hero.Lantern.NRGBA})
	for _, food := range w.Remaining() {
		lights = append(lights, world.Light{At: food.At.Plus(world.Vec{Y: -6}, 1), Radius: 20, Color: color.NRGBA{130, 110, 70, 255}})
	}
	lighting.apply(screen, v.scene, v.camera, ambient.NRGBA, lights, w.Tick)
}

// drawMap draws the flat layers, and keeps tile objects to be sorted with the actors.
func (v *view) drawMap(s *stage, camera ebitenassets.View) {
	for layer := range s.Map.AllLayers() {
		if !layer.Visible || layer.Kind == tiled.GroupLayer {
			continue
		}
		if layer.Kind != tiled.ObjectLayer {
			s.DrawLayer(v.scene, layer, camera)
		}
		for _, o := range layer.Objects {
			if o.Visible && o.Shape == tiled.ShapeTile {
				v.standing = append(v.standing, figure{layer: layer, object: o, depth: o.Y + layer.Offset.Y - footing})
			}
		}
	}
}

func (v *view) addActors(l *level, s *stage, w *world.World, elapsed time.Duration) {
	add := func(sprite ebitenassets.Sprite, animation string, at world.Vec, mirrored bool, phase int) *figure {
		a := stand(sprite, animation, elapsed+time.Duration(phase)*170*time.Millisecond, at.Plus(v.camera, -1), mirrored)
		v.standing = append(v.standing, figure{actor: a, depth: at.Y})
		return &v.standing[len(v.standing)-1]
	}
	things, remaining, exit := l.things, w.Remaining(), "exit-shut"
	if len(remaining) == 0 {
		exit = "exit-open"
	}
	for _, at := range s.layout.Exits {
		add(things, exit, at.Plus(world.Vec{Y: 6}, 1), false, 0).depth = math.Inf(-1) // it lies flat
	}
	for _, food := range remaining {
		add(things, food.Kind, food.At, false, food.ID)
	}
	for _, e := range w.Enemies {
		sprite := things
		if e.Home.Kind == "slime" {
			sprite = l.slime
		}
		add(sprite, e.Home.Kind, e.At, e.At.X > w.Hero.At.X, e.Home.ID)
	}

	h, pose, facing := &w.Hero, "idle-", "down"
	if h.Walking || h.Dashing() {
		pose = "walk-"
	}
	if h.Facing.X != 0 {
		facing = "side"
	} else if h.Facing.Y < 0 {
		facing = "up"
	}
	if h.Dashing() {
		add(l.hero, pose+facing, h.At.Plus(h.Facing, -7), h.Facing.X < 0, 0).options.ColorScale.ScaleAlpha(0.35)
	}
	if f := add(l.hero, pose+facing, h.At, h.Facing.X < 0, 0); h.Safe/5%2 == 1 {
		f.options.ColorScale.Scale(1, 0.3, 0.3, 1)
	}
}

// stand puts an animation's feet on a point of the screen.
func stand(sprite ebitenassets.Sprite, animation string, elapsed time.Duration, at world.Vec, mirrored bool) actor {
	a, size := actor{sprite: sprite, animation: animation, elapsed: elapsed}, sprite.Size(animation, elapsed)
	place := &a.options.GeoM
	place.Translate(float64(-size.X/2), float64(footing-size.Y))
	if mirrored {
		place.Scale(-1, 1)
	}
	place.Translate(math.Round(at.X), math.Round(at.Y))
	return a
}
