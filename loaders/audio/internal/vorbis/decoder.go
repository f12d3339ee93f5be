package vorbis

import (
	"slices"

	"github.com/larder-go/larder/loaders/audio/internal/vector"
)

// speakerOrders give, by the number of channels, the Vorbis channel for each place in a WAV file's order.
var speakerOrders = [mostChannels + 1][mostChannels]uint8{
	3: {0, 2, 1},
	4: {0, 1, 2, 3},
	5: {0, 2, 1, 3, 4},
	6: {0, 2, 1, 5, 3, 4},
	7: {0, 2, 1, 6, 5, 3, 4},
	8: {0, 2, 1, 7, 5, 6, 3, 4},
}

type channel struct {
	spectrum []float32
	earlier  []float32 // the previous block's DCT; empty before the first
	samples  []float32
	curve    curve
}

// A Decoder turns packets into samples. It does not allocate after [NewDecoder].
type Decoder struct {
	reader   bitReader
	channels []channel
	residues residueScratch
	work     []float32
	samples  []float32
}

// NewDecoder returns a decoder for streams of any of the setups, which must all have
// the same number of channels, and for packets up to the given size.
func NewDecoder(setups []*Setup, packetSize int) *Decoder {
	lines := 0
	for _, s := range setups {
		for _, bits := range s.blockBits {
			transformFor(1 << bits / 2)
			lines = max(lines, 1<<bits/2)
		}
	}
	d := &Decoder{channels: make([]channel, setups[0].Channels), work: make([]float32, 2*lines)}
	for c := range d.channels {
		d.channels[c] = channel{spectrum: make([]float32, lines), earlier: make([]float32, 0, lines), samples: make([]float32, lines)}
	}
	all := lines * len(d.channels)
	d.samples, d.residues = make([]float32, all), residueScratch{make([]uint8, all), make([]float32, all)}
	d.reader.data = make([]byte, 0, packetSize+padding)
	return d
}

// Restart forgets the previous packet, so the next one gives no samples.
func (d *Decoder) Restart() {
	for c := range d.channels {
		d.channels[c].earlier = d.channels[c].earlier[:0]
	}
}

// Decode returns the interleaved samples that a packet completes, in a WAV file's order
// of speakers. They last until the next call. Damage within a packet is not an error.
func (d *Decoder) Decode(s *Setup, packet []byte) []float32 {
	m := s.modeOf(packet)
	if m == nil {
		return nil
	}
	d.reader.load(packet)
	d.reader.skip(uint64(1 + width(len(s.modes)-1)))
	if m.long {
		d.reader.skip(2) // the sizes of its neighbours, which they tell themselves
	}
	d.readBlocks(m)

	frames, previous := 0, len(d.channels[0].earlier)
	for i := range d.channels {
		c := &d.channels[i]
		if previous > 0 {
			frames = (previous + m.lines) / 2
			overlap(c.samples[:frames], c.earlier[:previous/2], c.spectrum[m.lines/2:], transformFor(min(previous, m.lines)).window)
		}
		c.earlier, c.spectrum = c.spectrum, c.earlier
	}
	samples := d.interleave(frames)
	vector.SilenceWild(samples)
	return samples
}

// readBlocks leaves the DCT of each channel's block in its spectrum.
func (d *Decoder) readBlocks(m *mode) {
	var audible [mostChannels]bool
	for i := range d.channels {
		c := &d.channels[i]
		c.spectrum = c.spectrum[:m.lines]
		clear(c.spectrum)
		audible[i] = m.mapping.floors[i].read(&d.reader, &c.curve)
	}
	if d.reader.overran() {
		return
	}
	d.readResidues(m.mapping, audible)
	for _, pair := range slices.Backward(m.mapping.couplings) {
		uncouple(d.channels[pair.magnitude].spectrum, d.channels[pair.angle].spectrum)
	}
	for i := range d.channels {
		if c := &d.channels[i]; audible[i] {
			m.mapping.floors[i].apply(c.spectrum, &c.curve)
			transformFor(m.lines).dct(c.spectrum, d.work)
		} else {
			clear(c.spectrum)
		}
	}
}

func (d *Decoder) readResidues(m *mapping, coded [mostChannels]bool) {
	for _, pair := range m.couplings {
		either := coded[pair.magnitude] || coded[pair.angle]
		coded[pair.magnitude], coded[pair.angle] = either, either
	}
	for _, sub := range m.submaps {
		var (
			spectra [mostChannels][]float32
			wanted  [mostChannels]bool
		)
		for i, c := range sub.channels {
			spectra[i], wanted[i] = d.channels[c].spectrum, coded[c]
		}
		sub.residue.read(&d.reader, spectra[:len(sub.channels)], wanted[:], &d.residues)
	}
}

func (d *Decoder) interleave(frames int) []float32 {
	n := len(d.channels)
	dst := d.samples[:frames*n]
	switch n {
	case 1:
		return d.channels[0].samples[:frames]
	case 2:
		vector.Interleave(dst, d.channels[0].samples[:frames], d.channels[1].samples)
		return dst
	}
	for place, c := range speakerOrders[n][:n] {
		for i, v := range d.channels[c].samples[:frames] {
			dst[i*n+place] = v
		}
	}
	return dst
}
