package cache

import (
	"bytes"
	"reflect"
	"testing"

	"github.com/larder-go/larder/assets/internal/fingerprint"
)

func FuzzManifest(f *testing.F) {
	seed := Manifest{[]fingerprint.File{{Name: "a/b", Print: fingerprint.Print{Hash: 1, Tag: 9}}}, []Use{{"t", ".png", "1"}}}
	f.Add(append(seed.encode(), "payload"...))
	f.Fuzz(func(t *testing.T, data []byte) {
		m, payload, ok := parseManifest(data)
		if !ok {
			return
		}
		again, rest, ok := parseManifest(append(m.encode(), payload...))
		if !ok || !reflect.DeepEqual(m, again) || !bytes.Equal(payload, rest) {
			t.Fatalf("%v came back as %v", m, again)
		}
	})
}
