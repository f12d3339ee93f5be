// Package aseprite loads Aseprite's own files, so that a sprite needs no export
// and saving it shows in the game.
//
//	err := m.Install(aseprite.Module())
//	hero, err := assets.Load[*atlas.Atlas](m, "sprites/hero.aseprite").Wait(ctx)
//	walk, ok := hero.Animation("walk")
//	frame := hero.Frames[walk.At(elapsed)]
//
// A file can be loaded as any of these:
//
//   - *[atlas.Atlas], which is also what [assets.LoadAny] gives
//   - *[image.RGBA], the first frame with premultiplied alpha
//   - *[image.NRGBA], the first frame with straight alpha
//
// The atlas is the one that Aseprite's export would give, untrimmed: a frame for each
// of the timeline, named as in "hero 0.aseprite"; an animation for each tag; the slices
// with their pivots; and the user data. Its sheets have no Path. They are at most 4,096
// pixels a side unless one frame is larger, with a transparent pixel between frames.
// Frames whose cels are all linked share a rectangle.
//
// Frames are drawn as Aseprite shows them, in RGBA, grey or indexed colour, with groups,
// opacity, z-index, tilemaps and every blend mode. Hidden layers are left out unless
// [Params] picks them; reference layers always are. The colour profile and the pixel
// aspect ratio are not applied. A picture also takes [images.Params].
//
// Values are shared between all who load them: read them from any goroutine, and never
// change them. With [assets.Options.CacheDir], they are kept between runs.
package aseprite

import (
	"cmp"
	"errors"
	"image"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/loaders/atlas"
	"github.com/larder-go/larder/loaders/images"
	"github.com/larder-go/larder/loaders/internal/canvas"
	"github.com/larder-go/larder/loaders/internal/pixels"
)

// Params pick the layers that are drawn. Pass them with [assets.With].
//
// Each field lists names, separated by commas. A name means every layer or group that has
// it, and "body/arm" only those in a group "body". One that means none fails the load.
type Params struct {
	// Layers, if not empty, are the only layers that are drawn, even if they are hidden.
	// A group brings its members that are not hidden.
	Layers string
	// Without are layers and groups to leave out.
	Without string
}

// Limits bound one file. They are checked before any pixel is decoded, and a file past one
// fails with [assets.ErrTooLarge]. A field that is not positive means its default.
type Limits struct {
	// MaxPixels bounds the sheets together, and apart from them what drawing holds: the tilesets,
	// the largest cel and the groups in hand. The default is 134,217,728, or 512 MiB. However
	// high it is set, it stops at 2^31, and at 2^27 where addresses have 32 bits.
	MaxPixels int
	// MaxDrawnPixels bounds the work: the pixels of all cels that are drawn, over all frames.
	// The default is 1,073,741,824.
	MaxDrawnPixels int64
	// MaxValues bounds the layers, cels, tags, slice keys, properties and steps of
	// animations together. Each 64 bytes of their text are one more. The default is 524,288.
	MaxValues int
}

// Module returns the module "aseprite", for .aseprite and .ase files, with the default limits.
func Module() assets.Module { return ModuleWith(Limits{}) }

// ModuleWith is [Module] with other limits.
func ModuleWith(limits Limits) assets.Module {
	return assets.Module{Name: "aseprite", OnLoad: limits.withDefaults().register}
}

func (l Limits) withDefaults() Limits {
	l.MaxPixels = int(canvas.Limit(int64(cmp.Or(max(l.MaxPixels, 0), 1<<27))))
	l.MaxDrawnPixels = cmp.Or(max(l.MaxDrawnPixels, 0), 1<<30)
	l.MaxValues = cmp.Or(max(l.MaxValues, 0), 1<<19)
	return l
}

func (l Limits) register(m *assets.Manager) error {
	return errors.Join(
		assets.Register(m, loader(l, l.loadAtlas,
			func(a *atlas.Atlas) *atlas.Atlas { return a },
			func(a *atlas.Atlas) *atlas.Atlas { return a })),
		assets.Register(m, pictureLoader[image.RGBA](l, pixels.Premultiplied)),
		assets.Register(m, pictureLoader[image.NRGBA](l, pixels.Straight)),
	)
}

// loader measures and stores a value as the atlas that view makes of it.
func loader[T any](l Limits, load func(*assets.LoadContext) (T, error), view func(T) *atlas.Atlas, from func(*atlas.Atlas) T) assets.Loader[T] {
	return assets.Loader[T]{
		Extensions: []string{".aseprite", ".ase"},
		Load:       load,
		Size:       func(v T) int64 { return view(v).Size() },
		Cache:      codec(l, view, from),
	}
}

func pictureLoader[P image.RGBA | image.NRGBA](l Limits, form pixels.Alpha) assets.Loader[*P] {
	load := func(c *assets.LoadContext) (*P, error) {
		picture, err := l.loadPicture(c, form)
		if err != nil {
			return nil, err
		}
		return new(P(*pixels.Fit(picture, assets.Params[images.Params](c).MaxSize, form))), nil
	}
	return loader(l, load,
		func(p *P) *atlas.Atlas { return &atlas.Atlas{Sheets: []atlas.Sheet{{Image: new(image.RGBA(*p))}}} },
		func(a *atlas.Atlas) *P { return new(P(*a.Sheets[0].Image)) })
}
