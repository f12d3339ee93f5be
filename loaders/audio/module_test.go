package audio

import (
	"bytes"
	"errors"
	"log/slog"
	"math"
	"reflect"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/internal/testkit/leakcheck"
)

func TestMain(m *testing.M) { leakcheck.Main(m) }

func manager(t *testing.T, module assets.Module, opts *assets.Options, files map[string][]byte) *assets.Manager {
	t.Helper()
	fsys := fstest.MapFS{}
	for name, data := range files {
		fsys[name] = &fstest.MapFile{Data: data}
	}
	m, err := assets.New(datasource.FromFS(fsys), opts)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { m.Close() })
	if err := m.Install(module); err != nil {
		t.Fatal(err)
	}
	return m
}

func load[T any](t *testing.T, m *assets.Manager, path string, opts ...assets.LoadOption) T {
	t.Helper()
	v, err := assets.Load[T](m, path, opts...).Wait(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return v
}

func TestExtensionPicksTheTypeAndContentTheDecoder(t *testing.T) {
	flac := read(t, "testdata/8000-2-piped.flac")
	m := manager(t, Module(), nil, map[string][]byte{"a.WAV": flac, "a.ogg": flac, "a.snd": flac})
	sound, encoded := mustDecode(t, flac), &Encoded{Format: FLAC, SampleRate: 8000, Channels: 2, Frames: 2000, Data: flac}
	for name, want := range map[string]any{"a.WAV": sound, "a.ogg": encoded} {
		if got, err := assets.LoadAny(m, name).Wait(t.Context()); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got a %T and error %v", name, got, err)
		}
	}
	if !reflect.DeepEqual(load[*Sound](t, m, "a.snd"), sound) || !reflect.DeepEqual(load[*Encoded](t, m, "a.snd"), encoded) {
		t.Error("a file with another extension loaded differently")
	}
	if got, want := m.Stats().Bytes, int64(2*(4*len(sound.Samples)+len(flac))); got != want {
		t.Errorf("the values weigh %d bytes, want %d", got, want)
	}
}

func TestLimitHoldsSoundsButNotEncodedOnes(t *testing.T) {
	m := manager(t, ModuleWith(Limits{MaxSamples: 2}), nil, map[string][]byte{"a.wav": floatWave(8000, 1, threeSteps)})
	if _, err := assets.Load[*Sound](m, "a.wav").Wait(t.Context()); !errors.Is(err, assets.ErrTooLarge) {
		t.Errorf("got error %v", err)
	}
	if got := load[*Encoded](t, m, "a.wav").Frames; got != 3 {
		t.Errorf("got %d frames", got)
	}
}

// longFLAC declares the most frames that the format can, and has room for them.
func longFLAC(t *testing.T) []byte {
	data := read(t, "testdata/4000-6-16bit.flac")
	data[21] |= 0x0f
	copy(data[22:], "\xff\xff\xff\xff")
	return append(data, make([]byte, 11<<20)...)
}

func TestLimitThatIsNotPositiveMeansTheDefault(t *testing.T) {
	files := map[string][]byte{"short.wav": floatWave(8000, 1, threeSteps), "long.flac": longFLAC(t)}
	for _, limit := range []int{0, -1, math.MinInt} {
		m := manager(t, ModuleWith(Limits{MaxSamples: limit}), nil, files)
		load[*Sound](t, m, "short.wav")
		if _, err := assets.Load[*Sound](m, "long.flac").Wait(t.Context()); !errors.Is(err, assets.ErrTooLarge) || !strings.Contains(err.Error(), "134217728 samples") {
			t.Errorf("MaxSamples %d: got error %v", limit, err)
		}
	}
}

func TestHighestLimitStillRefusesWhatCannotBeAllocated(t *testing.T) {
	files := map[string][]byte{"slow.wav": floatWave(1, 1, make([]float32, 1<<16)), "long.flac": longFLAC(t)}
	m := manager(t, ModuleWith(Limits{MaxSamples: math.MaxInt}), nil, files)
	load[*Sound](t, m, "slow.wav")
	for name := range files {
		if _, err := assets.Load[*Sound](m, name, assets.With(Params{SampleRate: 768000})).Wait(t.Context()); !errors.Is(err, assets.ErrTooLarge) {
			t.Errorf("%s: got error %v", name, err)
		}
	}
}

func TestSoundThatIsCutShortLoadsWithAWarning(t *testing.T) {
	var log bytes.Buffer
	data := floatWave(8000, 1, threeSteps)
	m := manager(t, Module(), &assets.Options{Logger: slog.New(slog.NewTextHandler(&log, nil))}, map[string][]byte{"a.wav": data[:len(data)-1]})
	near(t, load[*Sound](t, m, "a.wav").Samples, threeSteps[:2], 0)
	m.Close()
	if !strings.Contains(log.String(), "cut short") {
		t.Errorf("the log holds %q", log.String())
	}
}

func TestALongWAVIsCachedOnlyIfItIsResampled(t *testing.T) {
	files := map[string][]byte{"a.wav": floatWave(8000, 1, make([]float32, 3*8000))}
	for p, hits := range map[Params]int64{{}: 0, {SampleRate: 8000, Channels: 2}: 0, {SampleRate: 16000}: 1} {
		options := &assets.Options{CacheDir: t.TempDir()}
		for _, want := range []int64{0, hits} {
			m := manager(t, Module(), options, files)
			load[*Sound](t, m, "a.wav", assets.With(p))
			if got := m.Stats().CacheHits; got != want {
				t.Errorf("%+v: got %d hits, want %d", p, got, want)
			}
			m.Close()
		}
	}
}

func TestSecondRunReadsSoundsFromTheCache(t *testing.T) {
	dir, files := t.TempDir(), map[string][]byte{"a.mp3": read(t, "testdata/44100-2-vbr.mp3")}
	run := func(p Params, wantHits int64) *Sound {
		m := manager(t, Module(), &assets.Options{CacheDir: dir}, files)
		defer m.Close()
		s := load[*Sound](t, m, "a.mp3", assets.With(p))
		if got := m.Stats().CacheHits; got != wantHits {
			t.Errorf("%+v: got %d hits, want %d", p, got, wantHits)
		}
		return s
	}
	for _, p := range []Params{{}, {SampleRate: 8000}} {
		if first, second := run(p, 0), run(p, 1); !reflect.DeepEqual(first, second) {
			t.Errorf("%+v: the cached sound differs", p)
		}
	}
}
