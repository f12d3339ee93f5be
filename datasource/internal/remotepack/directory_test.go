package remotepack

import (
	"reflect"
	"testing"

	"github.com/larder-go/larder/datasource/internal/remote"
	"github.com/larder-go/larder/datasource/internal/testkit"
)

// unreached is a backend that is only asked for its name.
type unreached struct{ remote.Backend }

func (unreached) String() string { return "pack" }

// Whatever was kept, its pieces must lie in the pack, in order and without overlap.
func FuzzKeptDirectory(f *testing.F) {
	pack := testkit.Pack(f, map[string]string{"a": "one", "b/c": "two", "d": ""})
	f.Add((&directory{size: int64(len(pack)), tag: `x "1"`, tail: pack}).encode())
	f.Add((&directory{size: int64(len(pack)) + 1<<20, unsettled: true, tail: pack}).encode())
	p := New(unreached{}, "game.zip", remote.Options{})
	f.Fuzz(func(t *testing.T, data []byte) {
		d, ok := decodeDirectory(data)
		if !ok {
			return
		}
		if again, ok := decodeDirectory(d.encode()); !ok || len(d.tail) > 0 && !reflect.DeepEqual(again, d) {
			t.Fatalf("%+v came back as %+v", d, again)
		}
		v, err := newVersion(p, d)
		if err != nil {
			return
		}
		var end int64
		for _, piece := range v.pieces {
			if piece.offset < end || piece.size <= 0 || piece.end() > d.size {
				t.Fatalf("%d bytes at %d follow %d, in a pack of %d", piece.size, piece.offset, end, d.size)
			}
			end = piece.end()
		}
	})
}
