package models

import (
	"fmt"
	"math"
	"strconv"

	"github.com/larder-go/larder/internal/textenc"
)

// whole is a number that is not negative. glTF allows it to be written as 3.0 or 3e2.
type whole int64

// maxWhole keeps the product of a count and a stride within 64 bits.
const maxWhole = 1 << 48

func (w *whole) UnmarshalJSON(text []byte) error {
	if string(text) == "null" {
		return nil
	}
	f, err := strconv.ParseFloat(string(text), 64)
	if err != nil || f < 0 || f != math.Trunc(f) {
		return notWholeError(text)
	}
	*w = whole(min(f, maxWhole))
	return nil
}

// reference is an index into one of the file's lists. Some exporters write -1, which is [None], for one that they should leave out.
type reference whole

func (r *reference) UnmarshalJSON(text []byte) error {
	if string(text) == "-1" {
		*r = None
		return nil
	}
	return (*whole)(r).UnmarshalJSON(text)
}

// notWholeError is the faulty value, as a part of the text that was being read.
type notWholeError []byte

func (e notWholeError) Error() string {
	return fmt.Sprintf("%.40s is not an index or a count", []byte(e))
}

// placeIn adds the line and column, which encoding/json does not do for an UnmarshalJSON method.
func (e notWholeError) placeIn(text []byte) error {
	if offset := cap(text) - cap(e); offset >= 0 && offset < len(text) && &text[offset] == &e[0] {
		return textenc.At(text, offset, e)
	}
	return e
}

// or returns an optional member's value, or its default.
func or[T any](member *T, otherwise T) T {
	if member == nil {
		return otherwise
	}
	return *member
}
