// Package nearname finds the name that a mistyped one was meant to be.
package nearname

import (
	"path"
	"strings"

	"github.com/larder-go/larder/internal/intern"
)

// How far apart two names are, nearest first.
const (
	otherCase = iota
	otherPadding
	oneSlip
	otherExtension
	twoSlips
	unrelated
)

// Closest returns the one of names that want, an element of a path, most likely stands
// for: the same but for letter case, leading zeros or the extension, or one or two slips
// of the hand away. A name with other numbers in it is another file, not a slip. Of
// equally near names the first wins. It is safe for concurrent use.
func Closest(want string, names []string) (closest string, ok bool) {
	w, best := spell(want), unrelated
	for _, name := range names {
		if d := w.distance(spell(name)); d < best && name != want {
			closest, best = name, d
		}
	}
	return closest, best < unrelated
}

type spelling struct{ whole, stem string }

func spell(name string) spelling {
	folded := intern.Fold(name)
	return spelling{folded, strings.TrimSuffix(folded, path.Ext(folded))}
}

func (a spelling) distance(b spelling) int {
	switch {
	case a.whole == b.whole:
		return otherCase
	case a.stem == b.stem && a.stem != "" && !within([]rune(a.whole), []rune(b.whole), 1):
		return otherExtension
	case max(len(a.whole), len(b.whole))-min(len(a.whole), len(b.whole)) > 8: // two runes
		return unrelated
	}
	x, y := []rune(a.whole), []rune(b.whole)
	if !within(x, y, 2) {
		return unrelated
	}
	lettersA, numbersA := takeNumbers(a.stem)
	lettersB, numbersB := takeNumbers(b.stem)
	switch length := len([]rune(a.stem)); {
	case numbersA != numbersB && numbersA != "" && numbersB != "":
		return unrelated
	case lettersA == lettersB && numbersA == numbersB && path.Ext(a.whole) == path.Ext(b.whole):
		return otherPadding
	case within(x, y, 1) && (length >= 3 || a.stem == b.stem):
		return oneSlip
	case length >= 6:
		return twoSlips
	}
	return unrelated
}

// takeNumbers splits a name into its numbers, without leading zeros, and the rest.
func takeNumbers(name string) (rest, numbers string) {
	isDigit := func(r rune) bool { return '0' <= r && r <= '9' }
	for number := range strings.FieldsFuncSeq(name, func(r rune) bool { return !isDigit(r) }) {
		numbers += strings.TrimLeft(number, "0") + "."
	}
	return strings.Join(strings.FieldsFunc(name, isDigit), "/"), numbers
}

// within reports that so many slips turn a into b: a letter added, left out, changed, or swapped with the next.
func within(a, b []rune, slips int) bool {
	for len(a) > 0 && len(b) > 0 && a[0] == b[0] {
		a, b = a[1:], b[1:]
	}
	if len(a) == 0 || len(b) == 0 || slips == 0 {
		return len(a)+len(b) <= slips
	}
	swapped := len(a) > 1 && len(b) > 1 && a[0] == b[1] && a[1] == b[0]
	return within(a[1:], b[1:], slips-1) || within(a[1:], b, slips-1) || within(a, b[1:], slips-1) ||
		swapped && within(a[2:], b[2:], slips-1)
}
