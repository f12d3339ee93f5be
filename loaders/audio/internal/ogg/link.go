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
	if !bytes.HasPrefix(packet, []byte(vorbis.SetupSignature)) { // or damage took the comments, which the sound can do without
		packet, _ = l.packets.next(&f.buffer)
	}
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
