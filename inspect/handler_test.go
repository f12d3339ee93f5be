package inspect

import (
	"errors"
	"fmt"
	"image"
	"image/png"
	"net"
	"net/http"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/loaders/images"
)

func TestStatusHasPoolsAndMemory(t *testing.T) {
	s := newScene(t, smallGame(), nil)
	s.load("menu", "art/Hills.png", "broken.png")
	got := get[status](s, "status.json")
	const size = 64 * 32 * 4
	read := got.Pools[0].BytesTotal
	if want := []poolStatus{{"menu", 2, 0, 1, size, 1, 1, read, read}}; !slices.Equal(got.Pools, want) || read == 0 {
		t.Errorf("pools: %+v", got.Pools)
	}
	if want := []typeTotal{{"*image.RGBA", 2, size}}; !slices.Equal(got.Types, want) {
		t.Errorf("types: %+v", got.Types)
	}
	if got.Totals.Assets != 2 || got.Totals.Errors != 1 || got.Totals.Bytes != size {
		t.Errorf("totals: %+v", got.Totals)
	}
}

func TestAssetsAreSearchedSortedAndPaged(t *testing.T) {
	s := newScene(t, smallGame(), nil)
	s.load("all", "intro.txt", "broken.png", "art/wide.png", "art/Hills.png", "gone.txt")
	for query, want := range map[string]string{
		"":                                     "art/Hills.png art/wide.png broken.png gone.txt intro.txt",
		"sort=-path&limit=2":                   "intro.txt gone.txt",
		"sort=-bytes&offset=1&limit=2":         "art/Hills.png intro.txt",
		"sort=state&limit=2":                   "broken.png gone.txt",
		"sort=-type&limit=2":                   "gone.txt intro.txt",
		"q=hILLS":                              "art/Hills.png",
		"q=rgba+art":                           "art/Hills.png art/wide.png",
		"q=exist":                              "gone.txt",
		"state=failed&q=png":                   "broken.png",
		"offset=99&limit=18446744073709551615": "",
	} {
		var paths []string
		for _, a := range get[list](s, "assets.json?"+query).Assets {
			paths = append(paths, a.Path)
		}
		if got := strings.Join(paths, " "); got != want {
			t.Errorf("%s gives %q, want %q", query, got, want)
		}
	}
}

func TestBadRequestsAreToldWhy(t *testing.T) {
	s := newScene(t, nil, nil)
	for request, want := range map[string]string{
		"GET assets.json?sort=colour": "400 sort must be one of",
		"GET assets.json?state=odd":   "400 state must be one of",
		"GET assets.json?limit=-1":    "400 limit must be a whole number",
		"GET timeline.json?from=x":    "400 from must be a whole number",
		"GET asset.json":              "400 key is missing",
		"GET asset.json?key=99":       "404 no loaded asset",
		"GET picture.png?key=99":      "404 no loaded asset",
		"POST reload?key=99":          "404 no loaded asset",
		"GET reload?key=1":            "405 this address takes POST",
		"POST status.json":            "405 this address takes GET",
		"GET ..":                      "404 no such file",
	} {
		method, target, _ := strings.Cut(request, " ")
		w := s.request(method, target)
		if got := fmt.Sprint(w.Code, " ", w.Body); !strings.HasPrefix(got, want) {
			t.Errorf("%s gives %q, want %q", request, got, want)
		}
	}
}

func TestDetailsSayWhatKeepsAnAssetInMemory(t *testing.T) {
	s := newScene(t, smallGame(), &assets.Options{KeepAlive: 1 << 20})
	s.load("forest", "forest.level")
	s.load("menu", "art/Hills.png", "art/Hills.png")
	s.load("intro", "intro.txt").Unload()

	d := s.details("art/Hills.png")
	want := []holder{
		{Pool: "menu", Requests: 2, Through: []reference{}},
		{Pool: "forest", Requests: 1, Through: []reference{{s.key("forest.level"), "forest.level"}, {s.key("tiles.set"), "tiles.set"}}},
	}
	if !reflect.DeepEqual(d.HeldBy, want) {
		t.Errorf("held by %+v", d.HeldBy)
	}
	if *d.Picture != (size{64, 32}) || !d.Watched || d.LastLoad == nil || d.Version != 1 {
		t.Errorf("details: %+v", d)
	}
	if held := s.details("intro.txt").HeldBy; len(held) != 1 || !held[0].KeptAlive {
		t.Errorf("the unloaded asset is held by %+v", held)
	}
}

func describeGraph(g graph) string {
	names := map[assets.Key]string{}
	for _, n := range g.Nodes {
		names[n.Key] = fmt.Sprintf("%s@%d", n.Path, n.Depth)
	}
	var edges []string
	for _, e := range g.Edges {
		edges = append(edges, names[e.From]+map[bool]string{false: " needs ", true: " links "}[e.Link]+names[e.To])
	}
	return strings.Join(edges, ", ")
}

func TestTheGraphReachesBothWays(t *testing.T) {
	s := newScene(t, smallGame(), nil)
	s.load("forest", "forest.level")
	want := "tiles.set@0 needs art/Hills.png@1, cave.level@-1 needs tiles.set@0, " +
		"forest.level@-1 links cave.level@-1, forest.level@-1 needs tiles.set@0"
	if got := describeGraph(s.details("tiles.set").Graph); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestRingsAndCrowdsGiveBoundedDetails(t *testing.T) {
	files := map[string][]byte{"a.set": []byte("b.set"), "b.set": []byte("a.set"), "shared.set": {}}
	var parents []string
	for i := range 100 {
		parents = append(parents, fmt.Sprint(i, ".level"))
		files[parents[i]] = []byte("shared.set")
	}
	s := newScene(t, files, nil)
	s.load("all", append(parents, "a.set")...)
	if d := s.details("b.set"); d.Code != "cycle" || len(d.Graph.Nodes) != 2 || len(d.HeldBy) != 1 {
		t.Errorf("in a ring: %+v", d)
	}
	if d := s.details("shared.set"); d.Graph.Omitted != 100-graphWidth || len(d.HeldBy) != maxHolders || !d.MoreHolders {
		t.Errorf("in a crowd: %+v", d)
	}
}

func TestALargePictureIsScaledDown(t *testing.T) {
	s := newScene(t, smallGame(), nil)
	s.load("all", "art/wide.png", "intro.txt")
	img, err := png.Decode(s.request("GET", fmt.Sprint("picture.png?key=", s.key("art/wide.png"))).Body)
	must(t, err)
	if r, g, b, _ := img.At(0, 7).RGBA(); img.Bounds() != image.Rect(0, 0, 512, 8) || r>>8 != 36 || g>>8 != 38 || b>>8 != 66 {
		t.Errorf("%v, with %v in the corner", img.Bounds(), img.At(0, 7))
	}
	if w := s.request("GET", fmt.Sprint("picture.png?key=", s.key("intro.txt"))); w.Code != http.StatusNotFound {
		t.Errorf("a text's picture gives %d", w.Code)
	}
}

type gpuImage struct{ *image.Uniform }

type portrait struct{ face image.Image }

func (p portrait) Picture() image.Image { return p.face }

type ringed struct{ Next *ringed }

func TestPicturesAreFoundOnlyWhereItIsSafeToLook(t *testing.T) {
	img := image.NewRGBA(image.Rect(0, 0, 1, 1))
	loop := &ringed{}
	loop.Next = loop
	for _, value := range []any{img, portrait{img}, &images.Animation{Frames: []*image.RGBA{img}}, struct{ Image image.Image }{img}} {
		if findPicture(reflect.ValueOf(value), pictureDepth) != img {
			t.Errorf("none in %T", value)
		}
	}
	for _, value := range []any{nil, "text", []byte{1}, (*image.RGBA)(nil), (*portrait)(nil), gpuImage{image.Black}, loop, struct{ own *image.RGBA }{img}} {
		if findPicture(reflect.ValueOf(value), pictureDepth) != nil {
			t.Errorf("one in %T", value)
		}
	}
}

func TestTheTimelineGivesEachLoadOnce(t *testing.T) {
	s := newScene(t, smallGame(), nil)
	s.load("first", "intro.txt")
	first := get[timelinePage](s, "timeline.json")
	s.load("second", "broken.png")
	second := get[timelinePage](s, fmt.Sprint("timeline.json?from=", first.Next))
	if len(first.Loads) != 1 || len(second.Loads) != 1 || second.Loads[0].Path != "broken.png" || second.Loads[0].Error == "" {
		t.Fatalf("%+v, then %+v", first, second)
	}
	l := first.Loads[0]
	if len(l.Stages) != 2 || !slices.IsSorted([]float64{l.Queued, l.Start, l.Stages[0].Start, l.Stages[1].Start, l.Stages[1].End, l.End}) {
		t.Fatalf("the load is %+v", l)
	}
}

func TestOnlyTheSameOriginMayReload(t *testing.T) {
	s := newScene(t, smallGame(), nil)
	s.load("all", "intro.txt")
	target := fmt.Sprint("reload?key=", s.key("intro.txt"))
	for _, header := range [][]string{{"Sec-Fetch-Site", "cross-site"}, {"Sec-Fetch-Site", "same-site"}, {"Origin", "http://localhost:1"}, {"Origin", "null"}} {
		if w := s.request("POST", target, header...); w.Code != http.StatusForbidden {
			t.Errorf("%v gives %d", header, w.Code)
		}
	}
	if d := s.details("intro.txt"); d.Reloading || d.Version != 1 {
		t.Fatalf("a refused request reloaded: %+v", d)
	}

	reloaded := make(chan uint64, 1)
	s.m.Observe(func(e assets.Event) {
		if e.Kind == assets.EndLoading && e.Reload {
			reloaded <- e.Version
		}
	})
	if w := s.request("POST", target, "Origin", "http://localhost"); w.Code != http.StatusNoContent || <-reloaded != 2 {
		t.Fatalf("the same origin gives %d", w.Code)
	}
}

func TestItAnswersWhileAssetsComeAndGoAndAfterClose(t *testing.T) {
	s := newScene(t, smallGame(), nil)
	ask := func() {
		for n := range 30 {
			for _, target := range []string{"status.json?", "assets.json?", "timeline.json?", "asset.json?key=", "picture.png?key="} {
				if w := s.request("GET", fmt.Sprint(target, n)); w.Code != http.StatusOK && w.Code != http.StatusNotFound {
					t.Errorf("%s gives %d", target, w.Code)
				}
			}
		}
	}
	var wg sync.WaitGroup
	wg.Go(ask)
	wg.Go(ask)
	for range 10 {
		s.load("forest", "forest.level").Unload()
	}
	wg.Wait()
	must(t, s.m.Close())
	ask()
}

func TestListenIsOnLoopbackAndChecksTheHost(t *testing.T) {
	s := newScene(t, nil, nil)
	server, err := Listen(s.m, ":0")
	must(t, err)
	defer server.Close()
	if !strings.HasPrefix(server.URL(), "http://127.0.0.1:") {
		t.Fatalf("listening at %s", server.URL())
	}
	for host, want := range map[string]int{"": 200, "LOCALHOST:9": 200, "[::1]": 200, "rebound.test": 403, "localhost.rebound.test": 403, "192.0.2.1": 403} {
		r, err := http.NewRequest("GET", server.URL(), nil)
		must(t, err)
		r.Host = host // only the header: the request goes to the server above
		response, err := http.DefaultClient.Do(r)
		must(t, err)
		response.Body.Close()
		if response.StatusCode != want {
			t.Errorf("Host %q gives %d, want %d", host, response.StatusCode, want)
		}
	}
	_, err = Listen(s.m, strings.Trim(strings.TrimPrefix(server.URL(), "http:"), "/"))
	if _, ok := errors.AsType[*net.OpError](err); !ok {
		t.Errorf("a port in use gives %v", err)
	}
	must(t, server.Close())
}

func TestAddressesAndPublicHosts(t *testing.T) {
	for addr, want := range map[string]string{"": "127.0.0.1 0", "7070": "127.0.0.1 7070", "[::1]:80": "::1 80", "0.0.0.0:1": "0.0.0.0 1", "localhost": " "} {
		if host, port, err := splitAddress(addr); host+" "+port != want || (err != nil) != (want == " ") {
			t.Errorf("%q gives %q, %q, %v", addr, host, port, err)
		}
	}
	guard := hostGuard{given: "0.0.0.0", machine: "devkit", public: true}
	for host, want := range map[string]bool{"192.0.2.1:7070": true, "DevKit:7070": true, "devkit.local": true, "rebound.test": false, "": false} {
		if guard.allows(host) != want {
			t.Errorf("allows(%q) = %v", host, !want)
		}
	}
}

func BenchmarkListOf100000(b *testing.B) {
	s := manyAssets(b, 100_000)
	c := takeCensus(s.m)
	b.Run("census", func(b *testing.B) {
		for b.Loop() {
			takeCensus(s.m)
		}
	})
	for name, q := range map[string]query{"search": {"line-099", "all", "path", false}, "sort": {"", "all", "bytes", true}} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				q.run(c.assets)
			}
		})
	}
}
