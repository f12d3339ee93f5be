package ogg

import (
	"bytes"
	"errors"

	"github.com/larder-go/larder/loaders/audio/internal/flac"
	"github.com/larder-go/larder/loaders/audio/internal/pcm"
	"github.com/larder-go/larder/loaders/audio/internal/vorbis"
)

const flacSignature = "\x7fFLAC"

// A format is what the links of a chain must share.
type format struct {
	codec          Codec
	rate, channels int
}

// A link is one stream of a chain; most files have one.
type link struct {
	format
	packets packetReader // at the first after the headers, once those are read
	end     int64        // the last position on its pages

	identity vorbis.Identity
	setup    *vorbis.Setup
	flac     *flac.Metadata

	offset int64 // its first frame in the whole sound
	skip   int64 // how many of its packets' frames come before that
	frames int64
}

// identify reads the header on a stream's first page. It returns nil for another codec's.
func identify(p page) (l *link, err error) {
	l = new(link)
	switch header := p.body; {
	case bytes.HasPrefix(header, []byte(vorbis.IdentitySignature)):
		l.identity, err = vorbis.ReadIdentity(header)
		l.format = format{Vorbis, l.identity.SampleRate, l.identity.Channels}
	case bytes.HasPrefix(header, []byte(opusSignature)):
		err = l.readOpusHeader(header)
	case bytes.HasPrefix(header, []byte(flacSignature)):
		err = l.readFLACHeader(header)
	default:
		return nil, nil
	}
	return l, err
}

func (l *link) readFLACHeader(packet []byte) error {
	const versionAt, blockAt = 5, 13
	if len(packet) < blockAt || packet[versionAt] != 1 {
		return errors.New("this version of FLAC in Ogg is not supported")
	}
	l.flac = new(flac.Metadata)
	if _, _, err := l.flac.ReadBlock(packet[blockAt:]); err != nil {
		return err
	}
	l.format = format{FLAC, l.flac.SampleRate, l.flac.Channels}
	return l.flac.Check()
}

// readHeaders passes the headers after the first. An error says why the link cannot be decoded.
func (f *file) readHeaders(l *link) (comments pcm.Comments, err error) {
	if l.codec == FLAC {
		for ahead := l.packets; ; l.packets = ahead { // their declared number may be 0 for unknown
			packet, ok := ahead.next(&f.buffer)
			if !ok || len(packet) > 0 && packet[0] == 0xff {
				return l.flac.Comments, nil
			}
			_, _, _ = l.flac.ReadBlock(packet) // the frames do not need them
		}
	}
	packet, _ := l.packets.next(&f.buffer)
	for _, signature := range []string{vorbis.CommentsSignature, opusTagsSignature} {
		if text, ok := bytes.CutPrefix(packet, []byte(signature)); ok {
			comments, f.buffer = text, nil // they may lie in the buffer
		}
	}
	if l.codec == Opus {
		return comments, errOpus
	}
	packet, _ = l.packets.next(&f.buffer)
	key := setupKey{l.identity, string(packet)}
	if l.setup = f.setups[key]; l.setup == nil {
		if l.setup, err = vorbis.ReadSetup(l.identity, packet, f.budget); err == nil {
			f.setups[key] = l.setup
		}
	}
	return comments, err
}

// A setupKey finds the links of a chain that can share their tables.
type setupKey struct {
	identity vorbis.Identity
	header   string
}

// A place lies between two packets of a link.
type place struct {
	link     int
	packets  packetReader
	made     int64 // the frames that its packets gave so far
	previous int   // the size of the latest Vorbis block
}

// step moves past the link's next packet of sound, and returns it.
func (l *link) step(at *place, buffer *[]byte) (packet []byte, ok bool) {
	for {
		if packet, ok = at.packets.next(buffer); !ok {
			return nil, false
		}
		size := 0
		switch {
		case l.codec == Opus:
			size = opusSamples(packet)
		case l.codec == FLAC:
			size = l.flac.FrameSize(packet)
		case l.setup != nil:
			size = l.setup.BlockSize(packet)
		}
		if size == 0 {
			continue
		}
		if l.codec != Vorbis {
			at.made += int64(size)
		} else if at.previous > 0 {
			at.made += int64(at.previous+size) / 4
		}
		at.previous = size
		return packet, true
	}
}

// measure finds a link's length, and indexes it. The packets say how many frames there are.
// The first page's position may drop some from the start, and the last page's from the end.
func (f *file) measure(number int) (holes int) {
	l := f.links[number]
	var (
		at         = place{link: number, packets: l.packets}
		start      int64 // the position of the first packet's first frame
		latest     int64 // position
		drift      int64 // that, less the frames made by then
		positioned bool
		trim       int64
	)
	for before := at; ; before = at {
		packet, ok := l.step(&at, &f.buffer)
		if !ok {
			break
		}
		if f.longestPacket = max(f.longestPacket, len(packet)); positioned {
			f.index.Offer(l.offset+at.made-l.skip, before)
		}
		granule, ok := at.packets.position()
		if !ok {
			continue
		}
		last := at.packets.page.last
		if !positioned {
			if start = granule - at.made; l.codec == Vorbis && !last {
				l.skip = max(-start, 0)
			}
		}
		if trim = 0; last && granule >= latest { // one that goes backwards is a muxer's mistake
			trim = max(at.made+drift-granule, 0)
		}
		latest, drift, positioned = granule, granule-at.made, true
	}
	l.frames = max(at.made-trim-l.skip, 0)
	if l.setup == nil && l.flac == nil { // it will not be decoded, so its pages are believed
		l.frames = max(max(l.end-max(start, 0), 0)-l.skip, 0)
	}
	return at.packets.holes - l.packets.holes
}
