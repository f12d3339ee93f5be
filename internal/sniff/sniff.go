// Package sniff names the files that commonly end up in an asset's place.
package sniff

import (
	"bytes"
	"errors"
	"unicode"

	"github.com/larder-go/larder/internal/textenc"
)

// What Impostor finds.
var (
	ErrEmpty = errors.New("the file is empty")
	ErrLFS   = errors.New(`the file is a Git LFS pointer, not the asset itself; run "git lfs pull"`)
	ErrHTML  = errors.New("the file is an HTML page, probably a server's error or sign-in page saved in the asset's place")
)

const headSize = 1024

// Impostor names an empty or blank file, a Git LFS pointer or an HTML page, in
// any text encoding, and returns nil for anything else. It reads only as far as
// the first thing that is no space or comment, and is safe for concurrent use.
func Impostor(data []byte) error {
	if len(data) == 0 {
		return ErrEmpty
	}
	// Only these begin an impostor, so nearly every real asset stops here.
	if bytes.IndexByte([]byte("v< \t\r\n\x00\xef\xfe\xff"), data[0]) < 0 {
		return nil
	}
	for size := headSize; ; size = min(size, len(data)/2+2) * 2 {
		text, whole := textenc.Head(data, size), size >= len(data)
		start := bytes.TrimLeftFunc(text, unicode.IsSpace)
		switch head := skipComments(start); {
		case text != nil && len(start) == 0 && whole:
			return ErrEmpty
		case bytes.HasPrefix(start, []byte("version https://git-lfs.github.com/spec/")):
			return ErrLFS
		case isHTML(head):
			return ErrHTML
		case text == nil || whole || len(head) > len(longestTag):
			return nil
		}
	}
}

// skipComments returns nothing if the text ends inside one.
func skipComments(head []byte) []byte {
	for _, skip := range [][2]string{{"<?xml", "?>"}, {"<!--", "-->"}} {
		for bytes.HasPrefix(head, []byte(skip[0])) {
			_, head, _ = bytes.Cut(head, []byte(skip[1]))
			head = bytes.TrimLeftFunc(head, unicode.IsSpace)
		}
	}
	return head
}

const longestTag = "<!doctype html"

func isHTML(head []byte) bool {
	for _, tag := range []string{longestTag, "<html", "<head", "<body"} {
		if n := len(tag); len(head) > n && bytes.EqualFold(head[:n], []byte(tag)) && (head[n] == '>' || head[n] <= ' ') {
			return true
		}
	}
	return false
}
