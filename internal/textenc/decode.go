// Package textenc is the one place where saved text becomes clean UTF-8, and
// where offsets in it become lines and columns. Everything in it is safe for
// concurrent use.
//
// Every loader links this package, so it holds no table of a code page but
// Windows-1252's. A caller that names another brings its table along.
package textenc

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"unicode/utf16"
	"unicode/utf8"
)

// ErrBinary reports data that is text in none of the known encodings.
var ErrBinary = errors.New("the file holds binary data, not text")

const (
	utf8Mark = "\xef\xbb\xbf"
	// sampleSize is how much of a file decides whether it is unmarked UTF-16.
	sampleSize = 4096
)

// Decode returns data as UTF-8 with no byte-order mark and with "\n" line ends.
//
// It reads UTF-8 and UTF-16 with or without a mark, and UTF-32 with one. What
// is none of these is Windows-1252, as are stray bytes in a file that is
// otherwise UTF-8. Data is never changed, and the result may share its memory.
func Decode(data []byte) ([]byte, error) {
	text, err := toUTF8(data)
	if err != nil {
		return nil, err
	}
	// Tools that prepend a mark do not always look for an existing one.
	for hasPrefix(text, utf8Mark) {
		text = text[len(utf8Mark):]
	}
	return unixLines(text), nil
}

// Head decodes at most the first n bytes of data, to tell formats apart
// cheaply. It returns nil if they are not text.
func Head(data []byte, n int) []byte {
	if len(data) > n {
		data = data[:n&^3]
	}
	text, err := Decode(data)
	if err != nil && len(data) > 2 {
		text, _ = Decode(data[:len(data)-2]) // the cut may have split a surrogate pair
	}
	return text
}

func hasPrefix(data []byte, prefix string) bool {
	return len(data) >= len(prefix) && string(data[:len(prefix)]) == prefix
}

func toUTF8(data []byte) ([]byte, error) {
	switch {
	case hasPrefix(data, "\xff\xfe\x00\x00"):
		return fromUTF32(data, binary.LittleEndian)
	case hasPrefix(data, "\x00\x00\xfe\xff"):
		return fromUTF32(data, binary.BigEndian)
	case hasPrefix(data, "\xff\xfe"):
		return fromUTF16(data, binary.LittleEndian)
	case hasPrefix(data, "\xfe\xff"):
		return fromUTF16(data, binary.BigEndian)
	}
	valid, hasNUL := utf8.Valid(data), bytes.IndexByte(data, 0) >= 0
	if hasNUL {
		if order := unmarkedUTF16(data, valid); order != nil {
			return fromUTF16(data, order)
		}
	}
	switch {
	case valid:
		return data, nil
	case hasNUL:
		return nil, ErrBinary
	}
	return fromWindows1252(data), nil
}

// unmarkedUTF16 returns the byte order if data looks like UTF-16. The high
// bytes of the common alphabets are control codes that text never holds, and
// they all lie on one side of their pairs.
func unmarkedUTF16(data []byte, validUTF8 bool) binary.ByteOrder {
	sample := data[:min(len(data), sampleSize)&^1]
	var controls [2]int
	for i, c := range sample {
		if c < '\t' {
			controls[i&1]++
		}
	}
	var order binary.ByteOrder = binary.LittleEndian
	high, low := controls[1], controls[0]
	if low > high {
		order, high, low = binary.BigEndian, low, high
	}
	units := len(sample) / 2
	if high == 0 || high < 3*low || validUTF8 && 2*high <= units {
		return nil
	}
	for i := 0; i < len(sample); i += 2 {
		if order.Uint16(sample[i:]) < '\t' {
			return nil
		}
	}
	return order
}

func fromUTF16(data []byte, order binary.ByteOrder) ([]byte, error) {
	text := make([]byte, 0, len(data)/2)
	for ; len(data) >= 2; data = data[2:] {
		r := rune(order.Uint16(data))
		if utf16.IsSurrogate(r) {
			var second rune
			if len(data) >= 4 {
				data = data[2:]
				second = rune(order.Uint16(data))
			}
			if r = utf16.DecodeRune(r, second); r == utf8.RuneError {
				return nil, damaged(text, "UTF-16")
			}
		}
		text = utf8.AppendRune(text, r)
	}
	if len(data) != 0 {
		return nil, damaged(text, "UTF-16")
	}
	return text, nil
}

func fromUTF32(data []byte, order binary.ByteOrder) ([]byte, error) {
	text := make([]byte, 0, len(data)/4)
	for ; len(data) > 0; data = data[4:] {
		if len(data) < 4 || !utf8.ValidRune(rune(order.Uint32(data))) {
			return nil, damaged(text, "UTF-32")
		}
		text = utf8.AppendRune(text, rune(order.Uint32(data)))
	}
	return text, nil
}

func damaged(soFar []byte, encoding string) error {
	soFar = unixLines(bytes.TrimPrefix(soFar, []byte(utf8Mark)))
	return At(soFar, len(soFar), fmt.Errorf("the %s text is cut short or damaged", encoding))
}

func fromWindows1252(data []byte) []byte {
	keepUTF8 := mostlyUTF8(data)
	text := make([]byte, 0, len(data)+len(data)/8)
	for len(data) > 0 {
		r, size := utf8.DecodeRune(data)
		if size == 1 || !keepUTF8 {
			r, size = windows1252(data[0]), 1
		}
		text = utf8.AppendRune(text, r)
		data = data[size:]
	}
	return text
}

// windows1252 returns a byte's character. Outside 0x80 to 0x9f that is its own number.
func windows1252(c byte) rune {
	if c < 0x80 || c > 0x9f {
		return rune(c)
	}
	const none = utf8.RuneError
	return [32]rune{
		'€', none, '‚', 'ƒ', '„', '…', '†', '‡', 'ˆ', '‰', 'Š', '‹', 'Œ', none, 'Ž', none,
		none, '‘', '’', '“', '”', '•', '–', '—', '˜', '™', 'š', '›', 'œ', none, 'ž', 'Ÿ',
	}[c-0x80]
}

// mostlyUTF8 tells UTF-8 with a few pasted Windows-1252 bytes from a
// Windows-1252 file in which two letters happen to form a UTF-8 sequence.
func mostlyUTF8(data []byte) bool {
	if hasPrefix(data, utf8Mark) {
		return true
	}
	sequences, strays := 0, 0
	for len(data) > 0 {
		_, size := utf8.DecodeRune(data)
		if size > 1 {
			sequences++
		} else if data[0] >= utf8.RuneSelf {
			strays++
		}
		data = data[size:]
	}
	return sequences >= strays
}

// unixLines turns CR LF and CR into LF. CR CR LF, which comes of writing CR LF
// through a Windows text stream, is one line end too.
func unixLines(text []byte) []byte {
	i := bytes.IndexByte(text, '\r')
	if i < 0 {
		return text
	}
	out := make([]byte, 0, len(text))
	for ; i >= 0; i = bytes.IndexByte(text, '\r') {
		out = append(append(out, text[:i]...), '\n')
		switch text = text[i+1:]; {
		case hasPrefix(text, "\n"):
			text = text[1:]
		case hasPrefix(text, "\r\n"):
			text = text[2:]
		}
	}
	return append(out, text...)
}
