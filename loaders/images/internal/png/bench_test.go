package png

import (
	"bytes"
	"compress/zlib"
	"image"
	"image/draw"
	stdpng "image/png"
	"io"
	"testing"

	kzlib "github.com/klauspost/compress/zlib"

	"github.com/larder-go/larder/internal/testkit/corpus"
	"github.com/larder-go/larder/loaders/internal/inflate"
	"github.com/larder-go/larder/loaders/internal/pixels"
	"github.com/larder-go/larder/loaders/internal/simd"
)

// each times one pass of f over n files.
func each(b *testing.B, name string, n int, f func(i int) error) {
	b.Run(name, func(b *testing.B) {
		for b.Loop() {
			for i := range n {
				if err := f(i); err != nil {
					b.Fatal(err)
				}
			}
		}
	})
}

func BenchmarkDecode(b *testing.B) {
	for _, game := range []string{"supertux", "pingus"} {
		_, files := readAll(b, corpus.Game(b, game))
		each(b, game+"/standard", len(files), func(i int) error {
			m, err := stdpng.Decode(bytes.NewReader(files[i]))
			if _, done := m.(*image.RGBA); err == nil && !done {
				draw.Draw(image.NewRGBA(m.Bounds()), m.Bounds(), m, image.Point{}, draw.Src)
			}
			return err
		})
		simd.EachForm(func(form string) {
			each(b, game+"/"+form, len(files), func(i int) error {
				_, err := Decode(files[i], noLimit, pixels.Premultiplied)
				return err
			})
		})
	}
}

func BenchmarkInflate(b *testing.B) {
	_, files := readAll(b, corpus.Game(b, "supertux"))
	var streams, outputs [][]byte
	var buffer []byte
	for _, data := range files {
		var f file
		if err := f.parse(data, noLimit); err != nil {
			b.Fatal(err)
		}
		if !f.interlaced {
			buffer = resize(buffer, f.height*(1+f.rowSize()))
			streams, outputs = append(streams, bytes.Join(f.data, nil)), append(outputs, buffer)
		}
	}
	for name, open := range map[string]func(io.Reader) (io.ReadCloser, error){"standard": zlib.NewReader, "klauspost": kzlib.NewReader} {
		r, err := open(bytes.NewReader(streams[0]))
		if err != nil {
			b.Fatal(err)
		}
		each(b, name, len(streams), func(i int) error {
			if err := r.(zlib.Resetter).Reset(bytes.NewReader(streams[i]), nil); err != nil {
				return err
			}
			_, err := io.ReadFull(r, outputs[i])
			return err
		})
	}
	var d inflate.Decoder
	simd.EachForm(func(form string) {
		each(b, form, len(streams), func(i int) error { return d.Zlib(outputs[i], streams[i]) })
	})
}
