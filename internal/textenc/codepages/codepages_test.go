package codepages

import (
	"bytes"
	"encoding/binary"
	"flag"
	"os"
	"strings"
	"testing"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
)

var update = flag.Bool("update", false, "write tables.bin from x/text")

func reference(t *testing.T, label string) *encoding.Decoder {
	t.Helper()
	e, err := htmlindex.Get(label)
	if err != nil {
		t.Fatalf("%s: %v", label, err)
	}
	return e.NewDecoder()
}

func longSequence(place int) []byte {
	return []byte{byte(0x81 + place/12600), byte('0' + place/1260%10), byte(0x81 + place/10%126), byte('0' + place%10)}
}

// probe learns a code page by trying each sequence that does not begin with a shorter one.
func probe(t *testing.T, label string) (p page, sequences [][]byte) {
	d := reference(t, label)
	try := func(code int, sequence ...byte) {
		text, err := d.Bytes(sequence)
		if err != nil || bytes.ContainsRune(text, utf8.RuneError) || len(p.find(uint32(sequence[0]))) > 0 {
			return
		}
		for _, r := range string(text) {
			p.codes, p.characters = append(p.codes, uint32(code)), append(p.characters, r)
		}
		sequences = append(sequences, sequence)
	}
	for code := 0x80; code <= 0xff; code++ {
		try(code, byte(code))
	}
	for code := 0x8000; code <= 0xffff; code++ {
		try(code, byte(code>>8), byte(code))
	}
	switch label {
	case "cseucpkdfmtjapanese":
		for code := 0x8fa1a1; code <= 0x8ffefe; code++ {
			try(code, byte(code>>16), byte(code>>8), byte(code))
		}
	case "gb18030":
		const inFirstPlane = 39_420
		for place := range inFirstPlane {
			try(firstLongCode+place, longSequence(place)...)
		}
	}
	return p, sequences
}

func appendSteps[N uint32 | rune](out []byte, numbers []N) []byte {
	var last N
	for _, n := range numbers {
		out, last = binary.AppendVarint(out, int64(n)-int64(last)), n
	}
	return out
}

func TestEverySequenceReadsAsInXTextUnderEveryLabel(t *testing.T) {
	var packed []byte
	for _, line := range names {
		labels := strings.Fields(line)
		p, sequences := probe(t, labels[0])
		packed = appendSteps(appendSteps(binary.AppendVarint(packed, int64(len(p.codes))), p.codes), p.characters)
		if *update {
			continue
		}
		for _, label := range labels {
			data := []byte("a")
			for _, sequence := range sequences {
				if len(sequence) < 4 || label == "gb18030" { // x/text's GBK stops at two bytes
					data = append(data, sequence...)
				}
			}
			want, _ := reference(t, label).Bytes(data)
			if got, known := Decode(strings.ToUpper(label), data); !known || !bytes.Equal(got, want) {
				t.Errorf("%s differs; if x/text has changed, run this test with -update", label)
			}
		}
	}
	if *update {
		if err := os.WriteFile("tables.bin", packed, 0o666); err != nil {
			t.Fatal(err)
		}
	} else if !bytes.Equal(packed, tables) {
		t.Error("tables.bin is not what x/text gives; run this test with -update")
	}
}

func TestHigherPlanesAndDamageReadAsInXText(t *testing.T) {
	for label, samples := range map[string][]string{
		"gb18030":      {string(longSequence(189_000)), "\x94\x39\xfc\x36", string(longSequence(189_000 + 0xfffff)), "a\x81", "\x81\"", "\xff\xb0\xa1"},
		"shift_jis":    {"\x90<a>", "\x85\x85\x90\xa2", "\x90", "\x81\x30\x81\x30"},
		"euc-jp":       {"\xa9\xa1\xc0\xa4", "\x8f", "\xc0>"},
		"big5":         {"\x88\x62\x88\xa5", "\xa4\"", "\x80\xa4\x40"},
		"windows-1253": {"\xaa\xe1\xaa"},
		"iso-2022-jp":  {"\xe9\xe9a"},
	} {
		for _, sample := range samples {
			want, _ := reference(t, label).String(sample)
			if got, _ := Decode(label, []byte(sample)); string(got) != want {
				t.Errorf("%q in %s is %q, want %q", sample, label, got, want)
			}
		}
	}
}

func TestOtherNamesAreUnknown(t *testing.T) {
	for _, name := range []string{"", "utf-16", "windows", "cp866 csibm866", "ebcdic"} {
		if _, known := Decode(name, []byte("a")); known {
			t.Errorf("%q is known", name)
		}
	}
}
