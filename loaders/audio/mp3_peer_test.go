package audio

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/larder-go/larder/internal/testkit/corpus"
)

func TestMP3ConformanceStreamsGiveTheirExpectedSamples(t *testing.T) {
	const frameBytes = 2 * 1152 // of one channel
	paths := glob(t, corpus.Dir(t, "mp3-iso"), "*.bit")
	if testing.Short() {
		paths = glob(t, corpus.Dir(t, "mp3-iso"), "l3-si_*.bit")
	}
	eachForm(t, func(t *testing.T) {
		for _, path := range paths {
			name := strings.TrimSuffix(filepath.Base(path), ".bit")
			t.Run(name, func(t *testing.T) {
				s := mustDecode(t, read(t, path))
				got, want := s.Int16LE(), read(t, strings.TrimSuffix(path, ".bit")+".pcm")
				switch name {
				case "l3-sin1k0db": // its first two frames lack their data: silent here, and left out there
					withinSteps(t, got[:4*frameBytes], make([]byte, 4*frameBytes), 0)
					got = got[4*frameBytes:]
				case "l3-he_mode": // it starts and ends in mono, which plays on both sides here
					doubled := func(mono []byte) (stereo []byte) {
						for sample := range slices.Chunk(mono, 2) {
							stereo = append(append(stereo, sample...), sample...)
						}
						return stereo
					}
					want = slices.Concat(doubled(want[:10*frameBytes]), want[10*frameBytes:210*frameBytes], doubled(want[210*frameBytes:]))
				}
				if strings.HasPrefix(name, "l3-") && len(got) == len(want)+s.Channels*frameBytes {
					got = got[:len(want)] // the reference decoder stops before a stream's last frame
				}
				withinSteps(t, got, want, 1)
			})
		}
	})
}

// mpg123 reads a file, as it finds the size of free-format frames only where it can seek.
func mpg123(t *testing.T, data []byte) []byte {
	path := filepath.Join(t.TempDir(), "a.mp3")
	if err := os.WriteFile(path, data, 0o600); err != nil {
		t.Fatal(err)
	}
	return run(t, nil, "mpg123", "-q", "-s", "-e", "s16", path)
}

// lame writes a file, as it goes back to fill in its header.
func lame(t *testing.T, wav []byte, settings string) []byte {
	path := filepath.Join(t.TempDir(), "a.mp3")
	run(t, wav, "lame", append(strings.Fields("--quiet --noreplaygain "+settings), "-", path)...)
	return read(t, path)
}

func TestMP3sFromLameEqualMpg123(t *testing.T) {
	rates := []int{8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000}
	if testing.Short() {
		rates = []int{22050, 44100}
	}
	for _, rate := range rates {
		stereo := music(rate, 2, 20_000)
		for _, settings := range []string{"-V 0", "-V 9 -m m", "-b 8 -m j", "-b 64 -m f -p", "-b 320 -m s -c -o -e 5", "--abr 56 -m d", "--freeformat -b 77", "--freeformat -b 333"} {
			t.Run(fmt.Sprint(rate, " ", settings), func(t *testing.T) {
				data := lame(t, stereo, fmt.Sprint("--resample ", float64(rate)/1000, " ", settings))
				want := mpg123(t, data)
				eachForm(t, func(t *testing.T) { withinSteps(t, mustDecode(t, data).Int16LE(), want, 1) })
			})
		}
	}
}

// lowRateFrame returns a stereo frame of MPEG-2 or 2.5, at 160 kbit/s, with random lines. The right
// channel has only low ones, and no two of its bits in a row are set, since mpg123 departs from the
// standard on a position in intensity stereo whose bits are all set.
func lowRateFrame(random *rand.Rand, header uint32, size, block, mixed, rightWidths int) []byte {
	frame, at := make([]byte, size), 0
	put := func(fields ...int) {
		for field := range slices.Chunk(fields, 2) {
			for i := field[0] - 1; i >= 0; i, at = i-1, at+1 {
				frame[at/8] |= byte(field[1]>>i&1) << (7 - at%8)
			}
		}
	}
	put(16, int(header>>16), 16, int(header&0xffff), 10, 0)
	for _, part := range [][3]int{{2200, 60, random.IntN(512)}, {170, 0, rightWidths}} {
		if put(12, part[0], 9, part[1], 8, 170, 9, part[2]); block == 0 {
			put(1, 0, 5, 7, 5, 2, 5, 12, 4, 3, 3, 2)
		} else {
			put(1, 1, 2, block, 1, mixed, 5, 7, 5, 2+5*mixed, 9, random.IntN(512)) // decoders differ on where a mixed block's tables change
		}
		put(1, random.IntN(2), 1, 1)
	}
	const zeroQuads = 1<<24 - 1 // decoders differ on a quad that the part's end cuts through
	for range 2200 - 24 {
		put(1, random.IntN(2))
	}
	put(24, zeroQuads)
	for range (170 - 24) / 2 {
		put(2, random.IntN(2))
	}
	put(24, zeroQuads)
	return frame
}

// No encoder at hand writes mixed blocks or intensity stereo, and the conformance streams lack some schemes of scale factors.
func TestMixedBlocksAndIntensityStereoEqualMpg123AtTheLowRates(t *testing.T) {
	const midSide, intensity = 0x20, 0x10
	for rate, header := range map[int]uint32{22050: 0xfff3e040, 24000: 0xfff3e440, 16000: 0xfff3e840, 11025: 0xffe3e040, 12000: 0xffe3e440, 8000: 0xffe3e840} {
		for _, stereo := range []uint32{0, midSide, intensity, midSide | intensity} {
			for mixed := range 2 {
				if mixed == 1 && (rate == 8000 || stereo&intensity != 0) {
					continue // mpg123 has its own way with these
				}
				t.Run(fmt.Sprintf("%d %#x %d", rate, stereo, mixed), func(t *testing.T) {
					var data []byte
					random := rand.New(rand.NewPCG(1, 2))
					for _, widths := range []int{2 * 164, 2*164 + 1, 2 * 239, 2*255 + 1} {
						for _, block := range []int{0, 1, 2, 2, 3} {
							data = append(data, lowRateFrame(random, header|stereo, 72*160_000/rate, block, mixed*(1-block%2), widths)...)
						}
					}
					s := mustDecode(t, data)
					if withinSteps(t, s.Int16LE(), mpg123(t, data), 1); peak(channelOf(s, 1)) < 0.001 {
						t.Errorf("the right channel's peak is only %v", peak(channelOf(s, 1)))
					}
				})
			}
		}
	}
}
