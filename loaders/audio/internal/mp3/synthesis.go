package mp3

import "math"

// pastRows is how many earlier rows the synthesis window reaches.
const pastRows = 15

// A history holds the DCTs of a channel's latest rows, oldest first. The standard's
// vector V has each of their 32 values twice; here the weights do that unfolding.
type history [pastRows + slots][subbands]float32

// A run is a channel's samples of one granule, with room for a vector's overhang.
type run [lines + 8]float32

// foldedOrder returns which result of the DCT a place in a history's row holds. Samples j and 32-j
// need place j of the rows at even distances, and place 16+j of the others.
func foldedOrder(place int) int {
	if place < 16 {
		return 16 + place
	}
	return (32 - place) % 16
}

// synthesisTables serve the step from the subbands' samples to the sound's.
type synthesisTables struct {
	// weights are by distance, then for sample j or its mirror, then by j. The mirror of sample 0 is 16.
	weights [16][2][16]float32
	// centre weighs place 0 of the rows at odd distances, which sample 0 needs instead of place 16.
	centre  [8]float32
	matrix  [subbands][subbands]float32 // the DCT, by subband and place
	secants [8][3]float32
	places  [8][4]uint8 // by result of the DCT
}

func (t *synthesisTables) init() {
	for distance := range t.weights {
		sign := float32(1 - distance%2*2)
		for j := range 16 {
			t.weights[distance][0][j] = sign * synthesisWindow(32*distance+j)
			t.weights[distance][1][j] = -synthesisWindow(32*distance + 32 - j)
		}
		t.weights[distance][1][0] = 0
		if w := &t.weights[distance]; distance%2 == 1 {
			t.centre[distance/2], w[0][0], w[1][0] = w[0][0], 0, -synthesisWindow(32*distance+16)
		}
	}
	for place := range subbands {
		n := foldedOrder(place)
		t.places[n/4][n%4] = uint8(place)
		for s := range subbands {
			t.matrix[s][place] = float32(math.Cos(math.Pi / 64 * float64(n*(2*s+1))))
		}
	}
	halfSecant := func(i, size int) float32 { return float32(0.5 / math.Cos(math.Pi*(float64(i)+0.5)/float64(size))) }
	for i := range t.secants {
		t.secants[i] = [3]float32{halfSecant(i, 32), halfSecant(15-i, 32), halfSecant(i, 16)}
	}
}

func (t *synthesisTables) synthesize(dst *run, h *history, g *grid) {
	t.filter(dst, h, g)
	copy(h[:pastRows], h[slots:])
}

func (t *synthesisTables) filterPortable(dst *run, h *history, g *grid) {
	for slot := range slots {
		t.dct32(&h[pastRows+slot], g.row(slot))
		rows, out, w := (*[16][subbands]float32)(h[slot:]), (*[subbands + 1]float32)(dst[slot*subbands:]), &t.weights
		for j := range 16 {
			// two weighs the rows at an even distance and the next, for sample j and its mirror.
			two := func(distance int) (float32, float32) {
				even, odd := rows[15-distance][j], rows[14-distance][16+j]
				return even*w[distance][0][j] + odd*w[distance+1][0][j], even*w[distance][1][j] + odd*w[distance+1][1][j]
			}
			a, m := two(0)
			b, n := two(2)
			a, m = a+b, m+n
			b, n = two(4)
			a, m = a+b, m+n
			b, n = two(6)
			a, m = a+b, m+n
			b, n = two(8)
			a, m = a+b, m+n
			b, n = two(10)
			a, m = a+b, m+n
			b, n = two(12)
			a, m = a+b, m+n
			b, n = two(14)
			out[j], out[32-j] = a+b, m+n
		}
		out[16] = out[32]
		for i, weight := range &t.centre {
			out[0] += weight * rows[14-2*i][0]
		}
	}
}
