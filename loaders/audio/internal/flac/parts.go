package flac

import (
	"context"
	"slices"

	"github.com/larder-go/larder/loaders/audio/internal/pcm"
)

// partSize is in bytes of the file: about a millisecond's work, of which finding the part takes a few hundredths.
const partSize = 256 << 10

// A place is the start of a frame.
type place struct {
	offset int
	sample int64
}

// decodeAll decodes parts of a file at the same time. Their starts are only claims, made by frames'
// numbers, until the part before ends there. From the first that does not, it goes on in one piece.
// So the samples and the error are always those of reading from start to end.
func (m *Metadata) decodeAll(ctx context.Context, dst []float32, frames []byte, parallel pcm.Parallel) error {
	d, total := decoder{Metadata: m}, int64(len(dst)/m.Channels)
	starts, err := d.divide(ctx, frames, total)
	if err != nil {
		return err
	}
	last := len(starts) - 1
	starts = append(starts, place{len(frames), total})
	whole := make([]bool, last+1)
	if last > 0 {
		// An error leaves its part not whole, and comes again below if reading in order would meet it.
		_ = parallel(last+1, func(i int) error {
			end, err := (&decoder{Metadata: m}).decodePart(ctx, dst, frames[:starts[i+1].offset], starts[i], starts[i+1].sample)
			whole[i] = err == nil && (i == last || end == starts[i+1])
			return err
		})
	}
	if i := slices.Index(whole, false); i >= 0 {
		_, err = d.decodePart(ctx, dst, frames, starts[i], total)
	}
	return err
}

// divide returns the sound's start, and later places about partSize apart.
func (d *decoder) divide(ctx context.Context, frames []byte, total int64) ([]place, error) {
	starts := []place{{}}
	if len(frames) < 2*partSize {
		return starts, nil
	}
	n := d.numbering(frames)
	for from := partSize; n.unit > 0 && from < len(frames)-partSize/2; from += partSize {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		near := frames[:from+min(len(frames)-from, 2*partSize)] // a crafted frame could reach to the end of the file
		offset, found := d.findFrame(near, from, len(near))
		sample := n.start(d.number)
		if !found || sample <= starts[len(starts)-1].sample || sample >= total {
			break
		}
		starts, from = append(starts, place{offset, sample}), offset
	}
	return starts, nil
}

// decodePart writes the samples from a place up to another sample, at their own position in all
// of the sound's. It returns where its last frame ends, which may be later.
func (d *decoder) decodePart(ctx context.Context, all []float32, frames []byte, from place, to int64) (place, error) {
	at, dst := from.sample, all[int(from.sample)*d.Channels:int(to)*d.Channels]
	for d.rest = frames[from.offset:]; len(dst) > 0; at += int64(d.size) {
		if err := ctx.Err(); err != nil {
			return place{}, err
		}
		if err := d.next(); err != nil {
			return place{}, failedAt(at, int64(len(all)/d.Channels), err)
		}
		n := min(d.size*d.Channels, len(dst))
		d.restore(dst[:n])
		dst = dst[n:]
	}
	return place{len(frames) - len(d.rest), at}, nil
}
