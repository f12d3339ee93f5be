// Package jsonscan walks JSON text without building or copying its values. It does
// not check the syntax: broken text gives what came before the fault, and a value
// that is cut short runs to the end. Its functions are safe for concurrent use.
package jsonscan

import (
	"bytes"
	"encoding/json"
	"iter"
)

const space = " \t\r\n"

// Members yields the names and values of an object in order, and nothing for any other value.
func Members(value []byte) iter.Seq2[string, []byte] {
	return func(yield func(string, []byte) bool) {
		for rest, more := skip(value, '{'); more; rest, more = skip(rest, ',') {
			var name, member []byte
			name, rest = cut(rest)
			if rest, more = skip(rest, ':'); !more {
				return
			}
			if member, rest = cut(rest); !yield(Text(name), member) {
				return
			}
		}
	}
}

// Elements yields the indexes and values of an array, and nothing for any other value.
func Elements(value []byte) iter.Seq2[int, []byte] {
	return func(yield func(int, []byte) bool) {
		rest, more := skip(value, '[')
		for i := 0; more; i++ {
			var element []byte
			if element, rest = cut(rest); len(element) == 0 || !yield(i, element) {
				return
			}
			rest, more = skip(rest, ',')
		}
	}
}

// Member returns the value of an object's first member of that name, or nil.
func Member(value []byte, name string) []byte {
	for key, member := range Members(value) {
		if key == name {
			return member
		}
	}
	return nil
}

// Text returns the content of a string, and any other value as it is written.
func Text(value []byte) string {
	if bytes.IndexByte(value, '\\') >= 0 {
		var text string
		if json.Unmarshal(value, &text) == nil {
			return text
		}
	}
	return string(bytes.Trim(value, `"`))
}

// skip passes over a mark and the space around it, if that is what comes next.
func skip(text []byte, mark byte) (rest []byte, found bool) {
	text = bytes.TrimLeft(text, space)
	if len(text) == 0 || text[0] != mark {
		return nil, false
	}
	return bytes.TrimLeft(text[1:], space), true
}

// cut splits text after its first value.
func cut(text []byte) (value, rest []byte) {
	depth := 0
	for i := 0; i < len(text); i++ {
		switch text[i] {
		case '"':
			i = endOfString(text, i)
		case '{', '[':
			depth++
		case '}', ']':
			if depth == 0 {
				return text[:i], text[i:]
			}
			depth--
		case ',', ':', ' ', '\t', '\r', '\n':
			if depth == 0 {
				return text[:i], text[i:]
			}
		}
	}
	return text, nil
}

// endOfString returns the offset of the quote that closes the one at open, or the length of text.
func endOfString(text []byte, open int) int {
	for at := open; ; {
		n := bytes.IndexByte(text[at+1:], '"')
		if n < 0 {
			return len(text)
		}
		at += 1 + n
		backslashes := 0
		for text[at-1-backslashes] == '\\' {
			backslashes++
		}
		if backslashes%2 == 0 {
			return at
		}
	}
}
