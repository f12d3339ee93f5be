package datasource

import (
	"archive/zip"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"path"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/larder-go/larder/datasource/internal/zippart"
	"golang.org/x/text/unicode/norm"
)

const (
	maxZipName      = 4096   // bytes
	zipUnicodeField = 0x7075 // Info-ZIP's extra field with the name in UTF-8
	macMetadataDir  = "__MACOSX"
)

// A zipIndex is the immutable tree of one archive, under clean, composed (NFC) names.
type zipIndex struct {
	files   map[string]*zip.File
	dirs    map[string][]Entry
	skipped []error
}

func readZipIndex(r io.ReaderAt, size int64) (*zipIndex, error) {
	archive, err := zip.NewReader(r, size)
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return nil, fmt.Errorf("not a zip, or one that is cut short or damaged: %w", err)
	}
	if err := checkPackFormat(archive.Comment); err != nil {
		return nil, err
	}
	x := &zipIndex{files: make(map[string]*zip.File, len(archive.File)), dirs: map[string][]Entry{".": nil}}
	for _, f := range archive.File {
		x.add(f)
	}
	for name := range x.files {
		if _, clash := x.dirs[name]; clash {
			delete(x.files, name)
			x.skip(name, errors.New("the zip has a folder of the same name"))
			continue
		}
		parent := path.Dir(name)
		x.dirs[parent] = append(x.dirs[parent], Entry{Name: path.Base(name)})
	}
	for _, entries := range x.dirs {
		slices.SortFunc(entries, compareEntries)
	}
	return x, nil
}

func (x *zipIndex) add(f *zip.File) {
	stored := zipEntryName(f)
	if len(stored) > maxZipName {
		x.skip(stored[:64]+"...", fmt.Errorf("%w: the limit for a name in a zip is %d bytes", ErrTooLarge, maxZipName))
		return
	}
	name, err := CleanPath(norm.NFC.String(stored))
	isDir := f.Mode().IsDir() || strings.HasSuffix(stored, `\`)
	depth := strings.Count(name, "/")
	if isDir {
		depth++
	}
	switch {
	case stored == "/": // some tools write an entry for the root
	case err != nil:
		x.skip(stored, err)
	case name == macMetadataDir || strings.HasPrefix(name, macMetadataDir+"/"):
		// Finder's metadata, under the names of the real files.
	case depth > maxWalkDepth:
		x.skip(stored[:64]+"...", errTooDeep)
	case isDir:
		x.addDir(name)
	default:
		x.files[name] = f
		x.addDir(path.Dir(name))
	}
}

func (x *zipIndex) addDir(name string) {
	if _, known := x.dirs[name]; known {
		return
	}
	parent := path.Dir(name)
	x.addDir(parent)
	x.dirs[name] = nil
	x.dirs[parent] = append(x.dirs[parent], Entry{Name: path.Base(name), IsDir: true})
}

func (x *zipIndex) skip(name string, why error) {
	x.skipped = append(x.skipped, &fs.PathError{Op: "zip entry", Path: name, Err: why})
}

// zipEntryName decodes a name. Valid UTF-8 is taken as such even without the
// flag that says so, because macOS and many Unix tools leave the flag out.
func zipEntryName(f *zip.File) string {
	for extra := f.Extra; len(extra) >= 4; {
		tag, size := binary.LittleEndian.Uint16(extra), int(binary.LittleEndian.Uint16(extra[2:]))
		if size > len(extra)-4 {
			break
		}
		field := extra[4 : 4+size]
		extra = extra[4+size:]
		// The checksum exposes a field left behind by a tool that renamed the entry.
		if tag == zipUnicodeField && size > 5 && field[0] == 1 && utf8.Valid(field[5:]) &&
			binary.LittleEndian.Uint32(field[1:]) == crc32.ChecksumIEEE([]byte(f.Name)) {
			return string(field[5:])
		}
	}
	if utf8.ValidString(f.Name) {
		return f.Name
	}
	return fromCodePage437(f.Name)
}

// sameZipEntry reports whether two entries, either of which may be missing, read alike.
func sameZipEntry(a, b *zip.File) bool {
	if a == nil || b == nil {
		return a == b
	}
	hashA, hasA := zippart.HashOf(a)
	hashB, hasB := zippart.HashOf(b)
	return a.CRC32 == b.CRC32 && (hashA == hashB || !hasA || !hasB) && a.UncompressedSize64 == b.UncompressedSize64 &&
		(checkZipEntry(a) == nil) == (checkZipEntry(b) == nil)
}
