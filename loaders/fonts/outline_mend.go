package fonts

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"golang.org/x/image/font/sfnt"
)

// A mender fits a face to the parser, which is stricter than the programs that
// fonts are tested with. It notes what it changed.
type mender struct {
	notes []string
	made  int64 // bytes of new tables that the faces keep
}

func (m *mender) note(format string, args ...any) {
	if note := fmt.Sprintf(format, args...); !slices.Contains(m.notes, note) {
		m.notes = append(m.notes, note)
	}
}

// otherGlyphTables hold glyphs that the parser cannot draw: variable PostScript outlines, and pictures.
var otherGlyphTables = []string{"CFF2", "CBLC", "EBLC", "sbix"}

// optionalTables are those that a face can be drawn without. Each has a
// stand-in that the parser always accepts, and a way to save what it can.
var optionalTables = []struct {
	tag     string
	standIn []byte
	mend    func(m *mender, table []byte) []byte
}{
	{"cmap", wideCmap(nil), (*mender).cmap},
	{"kern", nil, (*mender).kern},
	{"GPOS", nil, func(m *mender, _ []byte) []byte {
		m.note("the kerning in the GPOS table is left out")
		return nil
	}},
	{"post", padded([]byte{0, 3}, 32), func(m *mender, table []byte) []byte {
		m.note("the glyphs' names are left out")
		return append([]byte{0, 3, 0, 0}, padded(table, 32)[4:]...)
	}},
	// In version 2, the heights of x and H are given, so that the parser need not draw them.
	{"OS/2", padded([]byte{0, 2}, 96), func(m *mender, _ []byte) []byte {
		m.note("the heights of x and H are unknown")
		return padded([]byte{0, 2}, 96)
	}},
}

func (m *mender) face(t tables) (*sfnt.Font, error) {
	t, err := m.essentials(t)
	if err != nil {
		return nil, err
	}
	if f, err := t.parse(); err == nil {
		return f, nil
	}
	standIns := tables{}
	for _, o := range optionalTables {
		standIns[o.tag] = o.standIn
	}
	// The parser's errors do not say which table it met, so they are put back one by one.
	sound := t.with(standIns)
	f, err := sound.parse()
	if cff := t["CFF "]; err != nil && cff != nil && cff[0] == 1 && strings.Contains(err.Error(), "unsupported") {
		return m.face(t.with(tables{"CFF ": nil, "CFF2": cff})) // sound, but past the parser's limits
	} else if err != nil {
		return nil, err
	}
	for _, o := range optionalTables {
		next := sound.with(tables{o.tag: t[o.tag]})
		if f, err = next.parse(); err != nil {
			next = sound.with(tables{o.tag: o.mend(m, t[o.tag])})
			m.made += int64(len(next[o.tag]))
			if f, err = next.parse(); err != nil {
				return nil, err
			}
		}
		sound = next
	}
	return f, nil
}

// essentials makes the sizes of the tables agree with the counts that they hold.
func (m *mender) essentials(t tables) (tables, error) {
	for _, need := range []struct {
		tag  string
		size int
	}{{"head", 54}, {"maxp", 6}, {"hhea", 36}, {"hmtx", 4}} {
		if len(t[need.tag]) < need.size {
			return nil, fmt.Errorf("the font's %q table is missing or too short", need.tag)
		}
	}
	glyphs, maxpSize := int(be.Uint16(t["maxp"][4:])), 32
	fixed := tables{"head": t["head"][:54], "hhea": bytes.Clone(t["hhea"][:36])}
	for _, tag := range otherGlyphTables {
		fixed[tag] = nil
	}
	switch entry := 2 << min(be.Uint16(t["head"][50:]), 1); {
	case len(t["loca"]) >= 2*entry && t["glyf"] != nil:
		if located := len(t["loca"])/entry - 1; located < glyphs {
			m.note("%d glyphs without outlines are left out", glyphs-located)
			glyphs = located
		}
		fixed["loca"], fixed["CFF "] = t["loca"][:entry*(glyphs+1)], nil
	case t["CFF "] != nil:
		maxpSize = 6
	case slices.ContainsFunc(otherGlyphTables, func(tag string) bool { return t[tag] != nil }):
		m.note("Face.Outlines gives only metrics, since the glyphs are pictures, or outlines that it cannot read; draw them from Font.Data")
		fixed["loca"], fixed["CBLC"] = nil, []byte{0} // which makes the parser answer sfnt.ErrColoredGlyph
	default:
		return nil, fmt.Errorf("the font has no outlines: it lacks a %q or %q table", "glyf", "CFF")
	}
	fixed["maxp"] = padded(t["maxp"], maxpSize)
	be.PutUint16(fixed["maxp"][4:], uint16(glyphs))

	advances := min(int(be.Uint16(t["hhea"][34:])), glyphs)
	if given := len(t["hmtx"]) / 4; given < advances {
		m.note("%d glyphs without a width get the last one given", advances-given)
		advances = given
	}
	advances = max(advances, 1)
	be.PutUint16(fixed["hhea"][34:], uint16(advances))
	fixed["hmtx"] = t["hmtx"][:4*advances]
	return t.with(fixed), nil
}

// kern keeps the first list of horizontal pairs, whatever length it claims.
func (m *mender) kern(table []byte) []byte {
	const tableHeader, listHeader, pairSize = 4, 14, 6
	if len(table) >= tableHeader && be.Uint16(table) == 0 {
		for list := table[tableHeader:]; len(list) >= listHeader; list = list[min(max(int(be.Uint16(list[2:])), listHeader), len(list)):] {
			if format, coverage := list[4], list[5]; format != 0 || coverage&7 != 1 {
				continue
			}
			pairs := min(int(be.Uint16(list[6:])), (len(list)-listHeader)/pairSize)
			size := listHeader + pairs*pairSize
			out := be.AppendUint16([]byte{0, 0, 0, 1, 0, 0}, uint16(size))
			m.note("the kern table is rebuilt")
			return append(be.AppendUint16(append(out, 0, 1), uint16(pairs)), list[8:size]...)
		}
	}
	m.note("the kerning in the kern table is left out")
	return nil
}

// padded returns a copy of table, cut or filled with zeros to a size.
func padded(table []byte, size int) []byte {
	out := make([]byte, size)
	copy(out, table)
	return out
}
