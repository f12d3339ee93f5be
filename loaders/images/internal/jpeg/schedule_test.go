package jpeg

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"image"
	stdjpeg "image/jpeg"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/larder-go/larder/internal/testkit/corpus"
	pt "github.com/larder-go/larder/loaders/images/internal/picturetest"
	"github.com/larder-go/larder/loaders/internal/fixture"
)

func inOrder(n int, part func(i int) error) error {
	return backwards(n, func(i int) error { return part(n - 1 - i) })
}

func backwards(n int, part func(i int) error) error {
	for i := n - 1; i >= 0; i-- {
		if err := part(i); err != nil {
			return err
		}
	}
	return nil
}

// noise returns a baseline file of so many units of 16x16 pixels, with a restart
// marker after every few of them. Each interval is the data of a picture of its own.
func noise(t testing.TB, across, down, interval int) []byte {
	random := rand.NewChaCha8([32]byte{})
	var header, data []byte
	for unit := 0; unit < across*down; unit += interval {
		m := image.NewRGBA(image.Rect(0, 0, 16, 16*min(interval, across*down-unit)))
		_, _ = random.Read(m.Pix)
		var file bytes.Buffer
		if err := stdjpeg.Encode(&file, m, &stdjpeg.Options{Quality: 20}); err != nil {
			t.Fatal(err)
		}
		start := bytes.Index(file.Bytes(), []byte{0xff, markerScan}) + 14
		header = file.Bytes()[:start]
		data = append(append(data, file.Bytes()[start:file.Len()-1]...), byte(markerFirstRestart+unit/interval%8))
	}
	data[len(data)-1] = markerEnd
	copy(header[bytes.Index(header, []byte{0xff, markerFirstFrame})+5:], []byte{byte(down >> 4), byte(down << 4), byte(across >> 4), byte(across << 4)})
	return withSegment(slices.Concat(header, data), markerInterval, []byte{byte(interval >> 8), byte(interval)})
}

// A schedule is one way to render a picture.
type schedule func(d *decoder, m *image.RGBA) error

func alone(d *decoder, m *image.RGBA) error { return d.render(m, nil) }

func inBands(parallel Parallel, bands int) schedule {
	return func(d *decoder, m *image.RGBA) error {
		if len(d.scans) > 1 {
			return alone(d, m)
		}
		return d.renderInBands(m, parallel, min(bands, d.unitsDown))
	}
}

func inStages(parallel Parallel, stages, batch int) schedule {
	return func(d *decoder, m *image.RGBA) error { return d.renderInStages(m, parallel, stages, batch) }
}

func (s schedule) decode(data []byte, maxPixels int64) (image.Image, error) {
	d, err := parse(context.Background(), data, maxPixels)
	if err != nil {
		return nil, err
	}
	m := d.newPicture()
	return m, s(d, m)
}

func TestSharedWorkGivesTheSamePixels(t *testing.T) {
	check := func(t *testing.T, name string, file []byte) {
		want := pt.Decoder(schedule(alone).decode).Must(t, file)
		for i, s := range []schedule{
			inBands(together, 2), inBands(backwards, 5),
			inStages(together, 2, 1), inStages(backwards, 3, 2), inStages(together, mostStages, 1),
		} {
			if got := pt.Decoder(s.decode).Must(t, file); pt.Digest(got) != pt.Digest(want) {
				t.Errorf("%s has other pixels under schedule %d", name, i)
			}
		}
	}
	for _, path := range pt.Glob(t, "testdata/*.jpg") {
		check(t, path, pt.Read(t, path))
	}
	for _, interval := range []int{1, 3, 5, 12} {
		check(t, fmt.Sprint("an interval of ", interval), noise(t, 5, 11, interval))
	}
	check(t, "a turned picture", withSegment(noise(t, 5, 11, 2), markerExif, exifBig(7)))
	t.Run("corpus", func(t *testing.T) {
		for _, path := range pt.Glob(t, corpus.Dir(t, "jpeg"), "go", "*.jpeg") {
			check(t, path, pt.Read(t, path))
		}
	})
}

func TestOnlyALargePictureIsShared(t *testing.T) {
	if runtime.GOOS == "js" {
		t.Skip("there is one thread")
	}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(2))
	parts := func(file []byte) (counts []int) {
		_, err := Decode(t.Context(), file, pt.Roomy, func(n int, part func(int) error) error {
			counts = append(counts, n)
			return together(n, part)
		})
		fixture.Must(t, err)
		return slices.Compact(counts)
	}
	fixture.Equal(t, "a small picture", fmt.Sprint(parts(noise(t, 8, 64, 8))), "[]")
	fixture.Equal(t, "bands", fmt.Sprint(parts(noise(t, 64, 64, 64))), "[4]")
	fixture.Equal(t, "stages", fmt.Sprint(parts(noise(t, 64, 64, 2048))), "[2]")
}

func TestDamageFailsEverySchedule(t *testing.T) {
	file := noise(t, 5, 11, 5)
	marker := bytes.Index(file, []byte{0xff, markerFirstRestart + 6})
	for _, s := range []schedule{alone, inBands(together, 3), inStages(together, 2, 2)} {
		pt.Decoder(s.decode).Refuses(t, slices.Concat(file[:marker-20], file[marker:]), "damaged")
		pt.Decoder(s.decode).Refuses(t, file[:len(file)-20], "cut short")
	}
}

// An early stage is some strips ahead, so it may meet its fault before a later one meets an earlier fault.
func TestAFileBothDamagedAndCutFailsAlikeUnderEverySchedule(t *testing.T) {
	file := slices.Concat(
		[]byte{0xff, markerStart, 0xff, markerQuantization, 0, 67, 0}, bytes.Repeat([]byte{1}, blockSize),
		[]byte{0xff, markerFirstFrame + 2, 0, 11, 8, 0, 16, 0, 8, 1, 1, 0x11, 0},                 // progressive, of two blocks
		[]byte{0xff, markerScan, 0, 8, 1, 1, 0, 0, 0, 0, 0x3f}, bytes.Repeat([]byte{0xff, 0}, 8), // the second has no code
		[]byte{0xff, markerScan, 0, 8, 1, 1, 0, 1, 63, 0}, // neither has data
	)
	for _, s := range []schedule{alone, inStages(inOrder, 2, 1), inStages(backwards, 2, 1), inStages(inOrder, mostStages, 1)} {
		pt.Decoder(s.decode).Refuses(t, file, "cut short")
		pt.Decoder(s.decode).Refuses(t, append(file, 0xff, markerEnd), "damaged")
	}
}

// A hookedContext calls a function before each look at it.
type hookedContext struct {
	context.Context
	hook func()
}

func (c hookedContext) Err() error {
	c.hook()
	return c.Context.Err()
}

func TestCancellationStopsDecodingWithinAStrip(t *testing.T) {
	for name, s := range map[string]schedule{"alone": alone, "bands": inBands(backwards, 2), "stages": inStages(backwards, 2, 8)} {
		d, err := parse(t.Context(), noise(t, 2, 40, 2), pt.Roomy)
		fixture.Must(t, err)
		m := image.NewRGBA(image.Rect(0, 0, d.width, d.height))
		painted := func() (rows int) {
			for y := range d.height {
				rows += int(m.RGBAAt(0, y).A & 1)
			}
			return rows
		}
		ctx, cancel := context.WithCancel(t.Context())
		d.ctx = hookedContext{ctx, func() {
			if painted() > 0 {
				cancel()
			}
		}}
		if err := s(d, m); !errors.Is(err, context.Canceled) || painted() > 16 {
			t.Errorf("%s: got error %v after %d rows", name, err, painted())
		}
		cancel()
	}
}

func TestCancellationStopsDecodingBeforeThePictureIsAllocated(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := parse(ctx, pt.Read(t, "testdata/progressive.jpg"), pt.Roomy); !errors.Is(err, context.Canceled) {
		t.Errorf("got error %v", err)
	}
}
