package datasource

import (
	"archive/zip"
	"bufio"
	"bytes"
	"errors"
	"io"
	"slices"
	"sync"

	"github.com/klauspost/compress/flate"
	"github.com/klauspost/compress/zstd"
)

const (
	maxZstdWindow = 128 << 20
	// smallZstd is the size up to which an entry is decoded in one piece. A
	// stream allocates each frame's declared window, however little it holds.
	smallZstd = 8 << 20
)

// A decompressor holds the state that is too costly to make for each entry.
type decompressor struct {
	input  *bufio.Reader
	flate  io.Reader
	zstd   *zstd.Decoder
	packed bytes.Buffer // of a small zstd entry
	plain  []byte       // likewise
}

var decompressors = sync.Pool{New: func() any { return &decompressor{input: bufio.NewReaderSize(nil, 32<<10)} }}

func (d *decompressor) start(f *zip.File, raw io.Reader) (_ io.Reader, err error) {
	d.input.Reset(raw)
	switch {
	case f.Method == zip.Store:
		return d.input, nil
	case f.Method == zip.Deflate && d.flate == nil:
		d.flate = flate.NewReader(d.input)
		return d.flate, nil
	case f.Method == zip.Deflate:
		return d.flate, d.flate.(flate.Resetter).Reset(d.input, nil)
	case d.zstd == nil:
		// With a concurrency of 1 the decoder starts no goroutine, and needs no Close.
		d.zstd, err = zstd.NewReader(nil, zstd.WithDecoderConcurrency(1),
			zstd.WithDecoderMaxWindow(maxZstdWindow), zstd.WithDecodeAllCapLimit(true))
		if err != nil {
			return nil, err
		}
	}
	if f.UncompressedSize64 <= smallZstd {
		return &smallZstdReader{decompressor: d, entry: f}, nil
	}
	return d.zstd, d.zstd.Reset(&zstdFrames{input: d.input})
}

// release must be the decompressor's last use.
func (d *decompressor) release() {
	if d.zstd != nil {
		_ = d.zstd.Reset(nil) // an unfinished stream holds the block decoder, for which DecodeAll would wait
	}
	d.input.Reset(nil)
	decompressors.Put(d)
}

// A smallZstdReader decodes at its first Read, so that a size limit can refuse the entry before.
type smallZstdReader struct {
	*decompressor
	entry   *zip.File
	content *bytes.Reader
	err     error
}

func (r *smallZstdReader) Read(p []byte) (int, error) {
	if r.content == nil && r.err == nil {
		r.content, r.err = r.decode()
	}
	if r.err != nil {
		return 0, r.err
	}
	return r.content.Read(p)
}

func (r *smallZstdReader) decode() (*bytes.Reader, error) {
	const slack = 16 // lets the decoder copy in whole blocks of that size
	// The packed size may be a lie, and no encoder doubles its input.
	r.packed.Reset()
	if _, err := r.packed.ReadFrom(io.LimitReader(r.input, 2*smallZstd)); err != nil {
		return nil, err
	}
	room := int(r.entry.UncompressedSize64) + slack
	r.plain = slices.Grow(r.plain, room)
	plain, err := r.zstd.DecodeAll(r.packed.Bytes(), r.plain[:0:room])
	if errors.Is(err, zstd.ErrDecoderSizeExceeded) {
		err = errExpands
	}
	return bytes.NewReader(plain), err
}
