package atlas_test

import (
	"image"
	"testing"

	"github.com/larder-go/larder/loaders/atlas"
	"github.com/larder-go/larder/loaders/internal/fixture"
)

func TestSheetsAsAnotherTypeKeepTheirBoundsAndNoPixels(t *testing.T) {
	env := fixture.New(t, fixture.Files{
		"a.png":  fixture.PNG(8, 4, 0),
		"a.json": `{"frames": {"wide": {"frame": {"x": 2, "y": 0, "w": 9, "h": 4}}}, "meta": {"image": "C:/art/a.png"}}`,
	}, atlas.Module())
	a := fixture.Load[*atlas.Atlas](env, "a.json", atlas.SheetsAs[*image.NRGBA]())
	fixture.Equal(t, "sheet", a.Sheets[0], atlas.Sheet{Path: "a.png", Image: &image.RGBA{Rect: image.Rect(0, 0, 8, 4)}})
	fixture.Equal(t, "the frame, cut to its sheet", a.Image(a.Frames[0]), image.NewRGBA(image.Rect(0, 0, 6, 4)))
}
