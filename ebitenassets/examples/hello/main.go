// Hello is a whole game. Run it in this folder, and edit the files in content while it runs.
package main

import (
	"embed"
	"log"

	"github.com/hajimehoshi/ebiten/v2"
	"github.com/hajimehoshi/ebiten/v2/inpututil"
	"github.com/hajimehoshi/ebiten/v2/text/v2"
	ea "github.com/larder-go/larder/ebitenassets"
)

//go:embed content
var embedded embed.FS

type game struct {
	update func()
	draw   func(screen *ebiten.Image)
}

func (g game) Update() error              { g.update(); return nil }
func (g game) Draw(screen *ebiten.Image)  { g.draw(screen) }
func (g game) Layout(_, _ int) (int, int) { return 320, 240 }

func main() {
	content, err := ea.Open("content", embedded, nil)
	if err != nil {
		log.Fatal(err)
	}
	defer content.Close()
	meadow, cottage := ea.LoadMap(content, "meadow.tmx"), ea.LoadImage(content, "cottage.png")
	hero, font := ea.LoadSprite(content, "hero.aseprite"), ea.LoadFont(content, "Go-Bold.ttf")
	dusk, chime := ea.LoadShader(content, "dusk.kage"), ea.LoadEffect(content, "chime.wav")
	ea.LoadMusic(content, "theme.ogg").Play()

	scene := ebiten.NewImage(320, 240)
	update := func() {
		content.Update()
		if inpututil.IsKeyJustPressed(ebiten.KeySpace) {
			chime.Play(1)
		}
	}
	draw := func(screen *ebiten.Image) {
		meadow.Draw(scene, ea.View{Elapsed: content.Elapsed()})
		cottage.Draw(scene, new(at(200, 60)))
		hero.Draw(scene, "walk-side", content.Elapsed(), new(at(content.Elapsed().Milliseconds()/25%320, 140)))
		dusk.Draw(screen, scene, nil)
		text.Draw(screen, " Hello! Press Space.", font.Face(20), nil)
		content.DrawFailures(screen)
	}
	if err := ebiten.RunGame(game{update, draw}); err != nil {
		log.Fatal(err)
	}
}

func at(x, y int64) (options ebiten.DrawImageOptions) {
	options.GeoM.Translate(float64(x), float64(y))
	return options
}
