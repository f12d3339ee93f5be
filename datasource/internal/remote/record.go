package remote

import (
	"fmt"
	"time"

	"github.com/zeebo/xxh3"
)

// A record is what is kept about a loose file, apart from its content, so that a
// 304 need not write that again.
type record struct {
	tag            string
	size           int64  // or one of the two below
	sum            uint64 // XXH3-64 of the content, which two processes may have written in turn
	stored         int64  // Unix time
	expires        int64
	variant        uint32
	immutable      bool
	mustRevalidate bool
}

// That a name is no file is kept too, or an optional look-up would fail offline.
const (
	sizeMissing = -1
	sizeFolder  = -2
)

const recordLayout = "1 %q %d %d %d %d %d %t %t"

func (r *record) encode() []byte {
	return fmt.Appendf(nil, recordLayout, r.tag, r.size, r.sum, r.stored, r.expires, r.variant, r.immutable, r.mustRevalidate)
}

func decodeRecord(data []byte) *record {
	var r record
	if _, err := fmt.Sscanf(string(data), recordLayout, &r.tag, &r.size, &r.sum, &r.stored, &r.expires, &r.variant, &r.immutable, &r.mustRevalidate); err != nil {
		return nil
	}
	return &r
}

// variantOf tells ?v=1 from ?v=2. It is too short to give away a token in the query.
func variantOf(query string) uint32 { return uint32(xxh3.HashString(query) >> 40) }

// renew starts the lifetime again. A 304 that states none leaves the rules as they were.
func (r *record) renew(f Freshness, variant uint32) {
	if f.Stated {
		r.stored, r.expires, r.immutable, r.mustRevalidate = 0, int64(f.Left/time.Second), f.Immutable, f.MustRevalidate
	}
	now := time.Now().Unix()
	r.stored, r.expires, r.variant = now, now+r.expires-r.stored, variant
}

func (r *record) isFresh(variant uint32) bool {
	now := time.Now().Unix()
	return r.variant == variant && r.stored <= now && now < r.expires
}
