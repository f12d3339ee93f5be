package httpsource_test

import (
	"errors"
	"io"
	"net/http"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/datasource/httpsource"
	"github.com/larder-go/larder/datasource/internal/testkit"
)

const largeSize = 3 << 20

// A placing puts "a.png" on a host, loose or in a pack.
type placing struct {
	location, name string
	wrap           func(testing.TB, string) []byte
}

var placings = map[string]placing{
	"loose": {"/", "a.png", func(_ testing.TB, content string) []byte { return []byte(content) }},
	"packed": {"/game.zip", "game.zip", func(t testing.TB, content string) []byte {
		return testkit.Pack(t, map[string]string{"a.png": content, "b.txt": strings.Repeat("b", 999)})
	}},
}

func eachPlacing(t *testing.T, test func(*testing.T, placing, *host, string)) {
	for name, p := range placings {
		t.Run(name, func(t *testing.T) {
			content := noise(1, largeSize)
			h := newHost(p.name, p.wrap(t, content))
			synctest.Test(t, func(t *testing.T) { test(t, p, h, content) })
		})
	}
}

func TestPartsCostLittleTraffic(t *testing.T) {
	eachPlacing(t, func(t *testing.T, p placing, h *host, content string) {
		parts := testkit.OpenParts(t, h.open(t, p.location, httpsource.Options{}), "a.png")
		for offset := int64(1_400_000); offset < 1_401_000; offset += 5 {
			testkit.WantPart(t, parts, offset, content[offset:offset+5])
		}
		h.wantTraffic(t, "200 neighbouring reads", 3, 600<<10)
		testkit.WantPart(t, parts, 300_000, content[300_000:1_300_000])
		h.wantTraffic(t, "one long read", 1, 1100<<10)
		got, err := io.ReadAll(io.NewSectionReader(parts, 0, largeSize))
		if err != nil || string(got) != content {
			t.Errorf("reading all gave %d bytes and %v", len(got), err)
		}
		h.wantTraffic(t, "reading all", 20, largeSize+1<<20)
	})
}

func TestPartsOfAReplacedFileFail(t *testing.T) {
	for _, quirk := range []string{"none", "has weak ETags"} {
		eachPlacing(t, func(t *testing.T, p placing, h *host, _ string) {
			hostQuirks[quirk](h)
			c := h.open(t, p.location, httpsource.Options{})
			parts, next := testkit.OpenParts(t, c, "a.png"), noise(2, largeSize)
			h.put(p.name, p.wrap(t, next))
			testkit.WantPartError(t, parts, 2_000_000, datasource.ErrChanged)
			testkit.WantPart(t, testkit.OpenParts(t, c, "a.png"), 2_000_000, next[2_000_000:2_000_005])
		})
	}
}

func TestPartsGoOnInANewPackWithTheSameEntry(t *testing.T) {
	content := noise(1, largeSize)
	h := newHost("game.zip", testkit.Pack(t, map[string]string{"b.png": content, "c.txt": strings.Repeat("c", 999)}))
	c := h.open(t, "/game.zip", httpsource.Options{})
	parts := testkit.OpenParts(t, c, "b.png")
	h.put("game.zip", testkit.Pack(t, map[string]string{"a.png": "moves the rest", "b.png": content, "c.txt": strings.Repeat("c", 999)}))
	testkit.WantPart(t, parts, 2_000_000, content[2_000_000:2_000_005])
	_, err := datasource.OpenParts(t.Context(), c, "c.txt")
	testkit.WantMessage(t, err, "compressed")
}

func TestAHostThatCannotGivePartsSaysWhy(t *testing.T) {
	for quirk, words := range map[string]string{"ignores ranges": "whole file", "compresses": "whole file", "has no validators": "no ETag"} {
		eachPlacing(t, func(t *testing.T, p placing, h *host, content string) {
			hostQuirks[quirk](h)
			c := h.open(t, p.location, httpsource.Options{})
			if p.name == "game.zip" && words == "whole file" { // the pack is downloaded, which serves for parts too
				testkit.WantPart(t, testkit.OpenParts(t, c, "a.png"), 2_000_000, content[2_000_000:2_000_005])
				return
			}
			_, err := datasource.OpenParts(t.Context(), c, "a.png")
			if testkit.WantMessage(t, err, words); !errors.Is(err, errors.ErrUnsupported) {
				t.Errorf("got %v", err)
			}
			h.wantTraffic(t, "finding that out", 1, 64<<10)
		})
	}
}

func TestPartsWaitUntilTheDateCanTellVersionsApart(t *testing.T) {
	eachPlacing(t, func(t *testing.T, p placing, h *host, _ string) {
		written, next := time.Now(), noise(2, largeSize)
		h.after = func(_ *http.Request, resp *http.Response) {
			resp.Header.Del("ETag")
			resp.Header.Set("Last-Modified", written.UTC().Format(http.TimeFormat))
		}
		h.before = func(r *http.Request) { r.Header.Del("If-Range") }
		replacement := p.wrap(t, next)
		time.AfterFunc(time.Second/2, func() { h.put(p.name, replacement) })
		parts := testkit.OpenParts(t, h.open(t, p.location, httpsource.Options{}), "a.png")
		time.Sleep(time.Second)
		testkit.WantPart(t, parts, 0, next[:5])
		testkit.WantPart(t, parts, 2_000_000, next[2_000_000:2_000_005])
	})
}

func TestACutOffPartGoesOnFromWhereItStopped(t *testing.T) {
	eachPlacing(t, func(t *testing.T, p placing, h *host, content string) {
		h.after = func(_ *http.Request, resp *http.Response) {
			resp.Body = io.NopCloser(io.LimitReader(resp.Body, 100_000))
		}
		parts := testkit.OpenParts(t, h.open(t, p.location, httpsource.Options{}), "a.png")
		testkit.WantPart(t, parts, 1_000_000, content[1_000_000:2_000_000])
		h.wantTraffic(t, "a megabyte", 20, 1700<<10)
	})
}

func TestAFileReadInPartsIsWatched(t *testing.T) {
	eachPlacing(t, func(t *testing.T, p placing, h *host, _ string) {
		c := h.open(t, p.location, httpsource.Options{Poll: time.Second})
		w := testkit.StartWatch(t, c)
		w.Add(t.Context(), "a.png")
		testkit.OpenParts(t, c, "a.png")
		h.put(p.name, p.wrap(t, noise(2, largeSize)))
		w.Want("a.png")
	})
}

func TestPartsThatWereKeptAreReadOffline(t *testing.T) {
	eachPlacing(t, func(t *testing.T, p placing, h *host, content string) {
		opts := httpsource.Options{CacheDir: t.TempDir()}
		for range 2 {
			c := h.open(t, p.location, opts)
			testkit.WantPart(t, testkit.OpenParts(t, c, "a.png"), 2_000_000, content[2_000_000:2_000_005])
			testkit.Check(t, c.Close())
			h.setDown(true)
		}
	})
}
