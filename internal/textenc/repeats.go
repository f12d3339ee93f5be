package textenc

import (
	"bytes"
	"cmp"
	"encoding/json"
	"math"
	"slices"
)

// member is a key and its value in a JSON object.
type member struct {
	key        []byte
	start, end int // from the key's quote to the next key's; end is not set for an object's last
}

// repeat is a member whose key comes again at another offset.
type repeat struct {
	member
	again int
}

// LastKeyWins returns decoded JSON text with blanks in place of each member whose
// key comes again in its object, and warns of the first ten. Left to itself,
// encoding/json would merge two objects of one key. Lines and columns stay as
// they are. Text that is not valid, or has more than maxValues keys and objects,
// is returned as it is, for the parser to refuse.
func LastKeyWins(text []byte, maxValues int, warn func(msg string, args ...any)) []byte {
	// A count with no allocation comes first, so that a file past the limit is refused cheaply.
	if bytes.Count(text, []byte(":")) > maxValues && checkJSONSize(text, math.MaxInt, maxValues) != nil {
		return text
	}
	repeats := findRepeats(text, maxValues)
	if len(repeats) == 0 || !json.Valid(text) {
		return text
	}
	slices.SortFunc(repeats, func(a, b repeat) int { return cmp.Compare(a.start, b.start) })
	const mostWarnings = 10
	out, done := make([]byte, 0, len(text)), 0
	for i, r := range repeats {
		if i < mostWarnings {
			first, _ := Position(text, r.start)
			again, _ := Position(text, r.again)
			warn("a key is given twice, and the last one wins", "key", string(r.key), "first", first, "line", again)
		}
		if r.start < done {
			continue // inside a member that is already blank
		}
		out = append(out, text[done:r.start]...)
		for _, c := range string(text[r.start:r.end]) {
			if c != '\n' {
				c = ' '
			}
			out = append(out, byte(c))
		}
		done = r.end
	}
	return append(out, text[done:]...)
}

func findRepeats(text []byte, maxValues int) (repeats []repeat) {
	var members []member // of all open objects
	var opened []int     // where each one's begin
	var quoted []byte    // the latest string
	start := 0
	for i := 0; i < len(text); i++ {
		switch text[i] {
		case '"':
			for start, i = i, i+1; i < len(text) && text[i] != '"'; i++ {
				if text[i] == '\\' {
					i++
				}
			}
			quoted = text[start:min(i+1, len(text))]
		case '{':
			opened = append(opened, len(members))
			maxValues--
		case ':':
			if len(opened) == 0 || quoted == nil {
				return nil
			}
			if len(members) > opened[len(opened)-1] {
				members[len(members)-1].end = start
			}
			members, quoted = append(members, member{key: unquote(quoted), start: start}), nil
			maxValues--
		case '}':
			if len(opened) == 0 {
				return nil
			}
			first := opened[len(opened)-1]
			repeats = appendRepeats(repeats, members[first:])
			members, opened = members[:first], opened[:len(opened)-1]
		}
		if maxValues < 0 {
			return nil
		}
	}
	return repeats
}

func unquote(quoted []byte) []byte {
	if bytes.IndexByte(quoted, '\\') < 0 {
		return quoted[1 : len(quoted)-1]
	}
	var key string
	_ = json.Unmarshal(quoted, &key) // a fault is the parser's to report
	return []byte(key)
}

func appendRepeats(repeats []repeat, object []member) []repeat {
	slices.SortFunc(object, func(a, b member) int { return cmp.Or(bytes.Compare(a.key, b.key), cmp.Compare(a.start, b.start)) })
	for i := 1; i < len(object); i++ {
		if bytes.Equal(object[i-1].key, object[i].key) {
			repeats = append(repeats, repeat{object[i-1], object[i].start})
		}
	}
	return repeats
}
