package datasource

import (
	"testing"

	"golang.org/x/text/encoding/charmap"
)

func TestCodePage437EqualsCharmapForEveryByte(t *testing.T) {
	for b := range 256 {
		got, want := fromCodePage437(string([]byte{byte(b)})), string(charmap.CodePage437.DecodeByte(byte(b)))
		if got != want {
			t.Errorf("byte %d is %q, want %q", b, got, want)
		}
	}
}
