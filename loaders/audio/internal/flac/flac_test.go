package flac

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/larder-go/larder/loaders/audio/internal/vector"
)

func TestChecksumAgreesWithDivisionBitByBit(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var data []byte
	for crc := uint16(0); len(data) < 100; {
		frame := append(slices.Clone(data), byte(crc>>8), byte(crc))
		if !checksumHolds(frame) {
			t.Fatalf("% x is refused", frame)
		}
		// Each factor of the polynomial passes one of the last two changes, and has to stop the other.
		for _, change := range []uint16{uint16(1 + random.IntN(0xffff)), 0x0003, 0x8003} {
			wrong, at := slices.Clone(frame), random.IntN(len(frame)-1)
			wrong[at], wrong[at+1] = wrong[at]^byte(change>>8), wrong[at+1]^byte(change)
			if checksumHolds(wrong) {
				t.Fatalf("% x is accepted", wrong)
			}
		}
		data = append(data, byte(random.Uint32()))
		crc ^= uint16(data[len(data)-1]) << 8
		for range 8 {
			crc = crc<<1 ^ crc>>15*0x8005
		}
	}
}

func TestRiceCodesOfAnyLengthAreRead(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for round := range 3000 {
		data, k, at := make([]byte, random.IntN(200)), round%31, random.Uint64N(20)
		for i := range data {
			if random.IntN(12) >= round%12 {
				data[i] = byte(random.Uint32())
			}
		}
		want, plain := make(lane, 1+2*random.IntN(60)), bitReader{data, at}
		for i := 0; i < len(want); i += 2 {
			zeros := plain.unary()
			want[i] = unfold(zeros<<k | uint64(plain.unsigned(k)))
		}
		vector.EachForm(func(form string) {
			got, r := make(lane, len(want)), bitReader{data, at}
			if r.rice(got, uint(k)); !slices.Equal(got, want) || r.at != plain.at {
				t.Fatalf("%s, with k = %d: got %v up to bit %d, want %v up to %d", form, k, got, r.at, want, plain.at)
			}
		})
	}
}

// FuzzFrame passes over the checksum, which would keep nearly all input from the arithmetic.
func FuzzFrame(f *testing.F) {
	random := rand.New(rand.NewPCG(1, 2))
	for seed := range 44 {
		body := make([]byte, 1500)
		for i := range body {
			body[i] = byte(random.Uint32())
		}
		body[0] &= 0x7f
		f.Add(uint8(seed), uint8(7+8*(seed/11)), uint8(40+seed), body)
	}
	f.Fuzz(func(t *testing.T, assignment, depth, size uint8, body []byte) {
		m := &Metadata{Channels: int(assignment%11) + 1, bits: int(depth%32) + 1}
		if m.Channels > 8 {
			m.Channels = 2
		}
		frame := append([]byte{0x60, assignment % 11 << 4, 0, size, 0}, body...)
		var results [][]float32
		vector.EachForm(func(string) {
			d := decoder{Metadata: m}
			if d.readFrame(&bitReader{data: frame}) == nil {
				results = append(results, make([]float32, d.size*m.Channels))
				d.restore(results[len(results)-1])
			} else {
				results = append(results, nil)
			}
		})
		if !slices.Equal(results[0], results[len(results)-1]) {
			t.Errorf("the forms differ: %v", results)
		}
	})
}

func TestBothFormsOverflowAlike(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		d := decoder{Metadata: &Metadata{Channels: 1 + random.IntN(3), bits: 4 + random.IntN(28)}}
		if d.size, d.assignment = 1+random.IntN(90), d.Channels-1; d.Channels == 2 {
			d.assignment = []int{1, leftSide, sideRight, midSide}[random.IntN(4)]
		}
		for c := range 4 {
			p, model := &d.pairs[c/2], predictor{order: random.IntN(min(d.size, maxOrder) + 1), shift: random.UintN(16)}
			for i := range model.order {
				model.weights[i] = int16(random.Uint32()) >> 1
			}
			if model.order == 0 {
				model.shift = 0
			}
			p.predictors[c%2], p.wasted[c%2] = model, random.UintN(4)
			for range d.size {
				p.samples = append(p.samples, int64(int32(random.Uint32())))
			}
		}
		var results [][]float32
		vector.EachForm(func(string) {
			fresh, dst := d, make([]float32, d.size*d.Channels)
			for i := range fresh.pairs {
				fresh.pairs[i].samples = slices.Clone(d.pairs[i].samples)
			}
			fresh.restore(dst)
			results = append(results, dst)
		})
		if !slices.Equal(results[0], results[len(results)-1]) {
			t.Fatalf("the forms differ for %+v: %v", d, results)
		}
	}
}
