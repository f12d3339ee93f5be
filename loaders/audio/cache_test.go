package audio

import (
	"bytes"
	"os"
	"reflect"
	"testing"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/internal/testkit/fuzzcheck"
)

// Entries as each version wrote them. They must never change.
const (
	entryVersion1 = "\x01\x02\x01\x00\x40\x1f\x00\x00\x04\x00\x00\x00" + "\x00\x80\x00\x00\x00\x40"
	entryVersion2 = "\x02\x02\x01\x00\x40\x1f\x00\x00\x04\x00\x00\x00" + "\x01\x01\x03\x01\x02\x03hit" + "\x00\x80\x00\x00\x00\x40"
)

func TestCacheEntriesOfEveryVersionOpen(t *testing.T) {
	plain := Sound{SampleRate: 8000, Channels: 1, ChannelMask: 4, Samples: threeSteps}
	marked := plain
	marked.Loops, marked.Cues = []Loop{{1, 3}}, []Cue{{2, "hit"}}
	for entry, want := range map[string]*Sound{entryVersion1: &plain, entryVersion2: &marked} {
		if got, err := decodeEntry([]byte(entry)); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("version %d: got %+v and error %v", entry[0], got, err)
		}
	}
	if got, _ := encodeEntry(nil, &marked); string(got) != entryVersion2 {
		t.Errorf("the layout has changed to %q", got)
	}
}

// The folder was written by the release whose cached sounds are version 1. It holds these three
// files as that gave them: the MP3 garbled, the loop with a seam, and the marks missing.
func TestSoundsThatAnEarlierReleaseCachedAreDecodedAnew(t *testing.T) {
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS("testdata/cache-1")); err != nil {
		t.Fatal(err)
	}
	for run := range int64(2) {
		for name, p := range map[string]Params{"centred.mp3": {}, "seam.wav": {SampleRate: 48000}, "loop.wav": {}} {
			data := read(t, "testdata/faults", name)
			m := manager(t, Module(), &assets.Options{CacheDir: dir}, map[string][]byte{name: data})
			got := load[*Sound](t, m, name, assets.With(p))
			if want, _ := decodeWith(t, data, p, roomy); !reflect.DeepEqual(got, want) || m.Stats().CacheHits != run {
				t.Errorf("%s in run %d: got %d hits, and the right sound is %v", name, run, m.Stats().CacheHits, reflect.DeepEqual(got, want))
			}
			m.Close()
		}
	}
}

func TestCacheEntriesKeepEveryBit(t *testing.T) {
	for size, samples := range map[int][]float32{0: {}, 6: threeSteps, 12: {1, 0.1, -3}} {
		want := &Sound{SampleRate: 44100, Channels: 3, ChannelMask: 0x103, Samples: samples}
		entry, err := encodeEntry(nil, want)
		if err != nil || len(entry) != entryHeaderSize+2+size {
			t.Fatalf("got %d bytes and error %v", len(entry), err)
		}
		got, err := decodeEntry(entry)
		if err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("got %+v and error %v, want %+v", got, err, want)
		}
		if _, err := decodeEntry(entry[:len(entry)-1]); err == nil {
			t.Error("an entry that lacks a byte was read")
		}
		entry[0]++
		if _, err := decodeEntry(entry); err == nil {
			t.Error("an entry of another version was read")
		}
	}
}

func FuzzCacheEntry(f *testing.F) {
	f.Add([]byte("\x01\x02\x01\x00\x40\x1f\x00\x00\x04\x00\x00\x00\x00\x40"))
	f.Add([]byte("\x01\x04\x01\x00\x40\x1f\x00\x00\x04\x00\x00\x00\x01\x00\x00\x3f"))
	f.Add([]byte(entryVersion2))
	f.Fuzz(func(t *testing.T, entry []byte) {
		fuzzcheck.Frugal(t, len(entry))
		s, err := decodeEntry(entry)
		if err != nil {
			return
		}
		entry, _ = encodeEntry(nil, s)
		if again, err := decodeEntry(entry); err != nil || !bytes.Equal(again.Float32LE(), s.Float32LE()) {
			t.Errorf("the sound did not survive another round: %v", err)
		}
	})
}

// This folder was written by the same release, from files that it got right but for the ends of the resampled one.
func TestSoundsThatAnEarlierReleaseCachedRightlyAreStillServed(t *testing.T) {
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS("testdata/cache-1-right")); err != nil {
		t.Fatal(err)
	}
	for name, p := range map[string]Params{"8000-2-ima-adpcm.wav": {}, "8000-2-u-law.wav": {SampleRate: 16000, Channels: 1}, "4000-2-32bit.flac": {}} {
		data := read(t, "testdata", name)
		m := manager(t, Module(), &assets.Options{CacheDir: dir}, map[string][]byte{name: data})
		got := load[*Sound](t, m, name, assets.With(p))
		want, _ := decodeWith(t, data, p, roomy)
		if !reflect.DeepEqual(got, want) || (m.Stats().CacheHits == 1) != (p.SampleRate == 0) {
			t.Errorf("%s: got %d samples, want %d, with %+v", name, len(got.Samples), len(want.Samples), m.Stats())
		}
		m.Close()
	}
}
