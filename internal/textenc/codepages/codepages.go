// Package codepages decodes text in a code page that is named at run time.
//
// x/text's htmlindex does the same, but links every encoder beside its decoder,
// in tables that compress badly: four times the download. The tables here are
// made from x/text's, and the tests compare the two.
package codepages

import (
	_ "embed"
	"encoding/binary"
	"slices"
	"strings"
	"unicode/utf8"
)

// tables holds, for each of names, a count, then that many gaps between rising
// codes, then that many steps between their characters, all as varints.
//
//go:embed tables.bin
var tables []byte

// A page maps codes to characters. A code is up to three bytes read as one
// number, or firstLongCode plus the place of a four-byte sequence of GB 18030.
// One that stands for two characters is listed twice.
type page struct {
	codes      []uint32
	characters []rune
}

const firstLongCode = 1 << 24

// Decode returns data as UTF-8, with U+FFFD for what the code page lacks. It
// reports false for a name that it does not know, and for those of Unicode.
func Decode(name string, data []byte) (text []byte, known bool) {
	name = strings.ToLower(strings.TrimSpace(name))
	i := slices.IndexFunc(names, func(labels string) bool { return slices.Contains(strings.Fields(labels), name) })
	if i < 0 {
		return nil, false
	}
	return unpack(i).decode(data), true
}

func unpack(index int) page {
	rest := tables
	next := func() int64 {
		n, size := binary.Varint(rest)
		rest = rest[size:]
		return n
	}
	for range index {
		for range 2 * next() {
			next()
		}
	}
	count := next()
	p := page{make([]uint32, count), make([]rune, count)}
	var code, character int64
	for i := range p.codes {
		code += next()
		p.codes[i] = uint32(code)
	}
	for i := range p.characters {
		character += next()
		p.characters[i] = rune(character)
	}
	return p
}

func (p page) decode(data []byte) []byte {
	text := make([]byte, 0, len(data))
	for len(data) > 0 {
		if data[0] < utf8.RuneSelf {
			text, data = append(text, data[0]), data[1:]
			continue
		}
		characters, size := p.first(data)
		if len(characters) == 0 {
			text = utf8.AppendRune(text, utf8.RuneError)
		}
		for _, r := range characters {
			text = utf8.AppendRune(text, r)
		}
		data = data[size:]
	}
	return text
}

// first returns what data begins with, if anything, and the bytes that it takes.
func (p page) first(data []byte) (characters []rune, size int) {
	const longestCode, lastLead = 3, 0xfe
	var code uint32
	for i, b := range data[:min(len(data), longestCode)] {
		code = code<<8 | uint32(b)
		if characters := p.find(code); len(characters) > 0 {
			return characters, i + 1
		}
	}
	if characters := p.findLong(data); len(characters) > 0 {
		return characters, 4
	}
	// A pair that means nothing is passed over whole, so that its second byte
	// does not spoil the next character; but ASCII, which may be markup, stays.
	if p.reaches(1<<8) && utf8.RuneSelf < data[0] && data[0] <= lastLead && len(data) > 1 && data[1] >= utf8.RuneSelf {
		return nil, 2
	}
	return nil, 1
}

func (p page) reaches(code uint32) bool { return len(p.codes) > 0 && p.codes[len(p.codes)-1] >= code }

func (p page) find(code uint32) []rune {
	start, _ := slices.BinarySearch(p.codes, code)
	end := start
	for end < len(p.codes) && p.codes[end] == code {
		end++
	}
	return p.characters[start:end]
}

// findLong reads a four-byte sequence of GB 18030: twice a byte from 0x81 to
// 0xfe and a digit. The planes above Unicode's first follow in order, with no table.
func (p page) findLong(data []byte) []rune {
	const firstLead, leads, placeOfSecondPlane, secondPlane = 0x81, 126, 189_000, 0x10000
	if len(data) < 4 || !p.reaches(firstLongCode) {
		return nil
	}
	var place uint32
	for pair := range slices.Chunk(data[:4], 2) {
		lead, digit := pair[0]-firstLead, pair[1]-'0'
		if lead >= leads || digit >= 10 {
			return nil
		}
		place = (place*leads+uint32(lead))*10 + uint32(digit)
	}
	if r := rune(place) - placeOfSecondPlane + secondPlane; secondPlane <= r && r <= utf8.MaxRune {
		return []rune{r}
	}
	return p.find(firstLongCode + place)
}
