package main

import (
	"context"
	"errors"
	"io"
	"reflect"
	"slices"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/loaders/audio"
)

// mostSoundBytes is how much of one sound is decoded: over an hour and a half of stereo.
const mostSoundBytes = 1 << 30

// findUnplayable decodes the sounds that loaded encoded. It streams them, so music of any length passes.
func (s *session) findUnplayable(ctx context.Context, g graph, files []string) []finding {
	sounds := slices.DeleteFunc(slices.Clone(files), func(name string) bool {
		typ, _ := s.manager.TypeFor(name)
		return typ != reflect.TypeFor[*audio.Encoded]() || g[name].err != nil
	})
	return slices.Concat(mapInParallel(sounds, func(name string) []finding {
		h := assets.Load[*audio.Encoded](s.manager, name)
		defer h.Unload()
		e, err := h.Wait(ctx)
		if err == nil && e.Format != audio.Opus {
			err = play(ctx, e)
		}
		if err != nil {
			return []finding{newError("load_failed", name, causeOf(err, name))}
		}
		return nil
	})...)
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
