// Package vorbis decodes the packets of a Vorbis I stream, as Xiph.Org's specification defines them.
package vorbis

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/larder-go/larder/loaders/audio/internal/pcm"
)

// Each header begins with its own signature.
const (
	IdentitySignature = "\x01vorbis"
	CommentsSignature = "\x03vorbis"
	SetupSignature    = "\x05vorbis"
)

const (
	mostChannels = 8 // beyond that, the format gives them no order
	// Block sizes are powers of two between these.
	leastBlockBits, mostBlockBits = 6, 13
)

// An Identity is a stream's first header.
type Identity struct {
	SampleRate, Channels int
	blockBits            [2]int // short and long
}

// ReadIdentity reads a packet that begins with [IdentitySignature].
func ReadIdentity(packet []byte) (Identity, error) {
	if len(packet) < 30 {
		return Identity{}, errors.New("the identification header is too short")
	}
	if version := binary.LittleEndian.Uint32(packet[7:]); version != 0 {
		return Identity{}, fmt.Errorf("version %d of Vorbis is not supported", version)
	}
	rate := binary.LittleEndian.Uint32(packet[12:])
	id := Identity{SampleRate: int(rate), Channels: int(packet[11]), blockBits: [2]int{int(packet[28] & 15), int(packet[28] >> 4)}}
	return id, pcm.CheckFormat(int64(rate), id.Channels)
}

// A Setup is all that a stream's headers say of how it is coded. It never changes, so decoders can share it.
type Setup struct {
	Identity
	modes []mode
}

type mode struct {
	long    bool
	lines   int // in a block's spectrum, which is half its size
	mapping *mapping
}

// A mapping says how the channels of a packet are coded.
type mapping struct {
	couplings []coupling
	floors    [mostChannels]floor
	submaps   []submap
}

type coupling struct{ magnitude, angle int }

type submap struct {
	channels []int
	residue  *residue
}

// A parser reads a setup header. After its first fault it gives harmless values, so callers check once.
type parser struct {
	bitReader
	Identity
	budget *Budget
	books  []*codebook
	err    error
}

func (p *parser) fail(what string) {
	if p.overran() {
		what = "it ends too early"
	}
	if p.err == nil {
		p.err = errors.New("the setup header is damaged: " + what)
	}
}

// list reads a count of so many bits, and then that many items.
func list[T any](p *parser, countBits int, item func() T) (items []T) {
	for n := p.read(countBits) + 1; n > 0 && p.err == nil; n-- {
		items = append(items, item())
	}
	return items
}

// pick returns an item by number, or the zero value after failing.
func pick[T any](p *parser, items []T, number int, what string) (item T) {
	if number >= len(items) {
		p.fail(fmt.Sprintf("there is no %s %d", what, number))
		return item
	}
	return items[number]
}

// ReadSetup reads a stream's third header, and takes what its tables need from the budget.
func ReadSetup(id Identity, packet []byte, budget *Budget) (*Setup, error) {
	switch short, long := id.blockBits[0], id.blockBits[1]; {
	case id.Channels > mostChannels:
		return nil, fmt.Errorf("the file has %d channels, and at most %d are decoded", id.Channels, mostChannels)
	case short < leastBlockBits || long > mostBlockBits || short > long:
		return nil, fmt.Errorf("the identification header is damaged: it declares blocks of %d and %d samples", 1<<short, 1<<long)
	case !bytes.HasPrefix(packet, []byte(SetupSignature)):
		return nil, errors.New("the setup header is missing")
	}
	p := &parser{Identity: id, budget: budget}
	p.load(packet[len(SetupSignature):])
	p.books = list(p, 8, p.codebook)
	list(p, 6, func() int { return p.zero(16, "time transform") })
	floors := list(p, 6, p.floor)
	residues := list(p, 6, p.residue)
	mappings := list(p, 6, func() *mapping { return p.mapping(floors, residues) })
	modes := list(p, 6, func() mode {
		size := p.read(1)
		p.zero(16, "window")
		p.zero(16, "transform")
		return mode{size == 1, 1 << id.blockBits[size] / 2, pick(p, mappings, p.read(8), "mapping")}
	})
	if !p.flag() {
		p.fail("its last bit is not set")
	}
	if p.err != nil {
		return nil, p.err
	}
	return &Setup{id, modes}, nil
}

// zero reads the type of something that has only type 0.
func (p *parser) zero(bits int, what string) int {
	kind := p.read(bits)
	if kind != 0 {
		p.fail(fmt.Sprintf("there is no %s of type %d", what, kind))
	}
	return kind
}

func (p *parser) floor() floor {
	switch p.read(16) {
	case 0:
		return p.floor0()
	case 1:
		return p.floor1()
	}
	p.fail("a floor is of an unknown type")
	return nil
}

func (p *parser) mapping(floors []floor, residues []*residue) *mapping {
	p.zero(16, "mapping")
	m, count := new(mapping), 1
	if p.flag() {
		count += p.read(4)
	}
	if p.flag() {
		m.couplings = list(p, 8, func() coupling {
			c := coupling{p.read(width(p.Channels - 1)), p.read(width(p.Channels - 1))}
			if c.magnitude == c.angle || max(c.magnitude, c.angle) >= p.Channels {
				p.fail("a coupling does not name two channels")
			}
			return c
		})
	}
	p.zero(2, "mapping extension")
	m.submaps = make([]submap, count)
	for c := range p.Channels {
		number := 0
		if count > 1 {
			number = p.read(4)
		}
		if pick(p, m.submaps, number, "submap"); p.err == nil {
			m.submaps[number].channels = append(m.submaps[number].channels, c)
		}
	}
	for i := range m.submaps {
		p.skip(8)
		f := pick(p, floors, p.read(8), "floor")
		m.submaps[i].residue = pick(p, residues, p.read(8), "residue")
		for _, c := range m.submaps[i].channels {
			m.floors[c] = f
		}
	}
	return m
}

// modeOf returns nil for a packet that holds no sound.
func (s *Setup) modeOf(packet []byte) *mode {
	if len(packet) == 0 || packet[0]&1 != 0 {
		return nil
	}
	number := int(packet[0]>>1) & (1<<width(len(s.modes)-1) - 1)
	if number >= len(s.modes) {
		return nil
	}
	return &s.modes[number]
}

// BlockSize returns the size of a packet's block, or 0 if it holds no sound. A packet
// gives the frames from the middle of the previous block to the middle of its own.
func (s *Setup) BlockSize(packet []byte) int {
	if m := s.modeOf(packet); m != nil {
		return 2 * m.lines
	}
	return 0
}
