package datasource

import (
	"archive/zip"
	"bytes"
	"context"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"path"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/klauspost/compress/flate"
	"github.com/larder-go/larder/datasource/internal/zippart"
	"github.com/zeebo/xxh3"
)

// A pack is a zip whose comment is packMark followed by packVersion.
const (
	packMark    = "larder pack format "
	packVersion = 1

	packLevel = 7
	packDate  = 1<<5 | 1 // 1 January 1980, the first day that a zip can state
	// A file up to this size is compressed in memory, and stored if that gains nothing.
	packInMemory = 32 << 20
)

var compressedExtensions = strings.Fields(`.png .apng .jpg .jpeg .gif .webp .avif .jxl .basis
	.ogg .oga .opus .mp3 .flac .m4a .aac .mp4 .webm .ogv .mkv .woff .woff2
	.zip .gz .tgz .svgz .zst .xz .bz2 .7z .br .lz4`)

// checkPackFormat accepts any zip but a pack of a later format.
func checkPackFormat(comment string) error {
	number, isPack := strings.CutPrefix(comment, packMark)
	if version, err := strconv.Atoi(number); isPack && err == nil && version > packVersion {
		return fmt.Errorf("the pack has format %d, and this version of Larder reads up to %d: %w", version, packVersion, errors.ErrUnsupported)
	}
	return nil
}

type packEncoder struct {
	archive         *zip.Writer
	deflate         *flate.Writer
	plain, deflated bytes.Buffer
}

type countingWriter struct {
	io.Writer
	count int64
}

func (w *countingWriter) Write(p []byte) (int, error) {
	n, err := w.Writer.Write(p)
	w.count += int64(n)
	return n, err
}

func encodePack(ctx context.Context, w io.Writer, src Connection, members []string) (stats PackStats, err error) {
	out := &countingWriter{Writer: w}
	e := &packEncoder{archive: zip.NewWriter(out)}
	// go.mod pins this compressor. The standard one's output may change with the version of Go.
	if e.deflate, err = flate.NewWriter(nil, packLevel); err != nil {
		return stats, err
	}
	e.archive.RegisterCompressor(zip.Deflate, func(w io.Writer) (io.WriteCloser, error) {
		return flate.NewWriter(w, packLevel) // not e.deflate: a streamed entry ends only as the next is created
	})
	for _, name := range members {
		if !utf8.ValidString(name) || len(name) > maxZipName {
			return stats, fmt.Errorf("the name %q is not UTF-8 of at most %d bytes; rename it", name, maxZipName)
		}
		if strings.HasSuffix(name, "/") {
			if _, err := e.archive.CreateRaw(packHeader(name, fs.ModeDir|0o755)); err != nil {
				return stats, err
			}
			continue
		}
		size, err := e.addFile(ctx, src, name)
		if err != nil {
			return stats, err
		}
		stats.Files++
		stats.Bytes += size
	}
	err = errors.Join(e.archive.SetComment(packMark+strconv.Itoa(packVersion)), e.archive.Close())
	stats.PackedBytes = out.count
	return stats, err
}

func packHeader(name string, mode fs.FileMode) *zip.FileHeader {
	const zip20 = 20
	h := &zip.FileHeader{Name: name, Flags: zipUTF8, CreatorVersion: zip20, ReaderVersion: zip20}
	h.ModifiedDate = packDate //nolint:staticcheck // CreateRaw ignores Modified
	h.SetMode(mode)
	return h
}

func (e *packEncoder) addFile(ctx context.Context, src Connection, name string) (int64, error) {
	stream, err := src.Open(ctx, name)
	if err != nil {
		return 0, err
	}
	defer stream.Close()
	h := packHeader(name, 0o644)
	if !slices.Contains(compressedExtensions, strings.ToLower(path.Ext(name))) {
		h.Method = zip.Deflate
	}
	e.plain.Reset()
	size, err := e.plain.ReadFrom(io.LimitReader(stream, packInMemory+1))
	if err != nil {
		return 0, err
	}
	if size <= packInMemory {
		return size, e.addWhole(h, e.plain.Bytes())
	}
	entry, err := e.archive.CreateHeader(h)
	if err != nil {
		return 0, err
	}
	crc, sum := crc32.NewIEEE(), xxh3.New()
	content := io.TeeReader(io.MultiReader(&e.plain, stream), io.MultiWriter(crc, sum))
	for size = 0; ctx.Err() == nil; {
		n, err := io.CopyN(entry, content, 1<<20)
		if size += n; errors.Is(err, io.EOF) {
			zippart.SetHash(h, crc.Sum32(), sum.Sum128().Bytes()) // in time for the directory, which is written last
			return size, nil
		} else if err != nil {
			return 0, err
		}
	}
	return 0, ctx.Err()
}

// addWhole puts the sizes ahead of the data, which readers that stream a zip need.
func (e *packEncoder) addWhole(h *zip.FileHeader, data []byte) error {
	h.CRC32, h.UncompressedSize64 = crc32.ChecksumIEEE(data), uint64(len(data))
	zippart.SetHash(h, h.CRC32, xxh3.Hash128(data).Bytes())
	if h.Method == zip.Deflate {
		e.deflated.Reset()
		e.deflate.Reset(&e.deflated)
		if _, err := e.deflate.Write(data); err != nil {
			return err
		}
		if err := e.deflate.Close(); err != nil {
			return err
		}
		if e.deflated.Len() < len(data) {
			data = e.deflated.Bytes()
		} else {
			h.Method = zip.Store
		}
	}
	h.CompressedSize64 = uint64(len(data))
	entry, err := e.archive.CreateRaw(h)
	if err == nil {
		_, err = entry.Write(data)
	}
	return err
}
