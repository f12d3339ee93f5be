package ebitenassets

import (
	"errors"
	"fmt"
	"strings"

	"github.com/hajimehoshi/ebiten/v2"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/loaders/shaders"
)

// A Shader is a request for a Kage shader.
type Shader struct{ assets.Handle[*ebiten.Shader] }

// LoadShader requests a Kage shader, which may have #include lines. A compiler's
// error names the file and the line as they were before those were expanded.
func LoadShader(c *Content, path string, opts ...assets.LoadOption) Shader {
	return Shader{load[*ebiten.Shader](c, shaderModule(), path, opts)}
}

// Draw draws src on dst through the shader, as its image 0, or plainly while there is no shader.
// With a nil src it shades a rectangle of dst's size. opts may be nil.
//
// Ebitengine panics if a uniform in opts has another size than the shader declares.
func (s Shader) Draw(dst, src *ebiten.Image, opts *ebiten.DrawRectShaderOptions) {
	var o ebiten.DrawRectShaderOptions
	if opts != nil {
		o = *opts
	}
	size := dst.Bounds().Size()
	if src != nil {
		o.Images[0], size = src, src.Bounds().Size()
	}
	if shader, ok := s.Get(); ok {
		dst.DrawRectShader(size.X, size.Y, shader, &o)
	} else if src != nil {
		dst.DrawImage(src, &ebiten.DrawImageOptions{GeoM: o.GeoM, ColorScale: o.ColorScale, Blend: o.Blend})
	}
}

func shaderModule() assets.Module {
	return module("shader", assets.Loader[*ebiten.Shader]{Load: loadShader, Free: (*ebiten.Shader).Deallocate}, shaders.Module())
}

// loadShader needs no OnMain: Ebitengine compiles Kage on any goroutine.
func loadShader(c *assets.LoadContext) (*ebiten.Shader, error) {
	source, err := assets.Decode[*shaders.Source](c)
	if err != nil {
		return nil, err
	}
	shader, err := ebiten.NewShader([]byte(source.Text))
	if err != nil {
		return nil, withOrigins(err, source)
	}
	return shader, nil
}

// withOrigins rewrites the "line:column:" that begins each of the compiler's messages.
func withOrigins(err error, source *shaders.Source) error {
	messages := strings.Split(err.Error(), "\n")
	for i, message := range messages {
		var line, column int
		if _, err := fmt.Sscanf(message, "%d:%d:", &line, &column); err != nil {
			continue
		}
		_, rest, _ := strings.Cut(message, ":")
		if file, fileLine := source.Origin(line); file != "" {
			messages[i] = fmt.Sprintf("%s:%d:%s", file, fileLine, rest)
		} else { // in what Ebitengine appends, as after an unclosed brace
			_, rest, _ = strings.Cut(rest, ":")
			messages[i] = fmt.Sprintf("%s: past its end:%s", source.Files[0], rest)
		}
	}
	return errors.New(strings.Join(messages, "\n"))
}
