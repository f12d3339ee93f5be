package vorbis

import "github.com/larder-go/larder/loaders/audio/internal/vector"

// The types of residue.
const (
	spread      = 0 // a vector's values lie evenly over its partition
	consecutive = 1
	joint       = 2 // consecutive, with the channels interleaved into one
)

// A residue is a spectrum's fine structure. Each of its partitions has a class,
// which picks the codebooks whose vectors add up to it, in up to eight passes.
type residue struct {
	kind             int
	begin, end, size int
	classBook        *codebook
	classes          []uint8 // for each rank of classBook, a class for each of its dimensions
	books            [8][64]*codebook
	passes           int
}

func (p *parser) residue() *residue {
	s := &residue{kind: p.read(16), begin: p.read(24), end: p.read(24), size: p.read(24) + 1, passes: 1}
	if s.kind > joint {
		p.fail("a residue is of an unknown type")
	}
	passesOf := make([]int, p.read(6)+1)
	s.classBook = pick(p, p.books, p.read(8), "codebook")
	for class := range passesOf {
		if passesOf[class] = p.read(3); p.flag() {
			passesOf[class] |= p.read(5) << 3
		}
	}
	for class, passes := range passesOf {
		for pass := range s.books {
			if passes>>pass&1 == 0 {
				continue
			}
			if b := p.vectorBook(); b != nil && len(b.numbers) > 0 { // encoders name empty books, which add nothing
				s.books[pass][class], s.passes = b, max(s.passes, pass+1)
			}
		}
	}
	if p.err == nil && (s.classBook.dimensions == 0 || len(s.classBook.numbers) == 0) {
		p.fail("a residue's codebook of classes is empty")
	}
	if p.err != nil || !p.afford(8*8*64+int64(len(s.classBook.numbers))*int64(s.classBook.dimensions)) {
		return nil
	}
	group, base := s.classBook.dimensions, int32(len(passesOf))
	s.classes = make([]uint8, len(s.classBook.numbers)*group)
	for rank, digits := range s.classBook.numbers {
		for i := group - 1; i >= 0; i, digits = i-1, digits/base {
			s.classes[rank*group+i] = uint8(digits % base)
		}
	}
	return s
}

// residueScratch has room for all the lines of all channels.
type residueScratch struct {
	classes []uint8
	joined  []float32
}

// read fills zeroed spectra. Those that are not coded are passed over, unless the residue is joint.
func (s *residue) read(r *bitReader, spectra [][]float32, coded []bool, scratch *residueScratch) {
	var room [mostChannels][]float32
	wanted := room[:0]
	for c, spectrum := range spectra {
		if coded[c] {
			wanted = append(wanted, spectrum)
		}
	}
	if s.kind != joint || len(spectra) == 1 || len(wanted) == 0 {
		s.readPartitions(r, wanted, scratch.classes)
		return
	}
	joined := scratch.joined[:len(spectra)*len(spectra[0])]
	clear(joined)
	s.readPartitions(r, append(room[:0], joined), scratch.classes)
	if len(spectra) == 2 {
		vector.Deinterleave(spectra[0], spectra[1], joined)
		return
	}
	for c, spectrum := range spectra {
		for i := range spectrum {
			spectrum[i] = joined[i*len(spectra)+c]
		}
	}
}

// readPartitions stops where the packet ends, which an encoder may choose to save bits.
func (s *residue) readPartitions(r *bitReader, spectra [][]float32, classes []uint8) {
	if len(spectra) == 0 {
		return
	}
	count, group := (min(s.end, len(spectra[0]))-s.begin)/s.size, s.classBook.dimensions
	for pass := range s.passes {
		books, nextGroup := &s.books[pass], 0
		for i := range count {
			if pass == 0 && i == nextGroup {
				for c := range spectra {
					copy(classes[c*count+i:(c+1)*count], s.classes[s.classBook.rank(r)*group:][:group])
				}
				nextGroup += group
			}
			for c, spectrum := range spectra {
				book := books[classes[c*count+i]&63]
				if book == nil {
					continue
				}
				if r.overran() {
					return
				}
				if partition := spectrum[s.begin+i*s.size:][:s.size]; s.kind == spread {
					book.addSpread(r, partition)
				} else {
					book.addConsecutive(r, partition)
				}
			}
		}
	}
}

func (b *codebook) addSpread(r *bitReader, dst []float32) {
	step := len(dst) / b.dimensions
	for i := range step {
		vector := b.vector(r)
		if r.overran() {
			return
		}
		for k, v := range vector {
			dst[i+k*step] += v
		}
	}
}

func (b *codebook) addConsecutive(r *bitReader, dst []float32) {
	for len(dst) > 0 {
		if dst = b.addQuickly(r, dst); len(dst) == 0 {
			return
		}
		vector := b.vector(r)
		if r.overran() {
			return
		}
		vector = vector[:min(len(vector), len(dst))]
		for i, v := range vector {
			dst[i] += v
		}
		dst = dst[len(vector):]
	}
}

// addQuickly adds whole vectors until it meets a long codeword or the packet's end,
// and returns what is left. It calls nothing, so its state stays in registers.
func (b *codebook) addQuickly(r *bitReader, dst []float32) []float32 {
	at, size := r.at, b.dimensions
	for len(dst) >= size {
		found := b.quick[peek(r.data, at)&(1<<quickBits-1)]
		length := uint64(found & lengthMask)
		if length == 0 || at+length > r.end {
			break
		}
		at += length
		vector := b.vectors[int(found>>lengthBits)*size:]
		switch size {
		case 2:
			d, v := (*[2]float32)(dst), (*[2]float32)(vector)
			d[0], d[1] = d[0]+v[0], d[1]+v[1]
		case 4:
			d, v := (*[4]float32)(dst), (*[4]float32)(vector)
			d[0], d[1], d[2], d[3] = d[0]+v[0], d[1]+v[1], d[2]+v[2], d[3]+v[3]
		default:
			for i, v := range vector[:size] {
				dst[i] += v
			}
		}
		dst = dst[size:]
	}
	r.at = at
	return dst
}
