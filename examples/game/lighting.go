package main

import (
	"cmp"
	"fmt"
	"image/color"
	"math"
	"slices"

	"github.com/hajimehoshi/ebiten/v2"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/examples/game/internal/world"
)

// maxLights is the length of the shader's arrays.
const maxLights = 20

// lighting is a shader that is known to take the game's uniforms.
type lighting struct{ shader *ebiten.Shader }

// loadLighting tries the shader once. Ebitengine panics when a uniform has
// another size than it is given, which here is only a broken save.
func loadLighting(c *assets.LoadContext) (*lighting, error) {
	shader, err := assets.Require[*ebiten.Shader](c, "/"+c.Path()).Wait()
	if err != nil {
		return nil, err
	}
	l := &lighting{shader}
	return l, c.OnMain(func() (err error) {
		from, to := ebiten.NewImage(1, 1), ebiten.NewImage(1, 1)
		defer from.Deallocate()
		defer to.Deallocate()
		defer func() {
			if cause := recover(); cause != nil {
				err = fmt.Errorf("the shader does not fit the game: %v", cause)
			}
		}()
		l.apply(to, from, world.Vec{}, color.NRGBA{}, nil, 0)
		return nil
	})
}

// apply draws scene, lit by the lights nearest to the middle of the screen. It sorts lights.
func (l *lighting) apply(screen, scene *ebiten.Image, camera world.Vec, ambient color.NRGBA, lights []world.Light, tick int) {
	middle := camera.Plus(world.Vec{X: screenWidth, Y: screenHeight}, 0.5)
	slices.SortFunc(lights, func(a, b world.Light) int {
		return cmp.Compare(a.At.Distance(middle)-a.Radius, b.At.Distance(middle)-b.Radius)
	})
	places, colors := make([]float32, 3*maxLights), make([]float32, 3*maxLights)
	for i, light := range lights[:min(len(lights), maxLights)] {
		at := light.At.Plus(camera, -1)
		flicker := 1 + 0.025*math.Sin(float64(tick)/9+light.Radius)
		copy(places[3*i:], []float32{float32(at.X), float32(at.Y), float32(light.Radius * flicker)})
		copy(colors[3*i:], vec3(light.Color))
	}
	screen.DrawRectShader(scene.Bounds().Dx(), scene.Bounds().Dy(), l.shader, &ebiten.DrawRectShaderOptions{
		Images: [4]*ebiten.Image{scene},
		Uniforms: map[string]any{
			"Ambient": vec3(ambient), "Camera": []float32{float32(camera.X), float32(camera.Y)},
			"Lights": places, "Colors": colors,
		},
	})
}

func vec3(c color.NRGBA) []float32 {
	return []float32{float32(c.R) / 255, float32(c.G) / 255, float32(c.B) / 255}
}
