//go:build linux

package deliverytest

import (
	"bytes"
	"encoding/binary"
	"errors"
	"net/http"
	"net/http/httputil"
	"net/url"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/internal/testkit/corpus"
)

// A game is the pictures of Pingus, loose and packed in one folder.
type game struct {
	site  string
	names []string
	size  int64 // of the pack
	age   time.Duration
}

func newGame(t testing.TB) *game {
	g := &game{site: t.TempDir(), age: time.Hour}
	check(t, os.CopyFS(g.loose(), os.DirFS(filepath.Join(corpus.Game(t, "pingus"), "usr/share/games/pingus/data/images"))))
	g.names = pictures(t, g.loose())
	g.publish(t)
	return g
}

func (g *game) loose() string { return filepath.Join(g.site, "loose") }

// publish dates the pack back, since validators are not trusted in a file's first seconds.
func (g *game) publish(t testing.TB) {
	g.size, g.age = pack(t, g.loose(), g.site), g.age-time.Minute
	check(t, os.Chtimes(filepath.Join(g.site, "game.zip"), time.Time{}, time.Now().Add(-g.age)))
}

func (g *game) directorySize(t testing.TB) int64 {
	data, err := os.ReadFile(filepath.Join(g.site, "game.zip"))
	check(t, err)
	end := bytes.LastIndex(data, []byte("PK\x05\x06"))
	return g.size - int64(binary.LittleEndian.Uint32(data[end+16:]))
}

// A file is an asset that costs nothing to decode.
type file []byte

// play is one run of a game that loads names and compares them with the folder's.
func (g *game) play(t testing.TB, location string, names []string) {
	t.Helper()
	src := connect(t, location)
	defer src.Close()
	m, err := assets.New(src, nil)
	check(t, err)
	defer m.Close()
	check(t, assets.Register(m, assets.Loader[file]{Load: func(c *assets.LoadContext) (file, error) { return c.Bytes() }}))
	handles := make([]assets.Handle[file], len(names))
	for i, name := range names {
		handles[i] = assets.Load[file](m, name)
	}
	for i, h := range handles {
		got, err := h.Wait(t.Context())
		check(t, err)
		if want, err := os.ReadFile(filepath.Join(g.loose(), names[i])); err != nil || !bytes.Equal(got, want) {
			t.Fatalf("%s differs from the folder's; %v", names[i], err)
		}
	}
}

func TestPingusIsDownloadedOnceFromNginx(t *testing.T) {
	g := newGame(t)
	n := startNginx(t, g.site)
	want := func(what string, mostRequests int, mostBytes int64) {
		t.Helper()
		requests, sent := n.traffic(t)
		if t.Logf("%s: %d requests, %d bytes", what, requests, sent); requests > mostRequests || sent > mostBytes {
			t.Errorf("%s: want at most %d requests and %d bytes", what, mostRequests, mostBytes)
		}
	}
	t.Logf("%d files in %d bytes", len(g.names), g.size)
	directory := g.directorySize(t) + 200 // with the entry of the edited file
	kept := n.url + "/game.zip#cache=" + t.TempDir()
	g.play(t, kept, g.names)
	want("the first run", len(g.names)/10, g.size)
	g.play(t, kept, g.names)
	want("the second run", 1, 0)

	check(t, os.WriteFile(filepath.Join(g.loose(), g.names[100]), []byte("edited"), 0o644))
	g.publish(t)
	g.play(t, kept, g.names)
	want("after one file changed", 3, directory)
	g.play(t, n.url+"/game.zip", g.names[100:101])
	want("one file alone", 3, directory)

	for _, host := range []string{"/whole", "/gzip"} {
		location := n.url + host + "/game.zip#cache=" + t.TempDir()
		g.play(t, location, g.names[:1])
		g.play(t, location, g.names)
		want("two runs at "+host, 2, g.size)
	}

	looseKept := n.url + "/loose#cache=" + t.TempDir()
	g.play(t, looseKept, g.names[:50])
	n.stop()
	g.play(t, kept, g.names)
	g.play(t, looseKept, g.names[:50])
	if _, err := datasource.ReadFile(t.Context(), connect(t, looseKept), g.names[50], datasource.ReadOptions{}); !errors.Is(err, datasource.ErrTryAgain) {
		t.Errorf("a file that was never downloaded gave %v", err)
	}
}

func TestNginxsLimitOnRequestsFailsNothing(t *testing.T) {
	if testing.Short() {
		t.Skip("takes as long as the limit says")
	}
	g := newGame(t)
	g.play(t, startNginx(t, g.site).url+"/limited/loose", g.names[:200])
}

// BenchmarkFirstRunAt50ms reports a pack's time as a share of that of the same files loose.
func BenchmarkFirstRunAt50ms(b *testing.B) {
	g := newGame(b)
	target, err := url.Parse(startNginx(b, g.site).url)
	check(b, err)
	transport := &http.Transport{MaxIdleConnsPerHost: 64}
	defer transport.CloseIdleConnections()
	far := listen(b, &httputil.ReverseProxy{Transport: transport, Rewrite: func(r *httputil.ProxyRequest) {
		time.Sleep(50 * time.Millisecond)
		r.SetURL(target)
	}})
	took := map[string]time.Duration{}
	for b.Loop() {
		for _, path := range []string{"/game.zip", "/loose"} {
			start := time.Now()
			g.play(b, far+path+"#cache="+b.TempDir(), g.names)
			took[path] += time.Since(start)
		}
	}
	b.ReportMetric(took["/game.zip"].Seconds()/took["/loose"].Seconds(), "pack/loose")
	b.ReportMetric(took["/game.zip"].Seconds()/float64(b.N), "s/pack")
	b.ReportMetric(took["/loose"].Seconds()/float64(b.N), "s/loose")
}
