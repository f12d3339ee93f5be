package datasource

import (
	"archive/zip"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"math"

	"github.com/klauspost/compress/zstd"
)

const (
	zipEncrypted = 1 << 0 // general purpose flags
	zipUTF8      = 1 << 11
)

var errExpands = errors.New("it expands past the size that it declares")

var zipMethodNames = map[uint16]string{9: "Deflate64", 12: "bzip2", 14: "LZMA", 95: "xz", 98: "PPMd"}

// checkZipEntry refuses an entry that its header alone shows to be unreadable.
func checkZipEntry(f *zip.File) error {
	switch {
	case f.Flags&zipEncrypted != 0:
		return fmt.Errorf("the zip entry is encrypted: %w", errors.ErrUnsupported)
	case f.Mode()&fs.ModeSymlink != 0:
		return fmt.Errorf("%w: the zip entry is a symbolic link; pack the file that it points to", ErrNotFile)
	case f.UncompressedSize64 >= math.MaxInt64 || f.CompressedSize64 >= math.MaxInt64:
		return damagedZipEntry(errors.New("its size is impossible"))
	}
	switch f.Method {
	case zip.Store, zip.Deflate, zstd.ZipMethodWinZip, zstd.ZipMethodPKWare:
		return nil
	}
	method, known := zipMethodNames[f.Method]
	if !known {
		method = fmt.Sprint("method ", f.Method)
	}
	return fmt.Errorf("the zip entry is compressed with %s, not deflate or zstd: %w", method, errors.ErrUnsupported)
}

func damagedZipEntry(cause error) error {
	if errors.Is(cause, errZipGone) || errors.Is(cause, errZstdWindows) {
		return cause
	}
	if errors.Is(cause, zstd.ErrWindowSizeExceeded) || errors.Is(cause, zstd.ErrDecoderSizeExceeded) {
		return fmt.Errorf("%w: the zstd window limit is %d bytes", ErrTooLarge, maxZstdWindow)
	}
	if errors.Is(cause, io.EOF) {
		cause = io.ErrUnexpectedEOF
	}
	return fmt.Errorf("the zip entry is damaged: %w", cause)
}

// A zipEntryReader yields an entry's content, and fails rather than end if
// that disagrees with the header's size or checksum.
type zipEntryReader struct {
	content      io.Reader
	decompressor *decompressor // nil for a stored entry that needs no buffer
	left         int64
	sum, wantSum uint32
	failed       bool
}

func openZipEntry(f *zip.File) (*zipEntryReader, error) {
	if err := checkZipEntry(f); err != nil {
		return nil, err
	}
	raw, err := f.OpenRaw()
	if err != nil {
		return nil, damagedZipEntry(err)
	}
	return newZipEntryReader(f, raw)
}

func newZipEntryReader(f *zip.File, raw io.Reader) (r *zipEntryReader, err error) {
	r = &zipEntryReader{content: raw, left: int64(f.UncompressedSize64), wantSum: f.CRC32}
	if (f.Method != zip.Store || zipReadsAreCostly) && f.CompressedSize64 > 0 {
		r.decompressor = decompressors.Get().(*decompressor)
		if r.content, err = r.decompressor.start(f, raw); err != nil {
			return nil, damagedZipEntry(err)
		}
	}
	return r, nil
}

func (r *zipEntryReader) Read(p []byte) (int, error) {
	n, err := r.readChecked(p)
	r.failed = r.failed || err != nil && !errors.Is(err, io.EOF)
	return n, err
}

func (r *zipEntryReader) readChecked(p []byte) (int, error) {
	n, err := r.content.Read(p)
	r.sum = crc32.Update(r.sum, crc32.IEEETable, p[:n])
	r.left -= int64(n)
	switch {
	case r.left < 0:
		return 0, damagedZipEntry(errExpands)
	case err == nil:
		return n, nil
	case err != io.EOF || r.left > 0:
		return 0, damagedZipEntry(err)
	case r.sum != r.wantSum:
		return 0, damagedZipEntry(zip.ErrChecksum)
	}
	return n, io.EOF
}

// release must be the reader's last use.
func (r *zipEntryReader) release() {
	if r.decompressor != nil {
		r.decompressor.release()
	}
}
