package ebitenassets

import (
	"fmt"
	"image"
	"image/color"
	"strings"

	"github.com/hajimehoshi/ebiten/v2"

	"github.com/larder-go/larder/assets"
)

var (
	failurePanel = color.RGBA{0x5e, 0x1b, 0x34, 255}
	failureFile  = color.RGBA{0xfd, 0xe0, 0x73, 255}
)

// DrawFailures lists the files that are broken now, each with its cause, over at most the
// top half of dst. With none it draws nothing. Call it last in the game's Draw.
// Its font is built in, and has only ASCII.
func (c *Content) DrawFailures(dst *ebiten.Image) {
	failures := c.Manager.Failures()
	if len(failures) == 0 {
		return
	}
	const margin, widthForEachZoom = 3, 640
	font, bounds := builtInGlyphs(), dst.Bounds()
	zoom, lineHeight := max(1, bounds.Dx()/widthForEachZoom), font.Font.LineHeight
	room := bounds.Size().Div(zoom).Sub(image.Pt(2*margin, 2*margin))
	lines := failureLines(failures, max(1, room.X/font.Font.Width("x")), max(3, room.Y/2/lineHeight))

	panel := bounds
	panel.Max.Y = panel.Min.Y + zoom*(len(lines)*lineHeight+2*margin)
	dst.SubImage(panel).(*ebiten.Image).Fill(failurePanel)
	for i, line := range lines {
		var o ebiten.DrawImageOptions
		o.GeoM.Translate(margin, float64(margin+i*lineHeight))
		o.GeoM.Scale(float64(zoom), float64(zoom))
		o.GeoM.Translate(float64(bounds.Min.X), float64(bounds.Min.Y))
		if line.heading {
			o.ColorScale.ScaleWithColor(failureFile)
		}
		font.Draw(dst, line.text, &o)
	}
}

type failureLine struct {
	text    string
	heading bool
}

// failureLines fits the failures in so many columns and rows, and counts those that are left out.
func failureLines(failures []*assets.Error, columns, rows int) (lines []failureLine) {
	const mostForOne = 5
	for i, f := range failures {
		cause := f.Err.Error()
		if f.Suggestion != "" {
			cause += "; did you mean " + f.Suggestion + "?"
		}
		entry := appendWrapped(appendWrapped(nil, f.Path, true, columns, 2), cause, false, columns, mostForOne)
		left := rows - len(lines)
		if i < len(failures)-1 {
			left-- // for the count
		}
		if i > 0 && len(entry) > left {
			return append(lines, failureLine{fmt.Sprintf("and %d more", len(failures)-i), true})
		}
		lines = append(lines, entry[:min(len(entry), left)]...)
	}
	return lines
}

// appendWrapped adds at most so many lines of text, broken at spaces where it can be.
func appendWrapped(lines []failureLine, text string, heading bool, columns, most int) []failureLine {
	rest := []rune(strings.Join(strings.Fields(text), " "))
	for ; len(rest) > 0 && most > 0; most-- {
		end := min(len(rest), columns)
		for space := end; end < len(rest) && space > columns/2; space-- {
			if rest[space] == ' ' {
				end = space + 1
				break
			}
		}
		lines, rest = append(lines, failureLine{strings.TrimSpace(string(rest[:end])), heading}), rest[end:]
	}
	return lines
}
