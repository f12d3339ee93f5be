package aseprite

import (
	"image"
	"math"
)

const (
	// maxSheetSide is a size of texture that phones and browsers can be relied on to take.
	maxSheetSide = 4096
	// gap keeps a filtered frame from picking up its neighbour's edge.
	gap = 1
)

// A place is where a frame lies.
type place struct {
	sheet int
	rect  image.Rectangle
}

// layOut puts pictures of one size in rows, on sheets that are nearly square.
func layOut(count int, size image.Point) (sheets []image.Point, places []place) {
	pitch := size.Add(image.Pt(gap, gap))
	maxColumns, maxRows := max(1, (maxSheetSide+gap)/pitch.X), max(1, (maxSheetSide+gap)/pitch.Y)
	for len(places) < count {
		n := min(count-len(places), maxColumns*maxRows)
		square := int(math.Ceil(math.Sqrt(float64(n) * float64(pitch.Y) / float64(pitch.X))))
		rows := min(divideUp(n, min(square, maxColumns)), maxRows)
		columns := divideUp(n, rows)
		for i := range n {
			corner := image.Pt(i%columns*pitch.X, i/columns*pitch.Y)
			places = append(places, place{len(sheets), image.Rectangle{Max: size}.Add(corner)})
		}
		sheets = append(sheets, image.Pt(columns*pitch.X-gap, divideUp(n, columns)*pitch.Y-gap))
	}
	return sheets, places
}

func divideUp(a, b int) int { return (a + b - 1) / b }
