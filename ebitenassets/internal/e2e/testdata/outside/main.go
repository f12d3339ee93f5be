// Outside is a game in a module of its own. It makes its audio context after it has asked for a sound.
package main

import (
	"fmt"
	"log"

	"github.com/hajimehoshi/ebiten/v2"
	"github.com/hajimehoshi/ebiten/v2/audio"
	"github.com/larder-go/larder/ebitenassets"
)

type game struct {
	content *ebitenassets.Content
	meadow  ebitenassets.Map
	chime   ebitenassets.Effect
	ticks   int
}

func (g *game) Update() error {
	g.content.Update()
	if samples, ok := g.chime.Get(); ok && g.ticks%30 == 0 {
		fmt.Println("rate", samples.SampleRate)
		g.chime.Play(1)
	}
	g.ticks++
	return nil
}

func (g *game) Draw(screen *ebiten.Image)  { g.meadow.Draw(screen, ebitenassets.View{}) }
func (g *game) Layout(_, _ int) (int, int) { return 320, 240 }

func main() {
	content, err := ebitenassets.Open("content", nil, nil)
	if err != nil {
		log.Fatal(err)
	}
	g := &game{content: content, meadow: ebitenassets.LoadMap(content, "meadow.tmx"), chime: ebitenassets.LoadEffect(content, "chime.wav")}
	audio.NewContext(44100)
	log.Fatal(ebiten.RunGame(g))
}
