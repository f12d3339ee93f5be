package main

import (
	"bytes"
	"fmt"
	"hash/crc32"
	"image"
	"image/draw"
	"image/png"
	"runtime"
	"time"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/loaders/images"
)

// decodePNG converts only where it must, and through image/draw's fast paths.
func decodePNG(data []byte) (*image.RGBA, error) {
	m, err := png.Decode(bytes.NewReader(data))
	if err != nil {
		return nil, err
	}
	if rgba, ok := m.(*image.RGBA); ok {
		return rgba, nil
	}
	rgba := image.NewRGBA(m.Bounds())
	draw.Draw(rgba, rgba.Rect, m, image.Point{}, draw.Src)
	return rgba, nil
}

func (l level) byHand(workers int) contender {
	return contender{"baseline", func() float64 {
		start := time.Now()
		loadByHand(l.dir, l.names, workers, decodePNG)
		return since(start)
	}}
}

// load checks, on every run, that Larder's pixels equal the baseline's.
func (l level) load() folderLoad[*image.RGBA] {
	sums := loadByHand(l.dir, l.names, runtime.GOMAXPROCS(0), func(data []byte) (uint32, error) {
		m, err := decodePNG(data)
		if err != nil {
			return 0, err
		}
		return crc32.ChecksumIEEE(m.Pix), nil
	})
	return folderLoad[*image.RGBA]{l.dir, l.names, images.Module(), nil, func(_ *assets.Manager, handles []assets.Handle[*image.RGBA]) {
		for i, h := range handles {
			expect(l.names[i]+": checksum of the pixels", crc32.ChecksumIEEE(h.Or(&image.RGBA{}).Pix), sums[i])
		}
	}}
}

func benchPNG(s *session) {
	l := s.level()
	work := fmt.Sprintf("%s PNG files", formatCount(len(l.names)))
	larder, baseline := l.load().contender(), l.byHand(runtime.GOMAXPROCS(0))
	fresh := inTurn(s.runs, freshHeap, larder, baseline)
	s.compare(work+" at start-up", fresh[0], "errgroup, `png.Decode`", fresh[1], goal{0.5, 0.33})
	used := inTurn(s.runs, usedHeap, larder, baseline)
	s.compare(work+" between levels", used[0], "errgroup, `png.Decode`", used[1], goal{0.5, 0.33})
}
