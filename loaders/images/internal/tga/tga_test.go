package tga

import (
	"image"
	"image/color"
	"slices"
	"testing"

	"github.com/larder-go/larder/internal/testkit/corpus"
	pt "github.com/larder-go/larder/loaders/images/internal/picturetest"
)

var decode = pt.Decoder(Decode)

// file returns a 2x2 picture with an identifier, and a colour map that starts at index 5 if there is one.
func file(kind, depth, descriptor byte, colorMap []byte, pixels ...byte) []byte {
	header := []byte{2, byte(min(len(colorMap), 1)), kind, 5, 0, byte(len(colorMap) / 3), 0, 24, 0, 0, 0, 0, 2, 0, 2, 0, depth, descriptor}
	return slices.Concat(header, []byte("id"), colorMap, pixels)
}

func withAttributes(file []byte, attributes byte) []byte {
	return slices.Concat(file, make([]byte, 494), []byte{attributes, byte(len(file)), 0, 0, 0, 0, 0, 0, 0}, []byte("TRUEVISION-XFILE.\x00"))
}

var (
	bgr   = []byte{0, 0, 255, 0, 255, 0, 255, 0, 0, 0, 0, 0}
	rgbk  = pt.New(2, pt.Red, pt.Green, pt.Blue, pt.Black)
	faint = file(kindColor|kindRLE, 32, 0x28, nil, 0x83, 10, 20, 30, 40)

	cases = map[string]struct {
		file []byte
		want image.Image
	}{
		"top left":           {file(kindColor, 24, 0x20, nil, bgr...), rgbk},
		"bottom left":        {file(kindColor, 24, 0, nil, bgr...), pt.New(2, pt.Blue, pt.Black, pt.Red, pt.Green)},
		"top right":          {file(kindColor, 24, 0x30, nil, bgr...), pt.New(2, pt.Green, pt.Red, pt.Black, pt.Blue)},
		"unused colour map":  {file(kindColor, 24, 0x20, bgr[:3], bgr...), rgbk},
		"mapped":             {file(kindMapped, 8, 0x20, bgr, 5, 6, 7, 0), rgbk},
		"wide indices":       {file(kindMapped, 16, 0x20, bgr, 5, 0, 6, 0, 7, 0, 5, 1), rgbk},
		"15 bits":            {file(kindColor, 15, 0x20, nil, 0, 0x7c, 0xe0, 3, 0x1f, 0x80, 0, 0), rgbk},
		"one bit of alpha":   {file(kindColor, 16, 0x21, nil, 0, 0xfc, 0xe0, 0x83, 0x1f, 0x80, 0, 0), pt.New(2, pt.Red, pt.Green, pt.Blue, pt.Clear)},
		"run across rows":    {file(kindColor|kindRLE, 24, 0x20, nil, 0x82, 0, 0, 255, 0, 255, 0, 0), pt.New(2, pt.Red, pt.Red, pt.Red, pt.Blue)},
		"alpha left at zero": {file(kindColor|kindRLE, 32, 0x28, nil, 0x83, 0, 0, 255, 0), pt.New(2, pt.Red, pt.Red, pt.Red, pt.Red)},
	}
)

func TestEveryLayoutGivesItsPixels(t *testing.T) {
	for name, c := range cases {
		t.Run(name, func(t *testing.T) {
			pt.Equal(t, decode.Must(t, c.file), c.want)
			decode.Conforms(t, c.file)
		})
	}
}

func TestExtensionAreaSaysWhatAlphaMeans(t *testing.T) {
	for attributes, want := range []color.Color{
		color.NRGBA{30, 20, 10, 40}, color.NRGBA{30, 20, 10, 255}, color.NRGBA{30, 20, 10, 255},
		color.NRGBA{30, 20, 10, 40}, color.RGBA{30, 20, 10, 40}, color.NRGBA{30, 20, 10, 40},
	} {
		if got := decode.Must(t, withAttributes(faint, byte(attributes))).At(1, 1); got != want {
			t.Errorf("attributes type %d: got %#v, want %#v", attributes, got, want)
		}
	}
}

func TestCorpusEqualsItsReferences(t *testing.T) {
	dir := corpus.Dir(t, "tga")
	for name, reference := range map[string]string{
		"monochrome16_top_left": "monochrome16", "monochrome16_top_left_rle": "monochrome16",
		"monochrome8_bottom_left": "monochrome8", "monochrome8_bottom_left_rle": "monochrome8",
		"rgb24_bottom_left_rle": "rgb24.0", "rgb24_top_left": "rgb24.0", "rgb24_top_left_colormap": "rgb24.1",
		"rgb32_bottom_left": "rgb32.0", "rgb32_top_left_rle": "rgb32.0", "rgb32_top_left_rle_colormap": "rgb32.1",
	} {
		t.Run(name, func(t *testing.T) {
			pt.Equal(t, decode.Must(t, pt.Read(t, dir, name+".tga")), pt.PNG(t, dir, reference+".png"))
		})
	}
}

func TestOtherFilesDoNotMatch(t *testing.T) {
	for _, other := range []string{"", "some text that is long enough", "\x00\x00\x02\x00\x01\x00\x20\x20\x00\x00\x00\x00\x00\x00\xa8\x10\x00\x00", string(make([]byte, 64))} {
		if Match([]byte(other)) {
			t.Errorf("%q matches", other)
		}
	}
}

func FuzzDecode(f *testing.F) {
	for _, c := range cases {
		f.Add(c.file)
	}
	decode.Fuzz(f, withAttributes(faint, 4))
}
