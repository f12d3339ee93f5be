package fonts

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"golang.org/x/image/font/sfnt"

	"github.com/larder-go/larder/internal/textenc"
)

var be = binary.BigEndian

// tables are the parts of one face, by tag. They share the file's memory.
type tables map[string][]byte

const directorySize, recordSize = 12, 16

// directories names files that are no font, and returns where each face begins.
func (l Limits) directories(data []byte) ([]int64, error) {
	switch string(data[:min(4, len(data))]) {
	case "\x00\x01\x00\x00", "\x00\x02\x00\x00", "OTTO", "true":
		return []int64{0}, nil
	case "wOFF", "wOF2":
		return nil, errors.New("the file is a WOFF web font; convert it to TTF or OTF")
	case "ttcf":
	default:
		return nil, errors.New("not a TrueType or OpenType font")
	}
	const headerSize = 12
	if len(data) < headerSize {
		return nil, errCutShort
	}
	switch faces := int64(be.Uint32(data[8:])); {
	case faces == 0:
		return nil, errors.New("the collection has no face")
	case faces > int64(l.MaxFaces):
		return nil, textenc.TooMany("faces", l.MaxFaces)
	case headerSize+4*faces > int64(len(data)):
		return nil, errCutShort
	default:
		starts := make([]int64, faces)
		for i := range starts {
			starts[i] = int64(be.Uint32(data[headerSize+4*i:]))
		}
		return starts, nil
	}
}

// usedTables are those that the parser reads, and those that hold glyphs it cannot.
var usedTables = append([]string{"CFF ", "GPOS", "OS/2", "cmap", "glyf", "head", "hhea", "hmtx", "kern", "loca", "maxp", "name", "post"}, otherGlyphTables...)

// readTables also finds a file that is cut short. The parser reads glyphs lazily,
// so it would accept one and fail while drawing.
func readTables(data []byte, directory int64) (tables, error) {
	size := int64(len(data))
	if directory+directorySize > size {
		return nil, errCutShort
	}
	found, records := tables{}, data[directory+directorySize:]
	for range be.Uint16(data[directory+4:]) {
		if len(records) < recordSize {
			return nil, errCutShort
		}
		tag, start := string(records[:4]), int64(be.Uint32(records[8:]))
		switch end := start + int64(be.Uint32(records[12:])); {
		case end == start || tag == "DSIG": // a signature, which tools strip without a care for its record
		case end > (size+3)&^3: // some tools count the last table's padding and do not write it
			return nil, fmt.Errorf("%w: its %q table ends at byte %d of %d", errCutShort, strings.TrimSpace(tag), end, size)
		case found[tag] == nil && slices.Contains(usedTables, tag):
			found[tag] = data[min(start, size):min(end, size)]
		}
		records = records[recordSize:]
	}
	return found, nil
}

// with returns a copy of t in which others replace its own; a nil one is left out.
func (t tables) with(others tables) tables {
	t = maps.Clone(t)
	maps.Copy(t, others)
	maps.DeleteFunc(t, func(_ string, table []byte) bool { return len(table) == 0 })
	return t
}

// parse shows the tables to the parser as a file in perfect order, without copying them.
func (t tables) parse() (*sfnt.Font, error) {
	header := []byte("\x00\x01\x00\x00")
	if t["CFF "] != nil {
		header = []byte("OTTO")
	}
	header = append(be.AppendUint16(header, uint16(len(t))), make([]byte, 6)...)
	file, at := scatteredFile{{}}, int64(directorySize+recordSize*len(t))
	for _, tag := range slices.Sorted(maps.Keys(t)) {
		header = append(append(header, tag...), 0, 0, 0, 0) // the checksum is not read
		header = be.AppendUint32(be.AppendUint32(header, uint32(at)), uint32(len(t[tag])))
		file = append(file, piece{at, t[tag]})
		at += (int64(len(t[tag])) + 3) &^ 3
	}
	file[0].data = header
	return sfnt.ParseReaderAt(file)
}

// scatteredFile is a file of pieces in rising order, with zeros between them.
type scatteredFile []piece

type piece struct {
	at   int64
	data []byte
}

func (f scatteredFile) ReadAt(p []byte, offset int64) (n int, err error) {
	last := f[len(f)-1]
	if left := last.at + int64(len(last.data)) - offset; offset < 0 || left < int64(len(p)) {
		p, err = p[:max(0, min(left, int64(len(p))))], io.EOF
	}
	clear(p)
	for _, part := range f {
		if from, to := max(offset, part.at), min(offset+int64(len(p)), part.at+int64(len(part.data))); from < to {
			copy(p[from-offset:], part.data[from-part.at:to-part.at])
		}
	}
	return len(p), err
}
