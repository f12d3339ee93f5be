package models

import (
	"slices"
	"strings"
)

type mtlMap struct {
	TextureMap
	statement    string
	folder, file string
	clamp        bool
	unread       string // an option
}

// mapOptions gives the most numbers that each option of a map takes. Those with 0 take one word.
var mapOptions = map[string]int{
	"-bm": 1, "-boost": 1, "-texres": 1, "-mm": 2, "-o": 3, "-s": 3, "-t": 3,
	"-blendu": 0, "-blendv": 0, "-cc": 0, "-clamp": 0, "-imfchan": 0, "-type": 0, "-colorspace": 0,
}

// parseMap reads a file name, which may hold spaces, and the options before or after it.
func parseMap(keyword, rest, folder string) mtlMap {
	m := mtlMap{TextureMap: TextureMap{Strength: 1, Scale: [2]float32{1, 1}}, statement: strings.Clone(keyword), folder: folder}
	if keyword == "map_bump" {
		m.statement = "bump"
	}
	var name strings.Builder
	for rest = nameIn(rest); rest != ""; {
		field, after := cutField(rest)
		if _, ok := mapOptions[field]; ok {
			rest = m.option(field, after)
			continue
		}
		name.WriteString(rest[:len(rest)-len(after)])
		rest = after
	}
	m.file = nameIn(name.String())
	m.Offset[1] = 1 - m.Scale[1] - m.Offset[1] // as the coordinates are turned upside down
	return m
}

// option reads one option's arguments, and returns what follows them.
func (m *mtlMap) option(name, rest string) string {
	if mapOptions[name] == 0 {
		word, after := cutField(rest)
		if name == "-clamp" {
			m.clamp = word == "on"
		} else if name == "-type" && m.statement == "refl" && strings.HasPrefix(word, "cube_") {
			m.statement += " " + word
		} else if name == "-imfchan" && word != "l" && word != "m" { // those two are the defaults
			m.unread = m.statement + " " + name
		}
		return after
	}
	var numbers []float32
	for len(numbers) < mapOptions[name] {
		field, after := cutField(rest)
		v, ok := new(numberReader).parse(field)
		if !ok {
			break
		}
		numbers, rest = append(numbers, v), after
	}
	switch {
	case name == "-o":
		copy(m.Offset[:], numbers)
	case name == "-s":
		copy(m.Scale[:], numbers)
	case name == "-bm" && len(numbers) > 0:
		m.Strength = numbers[0]
	case name == "-mm" && !slices.Equal(numbers, []float32{0, 1}), name == "-t" && slices.ContainsFunc(numbers, func(v float32) bool { return v != 0 }):
		m.unread = m.statement + " " + name
	}
	return rest
}
