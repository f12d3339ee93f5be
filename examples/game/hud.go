package main

import (
	"fmt"
	"image/color"
	"strings"

	"github.com/hajimehoshi/ebiten/v2"
	"github.com/hajimehoshi/ebiten/v2/vector"

	"github.com/larder-go/larder/ebitenassets"
	"github.com/larder-go/larder/examples/game/internal/world"
)

const (
	margin      = 5
	lineHeight  = 11
	panelHeight = 17
)

// These colours are not in the tuning file, since they must work when it does not.
var (
	alarmPanel = color.NRGBA{0x5e, 0x1b, 0x34, 255}
	alarmEdge  = color.NRGBA{0xdc, 0x45, 0x45, 255}
	alarmFile  = color.NRGBA{0xfd, 0xe0, 0x73, 255}
	goodNews   = color.NRGBA{0x9c, 0xcc, 0x65, 255}
)

// plainTuning colours the loading screen until the real tuning is there.
var plainTuning = func() *world.Tuning {
	var t world.Tuning
	t.HUD.Panel.NRGBA = color.NRGBA{0x1d, 0x17, 0x29, 255}
	t.HUD.Text.NRGBA, t.HUD.Accent.NRGBA = color.NRGBA{255, 255, 255, 255}, alarmFile
	return &t
}()

// A hud draws one frame's text and panels.
type hud struct {
	screen *ebiten.Image
	font   ebitenassets.BitmapFont
	tuning *world.Tuning
}

func (h hud) width(text string) int { return h.font.Width(text) }

// text draws one line, and returns where it ends.
func (h hud) text(x, y int, text string, c color.Color) int {
	var options ebiten.DrawImageOptions
	options.ColorScale.ScaleWithColor(c)
	options.GeoM.Translate(float64(x), float64(y))
	h.font.Draw(h.screen, text, &options)
	return x + h.width(text)
}

func (h hud) box(x, y, width, height int, c color.Color) {
	vector.DrawFilledRect(h.screen, float32(x), float32(y), float32(width), float32(height), c, false)
}

// frame draws a box with an edge and cut corners.
func (h hud) frame(x, y, width, height int, fill, edge color.Color) {
	h.box(x+1, y, width-2, height, edge)
	h.box(x, y+1, width, height-2, edge)
	h.box(x+1, y+1, width-2, height-2, fill)
}

// blend returns the panel's colour with a share of the text's.
func (h hud) blend(share float64) color.NRGBA {
	mix := func(a, b uint8) uint8 { return uint8(float64(a)*(1-share) + float64(b)*share) }
	a, b := h.tuning.HUD.Panel, h.tuning.HUD.Text
	return color.NRGBA{mix(a.R, b.R), mix(a.G, b.G), mix(a.B, b.B), 255}
}

func (h hud) panel(x, y, width int) {
	h.frame(x, y, width, panelHeight, h.tuning.HUD.Panel, h.blend(0.3))
}

func (h hud) loading(path string, progress float64) {
	const width = 160
	colors, x, y := h.tuning.HUD, (screenWidth-width)/2, screenHeight/2
	h.screen.Fill(colors.Panel)
	label := "Loading " + path
	h.text((screenWidth-h.width(label))/2, y-14, label, colors.Text)
	h.frame(x, y, width, 8, colors.Panel, h.blend(0.3))
	h.box(x+2, y+2, int(progress*(width-4)), 4, colors.Accent)
}

// status shows the hearts, the food and the level's title.
func (h hud) status(things ebitenassets.Sprite, s *stage, w *world.World) {
	colors, hearts := h.tuning.HUD, h.tuning.Hero.Hearts
	icon := func(name string, x, y int) {
		f := stand(things, name, 0, world.Vec{X: float64(x), Y: float64(y)}, false)
		f.draw(h.screen)
	}
	h.panel(margin, margin, 8+hearts*11)
	for i := range hearts {
		name := "heart"
		if i >= hearts-w.Hero.Wounds {
			name = "heart-lost"
		}
		icon(name, margin+9+i*11, margin+13)
	}

	if food := s.layout.Food; len(food) > 0 {
		x, remaining := margin+11+hearts*11, len(w.Remaining())
		count := fmt.Sprintf("%d / %d", len(food)-remaining, len(food))
		if remaining == 0 {
			count = "The hatch is open!"
		}
		h.panel(x, margin, 23+h.width(count))
		icon(food[0].Kind, x+10, margin+16)
		h.text(x+19, margin+5, count, colors.Text)
	}

	if title := s.Map.Properties["title"].Value; title != "" {
		x := screenWidth - margin - h.width(title) - 11
		h.panel(x, margin, h.width(title)+11)
		h.text(x+6, margin+5, title, colors.Accent)
	}
}

func (h hud) keys(c *content) {
	mod := c.modName + " off"
	if c.modMounted {
		mod = c.modName + " on"
	}
	x, y := margin, screenHeight-lineHeight-1
	h.box(0, y, screenWidth, lineHeight+1, h.tuning.HUD.Panel)
	for _, hint := range [][2]string{{"Arrows", "walk"}, {"Space", "dash"}, {"N", "next level"}, {"M", mod}} {
		x = h.text(x, y+2, hint[0], h.tuning.HUD.Accent)
		x = h.text(x+4, y+2, hint[1], h.blend(0.7)) + 11
	}
}

// news stacks broken files from the bottom up, with the latest reload above them.
func (h hud) news(n *news) {
	const mostShown, width = 3, screenWidth - 2*margin
	y := screenHeight - lineHeight - 2
	for i, p := range n.problems[:min(len(n.problems), mostShown)] {
		heading := p.file
		if more := len(n.problems) - mostShown; i == mostShown-1 && more > 0 {
			heading += fmt.Sprintf(" (and %d more)", more)
		}
		lines := h.wrap(p.cause, width-12, 3)
		height := (1+len(lines))*lineHeight + 7
		y -= height + 2
		h.frame(margin, y, width, height, alarmPanel, alarmEdge)
		h.text(margin+6, y+5, heading, alarmFile)
		for j, line := range lines {
			h.text(margin+6, y+5+(j+1)*lineHeight, line, color.White)
		}
	}
	if len(n.reloaded) > 0 {
		names := strings.Join(n.reloaded, ", ")
		if len(n.reloaded) > 2 {
			names = fmt.Sprintf("%d files", len(n.reloaded))
		}
		y -= panelHeight + 2
		h.panel(margin, y, h.width("Reloaded "+names)+11)
		h.text(h.text(margin+6, y+5, "Reloaded ", goodNews), y+5, names, h.tuning.HUD.Text)
	}
}

// wrap breaks text into at most so many lines, at spaces where it can.
func (h hud) wrap(text string, width, most int) (lines []string) {
	rest := []rune(strings.Join(strings.Fields(text), " "))
	for len(rest) > 0 && len(lines) < most {
		end, space := 1, 0
		for ; end < len(rest) && h.width(string(rest[:end+1])) <= width; end++ {
			if rest[end] == ' ' {
				space = end + 1
			}
		}
		if end < len(rest) && space > 0 {
			end = space
		}
		lines, rest = append(lines, string(rest[:end])), rest[end:]
	}
	return lines
}
