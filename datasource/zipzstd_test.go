package datasource

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"testing"

	"github.com/klauspost/compress/zstd"
)

// frameOf returns a frame of one byte with the given Window_Descriptor.
func frameOf(window byte) []byte {
	return []byte{0x28, 0xb5, 0x2f, 0xfd, 0, window, 1<<3 | 1, 0, 0, 'x'}
}

func throughFrames(data []byte) ([]byte, error) {
	return io.ReadAll(&zstdFrames{input: bufio.NewReader(bytes.NewReader(data))})
}

// everyKindOfFrame has raw, run-length and compressed blocks, checksums, and a skippable frame.
func everyKindOfFrame(t testing.TB, scale int) []byte {
	encoder, err := zstd.NewWriter(nil, zstd.WithEncoderConcurrency(1))
	if err != nil {
		t.Fatal(err)
	}
	data := encoder.EncodeAll(bytes.Repeat([]byte("pixels "), scale), nil)
	data = append(data, 0x53, 0x2a, 0x4d, 0x18, 2, 0, 0, 0, 'n', 'o')
	data = append(data, 0x28, 0xb5, 0x2f, 0xfd, 0, 0, 9<<3|1<<1|1, 0, 0, 'r')
	return append(data, frameOf(3)...)
}

func TestZstdWindowsMayDoubleButNotCreep(t *testing.T) {
	const widest = 17 << 3
	for step, want := range map[int]error{8: nil, 1: ErrTooLarge} {
		var data []byte
		if want != nil {
			data = everyKindOfFrame(t, 50_000) // which must not hide the headers that follow
		}
		for window := 0; window <= widest; window += step {
			data = append(append(data, frameOf(byte(window))...), frameOf(byte(window))...)
		}
		if got, err := throughFrames(data); !errors.Is(err, want) || err == nil && !bytes.Equal(got, data) {
			t.Errorf("steps of %d passed %d of %d bytes, with %v", step, len(got), len(data), err)
		}
	}
}

// Whatever the decoder accepts must pass unchanged.
func FuzzZstdFrames(f *testing.F) {
	f.Add(everyKindOfFrame(f, 100))
	decoder, err := zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxMemory(1<<20))
	if err != nil {
		f.Fatal(err)
	}
	defer decoder.Close()
	f.Fuzz(func(t *testing.T, data []byte) {
		got, err := throughFrames(data)
		if !bytes.HasPrefix(data, got) || err == nil && len(got) < len(data)-2 {
			t.Fatalf("%d of %d bytes passed, with %v", len(got), len(data), err)
		}
		if plain, decodeErr := decoder.DecodeAll(data, nil); decodeErr == nil && err != nil {
			// The decoder takes a few stray bytes after the last frame for the end.
			if before, _ := decoder.DecodeAll(got, nil); !bytes.Equal(before, plain) {
				t.Errorf("a sound stream gave %v", err)
			}
		}
	})
}
