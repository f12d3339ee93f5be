package main

import (
	"os"
	"slices"
	"testing"
)

func TestCheckDecodesSoundsThatLoadEncoded(t *testing.T) {
	content := files{}
	for name, from := range map[string]string{
		"theme.ogg": "22050-2-vorbis.ogg", "voice.opus": "16000-1-opus.opus", "lossless.oga": "faults/default.oga", "damaged.ogg": "4000-6-16bit.flac",
	} {
		data, err := os.ReadFile("../../loaders/audio/testdata/" + from)
		if err != nil {
			t.Fatal(err)
		}
		if name == "damaged.ogg" {
			data[len(data)-1]++ // which only decoding its last frame shows
		}
		content[name] = string(data)
	}
	dir := folder(t, content)
	wantWords(t, larder(t, 0, "load", "--json", dir).stdout, "*audio.Encoded", `"vorbis"`, `"ogg-flac"`)
	if got := findingsOf(t, exitFailure, dir); !slices.Equal(got, []string{"error load_failed damaged.ogg []"}) {
		t.Errorf("got %v", got)
	}
	wantWords(t, larder(t, exitFailure, "check", dir).stdout, "checksum is wrong")
}
