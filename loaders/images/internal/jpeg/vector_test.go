package jpeg

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/larder-go/larder/loaders/internal/simd"
)

// guard follows each output, and must be left as it is.
var guard = bytes.Repeat([]byte{0xa5}, 64)

func guarded(size int) []byte { return append(make([]byte, size), guard...) }

func TestTransformIsExactAtAndPastItsLimits(t *testing.T) {
	const count, stride = 10, 8*10 + 3
	random := rand.New(rand.NewPCG(1, 2))
	for round := range 2000 {
		c := component{precision: 8, quantization: new(quantization)}
		for i := range c.quantization.steps {
			c.quantization.steps[i] = uint16(1 + random.IntN([]int{1, 16, 255, 1<<16 - 1}[round%4]))
		}
		c.quantization.findLimits()
		blocks := make([]block, count)
		for i, limit := range c.quantization.limits {
			sign := int16(random.IntN(2)*2 - 1)
			blocks[0][i] = sign * int16(limit)
			blocks[1][i] = int16(limit)
			blocks[8][i] = -int16(1024 / c.quantization.steps[i])
			blocks[9][i] = int16(1400 / c.quantization.steps[i])
			blocks[2][i] = sign * int16(1023/c.quantization.steps[i])
			blocks[3][i] = int16(random.Uint32())
			blocks[4][i] = sign * int16(random.IntN(int(limit)/16+1))
			blocks[5][i] = -1 << 15
		}
		blocks[6][0], blocks[7][random.IntN(blockSize)] = int16(random.Uint32())>>random.IntN(16), int16(random.IntN(200)-100)

		want := guarded(7*stride + 8*count)
		for x := range blocks {
			transformWide(want[8*x:], stride, &blocks[x], &c.quantization.steps, 8)
		}
		simd.EachForm(func(form string) {
			got, used := guarded(7*stride+8*count), slices.Clone(blocks)
			if c.transform(got, stride, used); !bytes.Equal(got, want) || !slices.Equal(used, make([]block, count)) {
				t.Fatalf("%s, round %d: the samples differ, or a block was not cleared", form, round)
			}
		})
	}
}

func TestEveryChromaConvertsAsJFIFSays(t *testing.T) {
	const pairs = 1 << 16
	random := rand.NewChaCha8([32]byte{})
	lumas, blues, reds, want := make([]byte, pairs), make([]byte, pairs), make([]byte, pairs), make([]byte, 4*pairs)
	for range 8 {
		_, _ = random.Read(lumas)
		for i, luma := range lumas {
			blues[i], reds[i] = byte(i), byte(i>>8)
			y, cb, cr := int64(luma)<<16+1<<15, int64(blues[i])-128, int64(reds[i])-128
			put(want[4*i:], clamp((y+91881*cr)>>16), clamp((y-22554*cb-46802*cr)>>16), clamp((y+116130*cb)>>16))
		}
		simd.EachForm(func(form string) {
			for at, width := 0, 1; at < pairs; at, width = at+width, min(width%100+1, pairs-at-width) {
				got := guarded(4 * width)
				fromYCbCr(got[:4*width], &[4][]byte{lumas[at:], blues[at:], reds[at:]})
				if !bytes.Equal(got, slices.Concat(want[4*at:][:4*width], guard)) {
					t.Fatalf("%s: %d pixels from %d differ", form, width, at)
				}
			}
		})
	}
}

func TestRowsOfEveryWidthAreDoubled(t *testing.T) {
	random := rand.NewChaCha8([32]byte{})
	for width := 3; width < 100; width++ {
		near, far, want := make([]byte, width), make([]byte, width), guarded(2*width)
		_, _ = random.Read(near)
		_, _ = random.Read(far)
		mix := func(x int) int { return 3*int(near[x]) + int(far[x]) }
		for x := range width {
			want[2*x], want[2*x+1] = byte((3*mix(x)+mix(max(x-1, 0))+8)>>4), byte((3*mix(x)+mix(min(x+1, width-1))+7)>>4)
		}
		simd.EachForm(func(form string) {
			got := guarded(2 * width)
			if double(got, near, far, 8, 7); !bytes.Equal(got, want) {
				t.Fatalf("%s: a row of %d differs", form, width)
			}
		})
	}
}
