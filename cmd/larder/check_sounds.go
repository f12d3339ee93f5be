package main

import (
	"context"
	"errors"
	"io"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/loaders/audio"
)

// mostSoundBytes is how much of one sound is decoded: over an hour and a half of stereo.
const mostSoundBytes = 1 << 30

// failureOrUnplayable also decodes the sounds that loaded encoded. It streams them, so music of any length passes.
func failureOrUnplayable(ctx context.Context) func(assets.AnyHandle) error {
	return func(h assets.AnyHandle) error {
		value, _ := h.Get()
		if e, ok := value.(*audio.Encoded); ok && e.Format != audio.Opus {
			return play(ctx, e)
		}
		return h.Err()
	}
}

func play(ctx context.Context, e *audio.Encoded) error {
	const mostChannels, step = 8, 1 << 20
	stream, err := e.Stream(&audio.StreamOptions{Channels: min(e.Channels, mostChannels)})
	for done := 0; err == nil && done < mostSoundBytes; done += step {
		if err = ctx.Err(); err == nil {
			_, err = io.CopyN(io.Discard, stream, step)
		}
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}
