package tiled

import (
	"bytes"
	"errors"
	"fmt"
	"image"
	"image/color"
	"path"
	"slices"
	"strings"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/loaders/images"
)

// startReferences requests every file that root names, so that they load side by side.
func (b *builder) startReferences(root *element) {
	var starts []func()
	seen := map[string]bool{}
	add := func(e *element, ref string, start func()) {
		if ref != "" && !seen[ref] && b.ok(e, b.values.Spend(fileCost)) && b.resolve(e, ref) != "" {
			seen[ref], starts = true, append(starts, start)
		}
	}
	root.walk(func(e *element) {
		switch source, template := e.string("source", ""), e.string("template", ""); {
		case e.name == "tileset" && e != root:
			add(e, source, func() { b.requireTileset(source) })
		case e.name == "object":
			add(e, template, func() { b.requireTemplate(template) })
		case e.name == "image" && !b.params.SkipImages:
			add(e, source, func() { assets.Require[*image.RGBA](b.c, source) })
		}
	})
	for i := 0; i < len(starts) && b.err == nil; i++ {
		starts[i]()
	}
}

// resolve returns a reference's path from the source's root, or "" after a failure.
func (b *builder) resolve(e *element, reference string) string {
	name, err := b.c.Resolve(reference)
	if strings.HasPrefix(reference, ":/") || strings.HasPrefix(reference, "qrc:") {
		name, err = "", errors.New("it is no file, but is built into the Tiled editor, as for a map of automapping rules")
	}
	if err != nil {
		b.fail(e, "%q: %w", reference, err)
	}
	return name
}

// pathOutside spells a reference that leaves the source as if from its root.
func (b *builder) pathOutside(reference string) string {
	reference = strings.ReplaceAll(reference, `\`, "/")
	if first, _, _ := strings.Cut(reference, "/"); first == "" || strings.HasSuffix(first, ":") {
		return reference
	}
	return path.Join(path.Dir(b.c.Path()), reference)
}

func (b *builder) requireTileset(ref string) assets.Dep[*Tileset] {
	return assets.Require[*Tileset](b.c, ref, b.passOn)
}

func (b *builder) requireTemplate(ref string) assets.Dep[*Template] {
	return assets.Require[*Template](b.c, ref, b.passOn)
}

// await returns a required value, or nil after a failure.
func await[T any](b *builder, e *element, dep assets.Dep[*T]) *T {
	if b.err != nil {
		return nil
	}
	value, err := dep.Wait()
	if !b.ok(e, err) {
		return nil
	}
	return value
}

// image builds an <image>. It returns nil if there is none, or after a failure.
func (b *builder) image(e *element) *Image {
	source := e.string("source", "")
	if b.err != nil || source == "" && e.child("data") == nil {
		return nil
	}
	img := Image{Width: b.count(e, "width", 0), Height: b.count(e, "height", 0), Transparent: b.color(e, "trans", color.NRGBA{})}
	if source == "" {
		img.Pixels = b.embeddedPixels(e)
		return b.finishImage(e, img)
	}
	needsPixels := !b.params.SkipImages || img.Width == 0 || img.Height == 0
	if _, err := b.c.Resolve(source); err != nil && !needsPixels {
		img.Path = b.pathOutside(source)
	} else if img.Path = b.resolve(e, source); b.err != nil {
		return nil
	}
	declared := img
	if b.images[declared] == nil {
		if !b.params.SkipImages {
			img.Pixels = await(b, e, assets.Require[*image.RGBA](b.c, source))
		} else if needsPixels {
			img.Pixels = b.passingPixels(e, source)
		}
		b.images[declared] = b.finishImage(e, img)
	}
	return b.images[declared]
}

// passingPixels decodes a picture for its size alone. As a dependency it would stay in memory.
func (b *builder) passingPixels(e *element, source string) (pixels *image.RGBA) {
	data, err := b.c.ReadFile(source)
	if err == nil {
		pixels, err = assets.Convert[*image.RGBA](b.c, path.Ext(source), data)
	}
	if err != nil {
		b.ok(e, fmt.Errorf("%s: %w", source, err))
	}
	return pixels
}

func (b *builder) finishImage(e *element, img Image) *Image {
	if b.err != nil {
		return nil
	}
	if img.Pixels != nil {
		img.Width, img.Height = img.Pixels.Rect.Dx(), img.Pixels.Rect.Dy()
	}
	if b.params.SkipImages && img.Path != "" {
		img.Pixels = nil
	}
	if img.ownsPixels() && !b.ok(e, b.pixels.Spend(int64(img.Width)*int64(img.Height))) {
		return nil
	}
	if img.Pixels != nil && img.Transparent.A != 0 {
		img.Pixels = withoutColor(img.Pixels, img.Transparent)
	}
	return &img
}

// ownsPixels reports whether the pixels are not those of another asset.
func (img *Image) ownsPixels() bool {
	return img != nil && img.Pixels != nil && (img.Path == "" || img.Transparent.A != 0)
}

// checkEmbeddedSizes refuses pictures that are together past the limit before any is decoded.
func (b *builder) checkEmbeddedSizes(root *element) {
	trial := b.pixels
	root.walk(func(e *element) {
		if b.err == nil && e.name == "image" && e.string("source", "") == "" && e.child("data") != nil {
			data, _ := decodeBase64(e.child("data").text) // building the image reports a fault
			b.ok(e, trial.Spend(images.DeclaredPixels(data)))
		}
	})
}

func (b *builder) embeddedPixels(e *element) *image.RGBA {
	data, err := decodeBase64(e.child("data").text)
	if !b.ok(e, err) {
		return nil
	}
	pixels, err := assets.Convert[*image.RGBA](b.c, "."+strings.TrimPrefix(e.string("format", "png"), "."), data)
	if err != nil {
		b.ok(e, fmt.Errorf("embedded image: %w", err))
	}
	return pixels
}

func withoutColor(shared *image.RGBA, c color.NRGBA) *image.RGBA {
	own := *shared
	own.Pix = bytes.Clone(shared.Pix)
	key := [4]byte{c.R, c.G, c.B, 255}
	for pixel := range slices.Chunk(own.Pix, 4) {
		if bytes.Equal(pixel, key[:]) {
			clear(pixel)
		}
	}
	return &own
}
