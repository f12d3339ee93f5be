package deliverytest

import (
	"bytes"
	"context"
	"fmt"
	"image"
	"image/png"
	"io/fs"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/johannesboyne/gofakes3"
	"github.com/johannesboyne/gofakes3/backend/s3mem"
	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/datasource"
	_ "github.com/larder-go/larder/datasource/httpsource"
	_ "github.com/larder-go/larder/datasource/s3source"
	"github.com/larder-go/larder/datasource/serve"
	"github.com/larder-go/larder/internal/testkit/corpus"
	"github.com/larder-go/larder/internal/testkit/leakcheck"
	"github.com/larder-go/larder/internal/testkit/platform"
	"github.com/larder-go/larder/loaders/images"
	"github.com/zeebo/xxh3"
)

const patience = 30 * time.Second

func TestMain(m *testing.M) {
	// Made-up keys keep the S3 source away from the machine's own.
	os.Setenv("AWS_ACCESS_KEY_ID", "test")
	os.Setenv("AWS_SECRET_ACCESS_KEY", "test")
	leakcheck.Main(m)
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func connect(t testing.TB, location string) datasource.Connection {
	src, err := datasource.Connect(t.Context(), location)
	check(t, err)
	t.Cleanup(func() { src.Close() })
	return src
}

func manager(t *testing.T, location string) *assets.Manager {
	m, err := assets.New(connect(t, location), nil)
	check(t, err)
	t.Cleanup(func() { m.Close() })
	check(t, m.Install(images.Module()))
	return m
}

func listen(t testing.TB, h http.Handler) string {
	server := httptest.NewServer(h)
	t.Cleanup(server.Close)
	return server.URL
}

// A delivery makes a folder available in one way. publish brings that up to date after an edit.
type delivery func(t *testing.T, dir string) (location string, publish func())

var deliveries = map[string]delivery{
	"pack": func(t *testing.T, dir string) (string, func()) {
		out := filepath.Join(t.TempDir(), "game.zip")
		publish := func() {
			_, err := datasource.WritePack(t.Context(), out, connect(t, dir), nil)
			check(t, err)
		}
		publish()
		return out, publish
	},
	"served pack": func(t *testing.T, dir string) (string, func()) {
		site := t.TempDir()
		publish := func() { pack(t, dir, site) }
		publish()
		return listen(t, http.FileServer(http.Dir(site))) + "/game.zip", publish
	},
	"serve": func(t *testing.T, dir string) (string, func()) {
		h, err := serve.New(dir, nil)
		check(t, err)
		t.Cleanup(func() { h.Close() })
		return listen(t, h), func() {}
	},
	"plain": func(t *testing.T, dir string) (string, func()) {
		return listen(t, http.FileServer(http.Dir(dir))), func() {}
	},
	"s3": func(t *testing.T, dir string) (string, func()) {
		store := s3mem.New()
		check(t, store.CreateBucket("art"))
		publish := func() {
			for _, name := range pictures(t, dir) {
				data, err := os.ReadFile(filepath.Join(dir, name))
				check(t, err)
				meta := map[string]string{"Last-Modified": time.Now().UTC().Format(http.TimeFormat)}
				_, err = store.PutObject("art", "game/"+name, meta, bytes.NewReader(data), int64(len(data)), nil)
				check(t, err)
			}
		}
		publish()
		return "s3://art/game?endpoint=" + listen(t, gofakes3.New(store).Server()), publish
	},
}

// pack writes dir to game.zip in site, and returns its size.
func pack(t testing.TB, dir, site string) int64 {
	stats, err := datasource.WritePack(t.Context(), filepath.Join(site, "game.zip"), connect(t, dir), nil)
	check(t, err)
	return stats.PackedBytes
}

func pictures(t testing.TB, dir string) (names []string) {
	check(t, fs.WalkDir(os.DirFS(dir), ".", func(name string, e fs.DirEntry, err error) error {
		if err == nil && e.Type().IsRegular() && (strings.HasSuffix(name, ".png") || strings.HasSuffix(name, ".jpg")) {
			names = append(names, name)
		}
		return err
	}))
	return names
}

func fingerprints(t *testing.T, location string, names []string) []string {
	m := manager(t, location)
	handles := make([]assets.Handle[*image.RGBA], len(names))
	for i, name := range names {
		handles[i] = assets.Load[*image.RGBA](m, name)
	}
	prints := make([]string, len(names))
	for i, h := range handles {
		img, err := h.Wait(t.Context())
		check(t, err)
		prints[i] = fmt.Sprint(img.Rect, xxh3.Hash(img.Pix))
		h.Unload()
	}
	return prints
}

func TestPingusHasTheSamePixelsFromEverySource(t *testing.T) {
	dir := filepath.Join(corpus.Game(t, "pingus"), "usr/share/games/pingus/data/images")
	least := 900
	if testing.Short() {
		dir, least = filepath.Join(dir, "pingus"), 40
	}
	names := pictures(t, dir)
	if t.Logf("%d pictures", len(names)); len(names) < least {
		t.Fatalf("want %d or more", least)
	}
	want := fingerprints(t, dir, names)
	for kind, deliver := range deliveries {
		t.Run(kind, func(t *testing.T) {
			location, _ := deliver(t, dir)
			for i, got := range fingerprints(t, location, names) {
				if got != want[i] {
					t.Errorf("%s is %s, and %s from the folder", names[i], got, want[i])
				}
			}
		})
	}
}

func picture(t *testing.T, width int) []byte {
	var data bytes.Buffer
	check(t, png.Encode(&data, image.NewRGBA(image.Rect(0, 0, width, 1))))
	return data.Bytes()
}

// followEdits saves hero.png three times, and waits for each version to arrive.
func followEdits(t *testing.T, deliver delivery, suffix string, byHand bool) {
	dir := t.TempDir()
	save := func(width int) {
		check(t, platform.Insist(func() error { return os.WriteFile(filepath.Join(dir, "hero.png"), picture(t, width), 0o644) }))
	}
	save(1)
	location, publish := deliver(t, dir)
	hero := assets.Load[*image.RGBA](manager(t, location+suffix), "hero.png")
	widths := make(chan int, 16)
	hero.Subscribe(func(img *image.RGBA) { widths <- img.Rect.Dx() })
	for want := 1; want <= 3; want++ {
		if want > 1 {
			save(want)
			publish()
			if byHand {
				hero.Reload()
			}
		}
		select {
		case got := <-widths:
			if got != want {
				t.Fatalf("got version %d, want %d", got, want)
			}
		case <-time.After(patience):
			t.Fatalf("version %d did not arrive; the error is %v", want, hero.Err())
		}
	}
}

func TestAnEditReachesTheClient(t *testing.T) {
	for kind, suffix := range map[string]string{"pack": "", "served pack": "#poll=20ms", "serve": "", "plain": "#poll=20ms", "s3": "&poll=20ms"} {
		t.Run(kind, func(t *testing.T) { followEdits(t, deliveries[kind], suffix, false) })
	}
}

func TestReloadIsFreshWhenNothingWatches(t *testing.T) {
	for _, kind := range []string{"plain", "s3"} {
		t.Run(kind, func(t *testing.T) { followEdits(t, deliveries[kind], "", true) })
	}
}

func TestSixteenRequestsAreInFlightOnTwoCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(2))
	const wanted = 16
	crowded, release := context.WithTimeout(t.Context(), patience)
	defer release()
	var inFlight atomic.Int32
	var reached atomic.Bool
	data := picture(t, 1)
	m := manager(t, listen(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		defer inFlight.Add(-1)
		if inFlight.Add(1) >= wanted && crowded.Err() == nil {
			reached.Store(true)
			release()
		}
		select {
		case <-crowded.Done():
			_, _ = w.Write(data)
		case <-r.Context().Done():
		}
	})))
	var handles []assets.Handle[*image.RGBA]
	for i := range 4 * wanted {
		handles = append(handles, assets.Load[*image.RGBA](m, fmt.Sprint(i, ".png")))
	}
	for _, h := range handles {
		_, err := h.Wait(t.Context())
		check(t, err)
	}
	if !reached.Load() {
		t.Errorf("there were never %d requests at once", wanted)
	}
}
