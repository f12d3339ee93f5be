package intern

import (
	"testing"
	"unicode"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"
)

func TestFoldJoinsTheCharactersThatUnicodeFoldingJoins(t *testing.T) {
	const lastCased = 0x1ffff
	folder := cases.Fold()
	standard := func(s string) string { return norm.NFC.String(folder.String(norm.NFD.String(s))) }
	for r := range rune(lastCased) {
		s := string(r)
		ours, theirs := Fold(s), standard(s)
		if Fold(theirs) != ours {
			t.Errorf("%U is kept apart from %q", r, theirs)
		}
		// x/text swaps the case of Cherokee letters instead of folding it.
		if standard(ours) != theirs && !unicode.Is(unicode.Cherokee, r) {
			t.Errorf("%U is taken for %q", r, ours)
		}
	}
}
