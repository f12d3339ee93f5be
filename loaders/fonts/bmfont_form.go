package fonts

import (
	"bytes"

	"github.com/larder-go/larder/internal/textenc"
)

// isBitmap reports whether the content of a file, such as one named .xml or .json,
// is a BMFont in any of its forms and not other data.
func isBitmap(data []byte) bool {
	if bytes.HasPrefix(data, []byte(binaryMagic)) {
		return len(data) > len(binaryMagic) && data[len(binaryMagic)] <= binaryVersion
	}
	switch text := textOf(data); {
	case bytes.HasPrefix(text, []byte("{")):
		return isJSONFont(text)
	case bytes.HasPrefix(text, []byte("<")):
		return bytes.Contains(text, []byte("<common")) && bytes.Contains(text, []byte("lineHeight")) && bytes.Contains(text, []byte("<char"))
	default:
		return hasEntry(text, "common") && hasEntry(text, "char")
	}
}

// formOf returns the reader for the form that data is in, or nil. It asks less
// than isBitmap, so that a damaged font gets its reader's more telling error.
func formOf(data []byte) func(*description, []byte) error {
	if bytes.HasPrefix(data, []byte(binaryMagic)) {
		return (*description).readBinary
	}
	switch text := textOf(data); {
	case bytes.HasPrefix(text, []byte("{")) && bytes.Contains(text, []byte(`"chars"`)):
		return (*description).readJSON
	case bytes.HasPrefix(text, []byte("<")) && (bytes.Contains(text, []byte("<font")) || bytes.Contains(text, []byte("<common"))):
		return (*description).readXML
	case hasEntry(text, "info") || hasEntry(text, "common"):
		return (*description).readText
	}
	return nil
}

func textOf(data []byte) []byte {
	text, err := textenc.Decode(data)
	if err != nil {
		text = textenc.Head(data, 1024) // what is damaged further on is the reader's to report
	}
	return bytes.TrimSpace(text)
}

// hasEntry reports whether a line of the text form begins with tag.
func hasEntry(text []byte, tag string) bool {
	for line := range bytes.Lines(text) {
		rest, found := bytes.CutPrefix(bytes.TrimSpace(line), []byte(tag))
		if found && len(rest) > 0 && rest[0] <= ' ' && bytes.IndexByte(rest, '=') >= 0 {
			return true
		}
	}
	return false
}
