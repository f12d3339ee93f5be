package textenc

import (
	"bytes"
	"errors"
	"fmt"
	"unicode/utf8"

	"golang.org/x/text/encoding"
)

// Read is [Decode] for a file whose code page may be known. A file in Unicode is
// read as that whatever page is, so that converting one breaks nothing. With a
// nil page, Read warns as [WarnOfCodePage] does.
func Read(data []byte, page encoding.Encoding, warn func(msg string, args ...any)) ([]byte, error) {
	if page == nil {
		WarnOfCodePage(data, warn)
		return Decode(data)
	}
	// ASCII alone is no sign of UTF-8: ISO-2022-JP uses no other bytes.
	if isMarkedOrWide(data) || utf8.Valid(data) && utf8.RuneCount(data) < len(data) {
		return Decode(data)
	}
	text, err := page.NewDecoder().Bytes(data)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", errNotInCodePage, err)
	}
	text = unixLines(text)
	if i := bytes.IndexRune(text, utf8.RuneError); i >= 0 {
		return nil, At(text, i, errNotInCodePage)
	}
	return text, nil
}

var errNotInCodePage = errors.New("the text is not in the code page that was named")

// isMarkedOrWide reports data that is in no code page, though it may not be UTF-8.
func isMarkedOrWide(data []byte) bool {
	return hasPrefix(data, utf8Mark) || hasPrefix(data, "\xff\xfe") || hasPrefix(data, "\xfe\xff") || bytes.IndexByte(data, 0) >= 0
}

// WarnOfCodePage calls warn if [Decode] reads some of data as Windows-1252 and
// the result is unlikely Western text. Nothing in a file says which code page it
// is in, so this is no ground to refuse it.
func WarnOfCodePage(data []byte, warn func(msg string, args ...any)) {
	if utf8.Valid(data) || isMarkedOrWide(data) && !hasPrefix(data, utf8Mark) {
		return
	}
	if mostlyUTF8(data) {
		warn("the file mixes UTF-8 with another code page, which was read as Windows-1252; save it as UTF-8", "line", lineOf(data, firstStray(data)))
	} else if word, offset, found := findForeignWord(data); found {
		warn("the file was read as Windows-1252 but looks like another code page; save it as UTF-8", "line", lineOf(data, offset), "text", word)
	}
}

// firstStray returns the offset of the first byte that is not part of UTF-8.
func firstStray(data []byte) (offset int) {
	for offset < len(data) {
		r, size := utf8.DecodeRune(data[offset:])
		if r == utf8.RuneError && size == 1 {
			break
		}
		offset += size
	}
	return offset
}

func lineOf(data []byte, offset int) int {
	return 1 + bytes.Count(unixLines(data[:offset]), []byte("\n"))
}
