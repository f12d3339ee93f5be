package ebitenassets

import (
	"errors"
	"io"
	"sync"

	"github.com/larder-go/larder/loaders/audio"
)

// A feed gives one player the newest version of a track, so that a reload makes no gap.
// It neither ends nor fails, since Ebitengine ends a game whose player cannot read.
type feed struct {
	rate int

	mu      sync.Mutex // the player reads on a goroutine of its own
	track   *Track
	stream  *audio.Stream // nil after a failure
	played  int64         // bytes, as the track's stream counts them
	failure error         // not yet reported
}

// follow changes to track at the same place, if it is another. It returns each failure once.
func (f *feed) follow(track *Track) error {
	var stream *audio.Stream
	var err error
	changed := track != f.track // only this goroutine sets it
	if changed {
		stream, err = track.stream(f.rate)
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	if changed {
		if f.track != nil {
			f.played = f.track.place(f.played/frameBytes, f.rate)*frameBytes + f.played%frameBytes
		}
		if f.track, f.stream = track, stream; err == nil {
			_, err = stream.Seek(f.played, io.SeekStart)
		}
	}
	err, f.failure = errors.Join(err, f.failure), nil
	return err
}

func (f *feed) Read(p []byte) (int, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	n := 0
	if f.stream != nil {
		if n, f.failure = f.stream.Read(p); f.failure != nil {
			f.stream = nil
		}
	}
	clear(p[n:])
	f.played += int64(len(p))
	return len(p), nil
}
