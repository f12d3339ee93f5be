package remote

import (
	"math"
	"testing"
	"time"
)

func FuzzResponseFields(f *testing.F) {
	f.Add("bytes 2-4/10", `max-age=60, no-cache="x", immutable`, "5", "Thu, 01 Jan 2099 00:00:00 GMT")
	f.Add("BYTES 0-0/*", "no-store", "99999999999", "0")
	f.Fuzz(func(t *testing.T, contentRange, control, seconds, date string) {
		var p Part
		if p.Place(contentRange) == nil && (p.Offset < 0 || p.Total != -1 && p.Total < p.Offset) {
			t.Errorf("%q is at %d of %d", contentRange, p.Offset, p.Total)
		}
		fresh := FreshnessOf(Header{"cache-control": control, "age": seconds, "expires": date})
		if fresh.Left < 0 || fresh.NoStore && fresh.Left > 0 {
			t.Errorf("got %+v", fresh)
		}
		if wait := retryAfter(Header{"retry-after": seconds}); wait < 0 {
			t.Errorf("a wait of %v", wait)
		}
		var r record
		if r.renew(fresh, 0); r.expires-r.stored != int64(fresh.Left/time.Second) {
			t.Errorf("%+v made %+v", fresh, r)
		}
	})
}

func FuzzKeptRecord(f *testing.F) {
	f.Add((&record{tag: "a \"b\"\n", size: 5, sum: math.MaxUint64, stored: 1, expires: 2, variant: 3, immutable: true}).encode())
	f.Add((&record{size: sizeMissing}).encode())
	f.Fuzz(func(t *testing.T, data []byte) {
		if r := decodeRecord(data); r != nil {
			if again := decodeRecord(r.encode()); again == nil || *again != *r {
				t.Errorf("%+v came back as %+v", r, again)
			}
		}
	})
}
