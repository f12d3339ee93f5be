package audio

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/larder-go/larder/assets"
)

func words(values ...uint32) (data []byte) {
	for _, v := range values {
		data = le.AppendUint32(data, v)
	}
	return data
}

// samplerChunk takes each loop's kind, first frame and last frame.
func samplerChunk(loops ...[3]uint32) []byte {
	body := append(make([]byte, 28), words(uint32(len(loops)), 0)...)
	for _, l := range loops {
		body = append(body, words(0, l[0], l[1], l[2], 0, 0)...)
	}
	return chunk("smpl", body...)
}

func markedWave() []byte {
	cues := chunk("cue ", words(4, 7, 0, 0, 0, 0, 2, 8, 0, 0, 0, 0, 1, 9, 0, 0, 0, 0, 3, 10, 0, 0, 0, 0, 4)...)
	labels := slices.Concat([]byte("adtl"), chunk("labl", []byte("\x07\x00\x00\x00caf\xe9\x00")...), chunk("labl", []byte("\x08\x00\x00\x00剣\x00")...))
	return wave(samplerChunk([3]uint32{0, 1, 2}, [3]uint32{0, 0, 3}), mono16, chunk("data", samples16...), cues, chunk("LIST", labels...))
}

func TestMarksFollowResamplingAndSurviveTheCache(t *testing.T) {
	dir := t.TempDir()
	files := map[string][]byte{"a.wav": read(t, "testdata/faults/loop.wav"), "a.ogg": read(t, "testdata/faults/loop.ogg")}
	for run := range int64(2) {
		m := manager(t, Module(), &assets.Options{CacheDir: dir}, files)
		for _, scale := range []int64{1, 6} {
			mixer := assets.With(Params{SampleRate: 8000 * int(scale)})
			wav, ogg := load[*Sound](t, m, "a.wav", mixer), load[*Sound](t, m, "a.ogg", mixer)
			got := []any{wav.Loops, wav.Cues, ogg.Loops}
			if want := []any{[]Loop{{100 * scale, 300 * scale}}, []Cue{{Frame: 50 * scale}}, []Loop{{800 * scale, 2000 * scale}}}; !reflect.DeepEqual(got, want) {
				t.Errorf("got %v, want %v", got, want)
			}
		}
		if e := load[*Encoded](t, m, "a.wav"); !slices.Equal(e.Loops, []Loop{{100, 300}}) || len(e.Cues) != 1 || m.Stats().CacheHits != 4*run {
			t.Errorf("got %v, %v and %d hits", e.Loops, e.Cues, m.Stats().CacheHits)
		}
		m.Close()
	}
}

func TestWAVCuesHaveTheirNamesAndComeInOrder(t *testing.T) {
	s := mustDecode(t, markedWave())
	if !slices.Equal(s.Cues, []Cue{{1, "剣"}, {2, "café"}, {3, ""}}) || !slices.Equal(s.Loops, []Loop{{1, 3}, {0, 3}}) {
		t.Errorf("got %v and %v", s.Cues, s.Loops)
	}
}

func TestMarksThatCannotBeKeptAreNamed(t *testing.T) {
	for cause, marks := range map[string][]byte{
		"left out":       samplerChunk([3]uint32{0, 3, 9}),
		"shortened":      samplerChunk([3]uint32{0, 1, 9}),
		"backwards":      samplerChunk([3]uint32{1, 0, 2}),
		"first 16":       samplerChunk(make([][3]uint32, 17)...),
		"fewer loops":    chunk("cue ", words(1<<31)...),
		"cue at frame 4": chunk("cue ", words(1, 0, 0, 0, 0, 0, 4)...),
	} {
		if got := mustOpen(t, wave(mono16, chunk("data", samples16...), marks)).Doubt; !strings.Contains(got, cause) {
			t.Errorf("got %q, want something about %q", got, cause)
		}
	}
}

func TestCommentsGiveALoopAsPeopleWriteThem(t *testing.T) {
	p := packetsOf(read(t, "testdata/22050-2-vorbis.ogg"))
	for comments, want := range map[string][]Loop{
		"LOOPSTART=100,LOOPLENGTH=50":                {{100, 150}},
		"LoopEnd=150,loopstart= 100":                 {{100, 150}},
		"LOOPSTART=100":                              {{100, 5512}},
		"LOOPLENGTH=50":                              {{0, 50}},
		"LOOPSTART=100,LOOPLENGTH=50,LOOPEND=149":    {{100, 150}},
		"LOOP_START=0.1,LOOP_END=0:00.2":             {{2205, 4410}},
		"TITLE=LOOPSTART=1,LOOPSTARTED=2":            nil,
		"LOOPSTART=soon":                             nil,
		"LOOPSTART=-1":                               nil,
		"LOOPSTART=200,LOOPEND=100":                  nil,
		"LOOPSTART=1,LOOPLENGTH=9223372036854775807": nil,
	} {
		header := append([]byte("\x03vorbis"), words(0, uint32(1+strings.Count(comments, ",")))...)
		for comment := range strings.SplitSeq(comments, ",") {
			header = append(append(header, words(uint32(len(comment)))...), comment...)
		}
		data := numbered(firstPage(p[0]), oggPage(0, 0, string(header)+"\x01", p[2]), oggPage(4, 5512, p[3:]...))
		got, doubt := mustDecode(t, data).Loops, mustOpen(t, data).Doubt
		if !slices.Equal(got, want) || (doubt != "") != (want == nil && strings.HasPrefix(comments, "LOOP")) {
			t.Errorf("%s: got %v and the doubt %q", comments, got, doubt)
		}
	}
}

// worstKink returns how far a tone strays, at worst, from what its two earlier samples foretell.
func worstKink(samples []float32, cyclesPerSample float64) (worst float64) {
	factor := 2 * math.Cos(2*math.Pi*cyclesPerSample)
	for i := 2; i < len(samples); i++ {
		worst = max(worst, math.Abs(float64(samples[i])-factor*float64(samples[i-1])+float64(samples[i-2])))
	}
	return worst
}

func TestUnmarkedLoopHasNoSeamAfterResampling(t *testing.T) {
	s, err := decodeWith(t, read(t, "testdata/faults/seam.wav"), Params{SampleRate: 48000}, roomy)
	if err != nil || s.Frames() != 1306 || s.Loops != nil {
		t.Fatalf("got %d frames, the loops %v and error %v", s.Frames(), s.Loops, err)
	}
	near(t, s.Samples[1305:], []float32{0.499}, 0.001)
	if kink := worstKink(slices.Repeat(s.Samples, 2), 441./48000); kink > 2e-4 {
		t.Errorf("the loop has a kink of %v", kink)
	}
}

// loopedTone has 17 cycles in a loop of 1001 frames, between two stretches of something else.
func loopedTone(rate int) []byte {
	other := slices.Repeat([]float32{0.3}, 333)
	samples := slices.Concat(other, sine(17, 0.5, 1001, 1001), other)
	return append(floatWave(rate, 1, samples), samplerChunk([3]uint32{0, 333, 1333})...)
}

func TestMarkedLoopHasNoSeamAfterResampling(t *testing.T) {
	for _, rates := range [][2]int{{44100, 48000}, {48000, 44100}, {8000, 44100}, {44100, 22050}} {
		t.Run(fmt.Sprint(rates), func(t *testing.T) {
			s, err := decodeWith(t, loopedTone(rates[0]), Params{SampleRate: rates[1]}, roomy)
			if err != nil {
				t.Fatal(err)
			}
			loop, frames := s.Samples[s.Loops[0].Start:s.Loops[0].End], 1001*float64(rates[1])/float64(rates[0])
			if kink := worstKink(slices.Repeat(loop, 2), 17/frames); kink > 2e-4 || len(loop) != int(math.Round(frames)) {
				t.Errorf("the loop has %d frames, and a kink of %v", len(loop), kink)
			}
		})
	}
}

func TestResamplingDoesNotCarryAnAttackRoundToTheEnd(t *testing.T) {
	s, err := decodeWith(t, floatWave(44100, 1, append([]float32{0, 0, 0.9, -0.9}, make([]float32, 500)...)), Params{SampleRate: 48000}, roomy)
	if err != nil {
		t.Fatal(err)
	}
	near(t, s.Samples[300:], make([]float32, s.Frames()-300), 0)
}
