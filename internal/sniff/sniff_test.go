package sniff

import (
	"errors"
	"strings"
	"testing"
)

func TestImpostorsAreNamedAndAssetsAreNot(t *testing.T) {
	for data, want := range map[string]error{
		"":                 ErrEmpty,
		"\xef\xbb\xbf\r\n": ErrEmpty,
		"version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 9\n": ErrLFS,
		"\n<!DOCTYPE html>\n<title>404</title>":                               ErrHTML,
		"<?xml version=\"1.0\"?>\n<!-- proxy -->\n<HTML lang=en>":             ErrHTML,
		"\xff\xfe<\x00h\x00t\x00m\x00l\x00>\x00":                              ErrHTML,
		"<?xml version=\"1.0\"?><map/>":                                       nil,
		"<!--" + strings.Repeat("licence ", 2000) + "--><html>":               ErrHTML,
		"<!--" + strings.Repeat("licence ", 2000) + "--><map/>":               nil,
		strings.Repeat(" ", 1020) + "<html>":                                  ErrHTML,
		strings.Repeat("\r\n", 3000):                                          ErrEmpty,
		"<header/>":                                                           nil,
		"v 0 0 0\n":                                                           nil,
		"\xff\xd8\xff\xe0\x00\x10JFIF\x00":                                    nil,
		"\x00\x00\x02\x00\x00\x00":                                            nil,
	} {
		if got := Impostor([]byte(data)); !errors.Is(got, want) {
			t.Errorf("%.80q: got %v, want %v", data, got, want)
		}
	}
}
