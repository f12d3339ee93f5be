package models

import (
	"cmp"
	"encoding/json"
	"image"
	"maps"
	"slices"
	"sync"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/internal/quota"
	"github.com/larder-go/larder/loaders/images"
)

// An imageUse is a picture of the file, and who is to decode it.
type imageUse struct {
	image    int
	byCaller bool
}

// pendingImage is a picture that some texture uses.
type pendingImage struct {
	path, encoded string
	pixels        func() (*image.NRGBA, error)
}

// source picks a texture's picture: that of an extension which the caller handles, or else
// the plain one, which where there are two is WebP's fallback and as good.
func (r *gltfReader) source(t *gltfTexture) imageUse {
	of := func(extension string) int {
		var data struct{ Source *reference }
		if json.Unmarshal(t.Extensions[extension], &data) != nil { // it is not there, or is about something else
			return None
		}
		return r.optional("image", data.Source, len(r.file.Images))
	}
	for _, name := range slices.Sorted(maps.Keys(t.Extensions)) {
		if name != webP && r.params.accepts(name) && of(name) != None {
			return imageUse{of(name), true}
		}
	}
	if i := r.optional("image", t.Source, len(r.file.Images)); i != None {
		return imageUse{image: i}
	}
	return imageUse{image: of(webP)}
}

// startImages requests the external pictures, which then load while the geometry is
// decoded, and checks the size of the embedded ones before any is decoded.
// It returns the picture of each texture.
func (r *gltfReader) startImages() map[*gltfTexture]textureImage {
	pending := map[imageUse]pendingImage{}
	pictures := map[*gltfTexture]textureImage{}
	trial := r.pixels
	r.ok(r.values.Spend(fileCost * int64(len(r.file.Images))))
	for i := range r.file.Textures {
		t, use := &r.file.Textures[i], imageUse{image: None}
		r.within("texture", i, func() { use = r.source(t) })
		if _, started := pending[use]; !started && use.image != None {
			r.within("image", use.image, func() { pending[use] = r.startImage(use, &trial) })
		}
		pictures[t] = textureImage{use.image, pending[use]}
	}
	return pictures
}

// textureImage is a texture's picture, with its index in the file or None.
type textureImage struct {
	index int
	pendingImage
}

func (r *gltfReader) startImage(use imageUse, trial *quota.Quota) pendingImage {
	var data []byte
	switch g := r.file.Images[use.image]; {
	case isDataURI(g.URI):
		data = r.dataURI(g.URI)
	case g.URI == "":
		data, _ = r.view(g.BufferView)
	default:
		return r.externalImage(r.filePath(g.URI), use.byCaller || r.params.SkipImages)
	}
	if use.byCaller {
		if !r.ok(r.bytes.Spend(int64(len(data)))) {
			return pendingImage{}
		}
		return pendingImage{encoded: string(data)}
	}
	r.ok(trial.Spend(images.DeclaredPixels(data)))
	return pendingImage{pixels: sync.OnceValues(func() (*image.NRGBA, error) { return r.embeddedImage(data) })}
}

func (r *gltfReader) externalImage(name string, skip bool) pendingImage {
	if r.err != nil {
		return pendingImage{}
	}
	name, path, err := r.locate(name)
	if skip && err != nil {
		r.note("a texture lies outside the source, so it has no path", "error", err)
	}
	if skip || !r.ok(err) {
		return pendingImage{path: path}
	}
	return pendingImage{path: path, pixels: assets.Require[*image.NRGBA](r.c, name).Wait}
}

// embeddedImage ignores the declared type, since a picture is recognised by its content.
func (r *gltfReader) embeddedImage(data []byte) (*image.NRGBA, error) {
	pixels, err := assets.Convert[*image.NRGBA](r.c, ".png", data)
	if err != nil {
		return nil, err
	}
	return pixels, r.pixels.Spend(int64(pixels.Rect.Dx()) * int64(pixels.Rect.Dy()))
}

func (r *gltfReader) texture(g *gltfTexture, picture textureImage) *Texture {
	t := &Texture{Name: g.Name, Path: picture.path, Encoded: picture.encoded, WrapU: Repeat, WrapV: Repeat}
	if i := r.optional("sampler", g.Sampler, len(r.file.Samplers)); i != None {
		s := r.file.Samplers[i]
		t.WrapU, t.WrapV = cmp.Or(Wrap(r.setting(s.WrapS)), Repeat), cmp.Or(Wrap(r.setting(s.WrapT)), Repeat)
		t.MagFilter, t.MinFilter = Filter(r.setting(s.MagFilter)), Filter(r.setting(s.MinFilter))
	}
	if picture.index == None {
		r.note("a texture has no picture that can be read")
		return t
	}
	t.Name = cmp.Or(t.Name, r.file.Images[picture.index].Name)
	if picture.pixels != nil {
		r.within("image", picture.index, func() {
			var err error
			t.Pixels, err = picture.pixels()
			r.ok(err)
		})
	}
	return t
}

// setting returns one of a sampler's numbers, or 0 if it is not set.
func (r *gltfReader) setting(value *reference) int {
	if !r.given("sampler's setting", value) {
		return 0
	}
	return int(*value)
}
