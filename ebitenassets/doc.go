// Package ebitenassets gives an Ebitengine game its content: pictures, sprites, Tiled
// maps, fonts, shaders and sound. They come from a folder with hot reload while the
// game is developed, and from a copy in the program when it ships.
//
//	//go:embed content
//	var embedded embed.FS
//
//	type game struct {
//		content *ebitenassets.Content
//		hero    ebitenassets.Sprite
//	}
//
//	func (g *game) Update() error              { g.content.Update(); return nil }
//	func (g *game) Layout(_, _ int) (int, int) { return 320, 180 }
//
//	func (g *game) Draw(screen *ebiten.Image) {
//		g.hero.Draw(screen, "walk", g.content.Elapsed(), nil)
//		g.content.DrawFailures(screen)
//	}
//
//	func main() {
//		content, err := ebitenassets.Open("content", embedded, nil)
//		if err != nil {
//			log.Fatal(err)
//		}
//		defer content.Close()
//		hero := ebitenassets.LoadSprite(content, "hero.aseprite")
//		if err := ebiten.RunGame(&game{content, hero}); err != nil {
//			log.Fatal(err)
//		}
//	}
//
// [LoadSprite] and its like return at once, with an [assets.Handle]
// that also knows how to draw or play its value, and what to do while it has none.
// They take the options of [assets.Load], such as a pool or a priority. Each call is
// a request that lasts until it is unloaded, so make it once and not in every frame.
//
// Keep handles, not values: a value lasts until the next [Content.Update].
//
// Unless it says otherwise, a function or method is for the game's goroutine: call it before
// [ebiten.RunGame], or in Update or Draw.
package ebitenassets
