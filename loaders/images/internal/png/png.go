// Package png decodes PNG files straight to four bytes a pixel. It inflates the
// whole stream into a reused buffer, then unfilters and converts a few rows at a
// time while they are in the processor's cache. Interlaced and 16-bit files go to
// the standard decoder. Either way the pixels equal those of image/png.
package png

import (
	"bytes"
	"errors"
	"fmt"
	"image"
	stdpng "image/png"
	"sync"

	"github.com/larder-go/larder/loaders/internal/canvas"
	"github.com/larder-go/larder/loaders/internal/inflate"
	"github.com/larder-go/larder/loaders/internal/pixels"
)

// Match reports whether data begins like a PNG file, even one damaged in transfer.
func Match(data []byte) bool { return len(data) >= 4 && string(data[1:4]) == "PNG" }

// decoder is the memory that one decoding needs beside its result.
type decoder struct {
	file
	inflater inflate.Decoder
	colours  pixels.Palette
	joined   []byte // the stream, when it came in several chunks
	filtered []byte // the inflated rows, each after its filter byte
	work     []byte // for unfiltering
}

var decoders = sync.Pool{New: func() any { return new(decoder) }}

// Decode returns the picture in data, in the given form. It keeps no reference to data.
func Decode(data []byte, maxPixels int64, form pixels.Alpha) (*image.RGBA, error) {
	d := decoders.Get().(*decoder)
	m, err := d.decode(data, maxPixels, form)
	clear(d.data)
	d.file = file{data: d.data[:0]}
	decoders.Put(d)
	if err != nil {
		return nil, fmt.Errorf("png: %w", err)
	}
	return m, nil
}

func (d *decoder) decode(data []byte, maxPixels int64, form pixels.Alpha) (*image.RGBA, error) {
	if err := d.parse(data, maxPixels); err != nil {
		return nil, err
	}
	stream, size := d.stream(), d.height*(1+d.rowSize())
	if size/inflate.MaxRatio > len(stream) {
		return nil, canvas.ErrCutShort
	}
	if d.interlaced || d.depth == 16 {
		m, err := stdpng.Decode(bytes.NewReader(d.clean(stream)))
		if err != nil {
			return nil, err
		}
		return pixels.Convert(m, form), nil
	}

	d.filtered = resize(d.filtered, size)
	switch err := d.inflater.Zlib(d.filtered, stream); {
	case errors.Is(err, inflate.ErrShort):
		return nil, canvas.ErrCutShort
	case err != nil && !errors.Is(err, inflate.ErrSurplus): // viewers ignore a surplus
		return nil, err
	}
	for y := range d.height {
		if filter, _ := d.row(y); filter > filterPaeth {
			return nil, fmt.Errorf("row %d has the unknown filter %d", y, filter)
		}
	}
	m := pixels.Uncleared(d.width, d.height)
	if !d.paintBands(m, form) {
		d.paintRows(m, form)
	}
	if d.colourType == rgb && d.transparency != nil {
		d.applyColourKey(m.Pix, form)
	}
	return m, nil
}

func (d *decoder) stream() []byte {
	if len(d.data) == 1 {
		return d.data[0]
	}
	size := 0
	for _, chunk := range d.data {
		size += len(chunk)
	}
	d.joined = resize(d.joined, size)[:0]
	for _, chunk := range d.data {
		d.joined = append(d.joined, chunk...)
	}
	return d.joined
}

func (d *decoder) row(y int) (filter byte, samples []byte) {
	size := 1 + d.rowSize()
	row := d.filtered[y*size:][:size]
	return row[0], row[1:]
}

// resize returns n bytes of arbitrary content, in b's memory if that is enough.
func resize(b []byte, n int) []byte {
	if n > cap(b) {
		b = pixels.Bytes(max(n, min(2*cap(b), 8<<20)))
	}
	return b[:n]
}
