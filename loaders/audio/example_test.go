package audio_test

import (
	"context"
	"fmt"
	"io"
	"log"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/loaders/audio"
)

func Example() {
	src, err := datasource.OpenDir("testdata", nil)
	if err != nil {
		log.Fatal(err)
	}
	defer src.Close()
	m, err := assets.New(src, nil)
	if err != nil {
		log.Fatal(err)
	}
	defer m.Close()
	if err := m.Install(audio.Module()); err != nil {
		log.Fatal(err)
	}

	mixer := assets.With(audio.Params{SampleRate: 48000, Channels: 2})
	effect, err := assets.Load[*audio.Sound](m, "24000-1-8bit.flac", mixer).Wait(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(effect.Duration(), "in", len(effect.Int16LE()), "bytes")

	music, err := assets.Load[*audio.Encoded](m, "22050-2-vorbis.ogg").Wait(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(music.Duration(), "of", music.Format, "at", music.SampleRate, "Hz")

	// A player reads this for as long as it likes.
	stream, err := music.Stream(&audio.StreamOptions{SampleRate: 48000, Channels: 2, Repeat: true})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(io.CopyN(io.Discard, stream, 1_000_000))
	// Output:
	// 250ms in 48000 bytes
	// 249.977324ms of vorbis at 22050 Hz
	// 1000000 <nil>
}
