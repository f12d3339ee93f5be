package ogg

import (
	"fmt"
	"io"
	"sort"

	"github.com/larder-go/larder/loaders/audio/internal/flac"
	"github.com/larder-go/larder/loaders/audio/internal/pcm"
	"github.com/larder-go/larder/loaders/audio/internal/vorbis"
)

type decoder struct {
	file   *file
	at     place
	buffer []byte
	// One of these is set.
	vorbis *vorbis.Decoder
	flac   *flac.FrameDecoder
}

func newDecoder(f *file) *decoder {
	var (
		setups  []*vorbis.Setup
		streams []*flac.Metadata
	)
	for _, l := range f.links {
		if l.setup != nil {
			setups = append(setups, l.setup)
		} else if l.flac != nil {
			streams = append(streams, l.flac)
		}
	}
	d := &decoder{file: f, buffer: make([]byte, 0, f.longestPacket)}
	if setups != nil {
		d.vorbis = vorbis.NewDecoder(setups, f.longestPacket)
	} else {
		d.flac = flac.NewFrameDecoder(streams...)
	}
	d.MoveTo(0)
	return d
}

// MoveTo stops before the packet that holds the frame or, for Vorbis, before the one that it overlaps.
func (d *decoder) MoveTo(frame int64) {
	links := d.file.links
	number := sort.Search(len(links)-1, func(i int) bool { return links[i].offset+links[i].frames > frame })
	l := links[number]
	at, indexed := d.file.index.Before(frame)
	if !indexed || at.link != number {
		at = place{link: number, packets: l.packets}
	}
	for d.at = at; ; {
		before := at
		if _, ok := l.step(&at, &d.buffer); !ok || l.offset+at.made-l.skip > frame {
			break
		}
		if d.at = before; d.flac != nil {
			d.at = at
		}
	}
	if d.vorbis != nil {
		d.vorbis.Restart()
	}
}

func (d *decoder) Next() (block pcm.Block, err error) {
	l := d.file.links[d.at.link]
	if d.at.made-l.skip >= l.frames {
		if d.at.link == len(d.file.links)-1 {
			return block, io.EOF
		}
		ended := d.at.link
		if d.MoveTo(l.offset + l.frames); d.at.link == ended {
			return block, io.EOF
		}
		l = d.file.links[d.at.link]
	}
	packet, ok := l.step(&d.at, &d.buffer)
	switch {
	case !ok:
		return block, io.EOF
	case d.vorbis != nil:
		block.Samples = d.vorbis.Decode(l.setup, packet)
	default:
		if block.Samples, err = d.flac.Decode(l.flac, packet); err != nil {
			return block, fmt.Errorf("before sample %d: %w", l.offset+d.at.made, err)
		}
	}
	end := d.at.made - l.skip
	start := end - int64(len(block.Samples)/l.channels)
	block.Start, block.Samples = l.offset+start, block.Samples[:int(max(min(end, l.frames)-start, 0))*l.channels]
	if early := min(-start, int64(len(block.Samples)/l.channels)); early > 0 { // these would pass for the previous link's
		block.Start, block.Samples = block.Start+early, block.Samples[int(early)*l.channels:]
	}
	return block, nil
}
