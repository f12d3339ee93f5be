//go:build !js && !wasip1

package inspect

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/internal/testkit/corpus"
)

var screenshot = flag.String("screenshot", "", "write the manual's picture of the inspector to this file")

// patience only ends a test that would otherwise hang.
const patience = 2 * time.Minute

func startBrowser(t *testing.T) context.Context {
	var path string
	for _, name := range []string{os.Getenv("LARDER_BROWSER"), "chromium", "chromium-browser", "google-chrome"} {
		if found, err := exec.LookPath(name); err == nil && path == "" {
			path = found
		}
	}
	if path == "" {
		corpus.Missing(t, "Chromium or Chrome, on PATH or named by LARDER_BROWSER")
	}
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(path), chromedp.WSURLReadTimeout(patience),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0), // as root it does not start otherwise
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"), chromedp.Flag("hide-scrollbars", false))
	for _, off := range []string{"gpu", "quic", "background-networking", "component-update", "sync"} {
		options = append(options, chromedp.Flag("disable-"+off, true))
	}
	ctx, stopProcess := chromedp.NewExecAllocator(context.Background(), options...)
	t.Cleanup(stopProcess)
	ctx, stopBrowser := chromedp.NewContext(ctx)
	t.Cleanup(stopBrowser)
	if err := chromedp.Do(ctx); err != nil {
		corpus.Missing(t, fmt.Sprintf("a browser that starts here (%s: %v)", path, err))
	}
	return ctx
}

// A tab shows a scene's inspector, mounted below the root as in a game's own server.
type tab struct {
	*testing.T
	ctx context.Context
}

func open(t *testing.T, browser context.Context, s *scene) tab {
	mux := http.NewServeMux()
	mux.Handle("/debug/larder/", s.handler)
	server := httptest.NewServer(mux)
	t.Cleanup(server.Close)
	t.Cleanup(func() { must(t, chromedp.Do(browser, chromedp.Navigate("about:blank"))) })

	ctx, cancel := context.WithTimeout(browser, patience)
	console, done := chromedp.Console(ctx), make(chan struct{})
	go func() {
		defer close(done)
		for m, err := range console {
			if err != nil {
				return
			}
			// The page warns when it loses the server, as the page of the test before has just done.
			if m.IsException() || m.Source == "security" || m.Type == "warning" && strings.HasPrefix(m.URL, server.URL) {
				t.Errorf("console: %v", m)
			}
		}
	}()
	t.Cleanup(func() {
		cancel()
		<-done
	})
	p := tab{t, ctx}
	p.do(chromedp.EmulateViewport(1440, 900), chromedp.Navigate(server.URL+"/debug/larder/"))
	p.waitFor("#connection", "live")
	return p
}

func (p tab) do(steps ...chromedp.Action[chromedp.Void]) {
	p.Helper()
	must(p, chromedp.Do(p.ctx, steps...))
}

func evaluate[T any](p tab, script string) T {
	p.Helper()
	value, err := chromedp.Run(p.ctx, chromedp.Evaluate[T](script))
	must(p, err)
	return value
}

// until polls from outside, since the page's policy forbids the code that chromedp.Poll would build in it.
func (p tab) until(condition string) {
	p.Helper()
	for {
		met, err := chromedp.Run(p.ctx, chromedp.Evaluate[bool]("Boolean("+condition+")"))
		if err != nil {
			p.Fatalf("waiting for %s: %v", condition, err)
		}
		if met {
			return
		}
		time.Sleep(20 * time.Millisecond)
	}
}

func element(selector string) string {
	return "document.querySelector(" + strconv.Quote(selector) + ")"
}

func (p tab) waitFor(selector, text string) {
	p.Helper()
	p.until(element(selector) + "?.textContent.includes(" + strconv.Quote(text) + ")")
}

// clickAt clicks with the mouse, so far across an element and so many pixels down.
func (p tab) clickAt(selector string, across, down float64) {
	p.Helper()
	p.until(element(selector))
	box := evaluate[struct{ X, Y, Width float64 }](p, element(selector)+".getBoundingClientRect().toJSON()")
	p.do(chromedp.MouseClickXY(box.X+across*box.Width, box.Y+down))
}

func (p tab) click(selector string) {
	p.Helper()
	p.clickAt(selector, 0.5, 8)
}

func (p tab) search(words string) {
	p.Helper()
	p.do(chromedp.KeyEvent("/" + words))
}

func TestInABrowser(t *testing.T) {
	browser := startBrowser(t)

	t.Run("an asset is found, shown and reloaded", func(t *testing.T) {
		s := newScene(t, smallGame(), nil)
		p := open(t, browser, s)
		p.waitFor("#pools", "No request")
		forest := s.load("forest", "forest.level", "broken.png")
		p.waitFor("#pools", "2 of 2 · 1 failed")

		p.search("hills")
		p.waitFor("#count", "1 of 5")
		p.click("#rows tr")
		p.waitFor("#holders", "1 request in the pool forest, through forest.level → tiles.set")
		p.until(element("#picture") + "?.naturalWidth === 64")

		p.click("#reload")
		p.waitFor("#facts", "Version2")
		must(t, s.src.WriteFile(t.Context(), "art/Hills.png", landscape(48, 32, 1)))
		p.until(element("#picture") + "?.naturalWidth === 48")
		must(t, s.src.WriteFile(t.Context(), "art/Hills.png", []byte("half saved")))
		p.waitFor("#facts", "keeps its last good value")

		p.click(fmt.Sprintf("#graph a[href='#%d']", s.key("tiles.set")))
		p.waitFor("#detail h2", "tiles.set")
		forest.Unload()
		p.waitFor("#detail", "no longer loaded")
	})

	t.Run("paths have the room until an asset is selected", func(t *testing.T) {
		const path = "images/creatures/mr_iceblock/animations/from_the_left/walking/with_a_hat/0.txt"
		s := newScene(t, map[string][]byte{path: {}}, nil)
		s.load("level", path)
		p := open(t, browser, s)
		folder := element("#rows .folder")
		whole := folder + "?.clientWidth > 0 && " + folder + ".scrollWidth <= " + folder + ".clientWidth"
		for _, deselect := range []func(){func() { p.click("#close") }, func() { p.do(chromedp.KeyEvent("\x1b")) }} {
			p.until(whole)
			p.click("#rows tr")
			p.waitFor("#detail h2", path)
			p.until("!(" + whole + ")")
			deselect()
		}
		p.until(whole)
	})

	t.Run("a bound that is reached is marked", func(t *testing.T) {
		s := newScene(t, nil, &assets.Options{Workers: 1, FrameSync: true, MaxUploads: 4})
		p := open(t, browser, s)
		p.waitFor("#in-flight", "Uploads0 of 4")
		s.stallUploads(10, 0)
		p.waitFor("#in-flight .full", "Uploads4 of 4")
	})

	t.Run("names and errors stay text", func(t *testing.T) {
		const markup = `<img src=x onerror=document.title='run'><i id=made>`
		s := newScene(t, map[string][]byte{markup + ".set": []byte("leaf.set"), "leaf.set": {}}, nil)
		must(t, assets.Register(s.m, assets.Loader[int]{Extensions: []string{".bad"}, Load: func(*assets.LoadContext) (int, error) {
			return 0, errors.New(markup)
		}}))
		s.load(markup, markup+".set", markup+".bad")
		p := open(t, browser, s)
		p.waitFor("#pools", markup)
		p.waitFor("#rows", markup)
		for row, part := range map[int]string{1: "#error", 2: "#graph", 3: "#holders"} {
			p.click(fmt.Sprintf("#rows tr:nth-child(%d)", row))
			p.waitFor(part, markup)
			if evaluate[bool](p, "document.title === 'run' || "+element("#made")+" !== null") {
				t.Errorf("%s took text for markup", part)
			}
		}
	})

	t.Run("a load is picked from the timeline", func(t *testing.T) {
		s := newScene(t, nil, nil)
		start, span := time.Now(), assets.Span{Stage: assets.StageLoad, Path: "slow.png", Asset: 77, Run: 1}
		span.Start, span.End = start, start.Add(250*time.Millisecond)
		s.handler.(*handler).timeline.record(span)
		p := open(t, browser, s)
		p.waitFor("#burst", "1 load in 250\u00a0ms")
		p.clickAt("#timeline", 0.5, 25)
		p.until("location.hash === '#77'")
	})

	t.Run("a huge table holds only the rows in view", func(t *testing.T) {
		n := 100_000
		if testing.Short() {
			n = 5000
		}
		s := manyAssets(t, n)
		p := open(t, browser, s)
		p.waitFor("#rows", "line-000000")
		evaluate[float64](p, element("#scroller")+".scrollTop = 1e9")
		p.waitFor("#rows tr:last-child", fmt.Sprintf("line-%06d", n-1))
		if rows := evaluate[int](p, element("#rows")+".children.length"); rows > 40 {
			t.Errorf("%d rows", rows)
		}
		p.click("th[data-sort=bytes]")
		p.waitFor("#rows tr:first-child", "line-000009")
		p.search("line-00123")
		p.waitFor("#count", "10 of ")
	})

	if *screenshot != "" {
		t.Run("the manual's picture", func(t *testing.T) { takeScreenshot(t, browser) })
	}
}

func takeScreenshot(t *testing.T, browser context.Context) {
	files, levels := map[string][]byte{}, []string{"meadow", "canyon", "summit"}
	for i, level := range levels {
		set := "/backdrops/dusk.png\n"
		for j, part := range []string{"cliff", "grass", "props", "ruins", "trees", "water"} {
			path := fmt.Sprintf("tiles/%s/%s.png", level, part)
			files[path] = landscape(256<<((i+j)%3), 256<<(j%2), float64(j))
			set += "/" + path + "\n"
		}
		files["tiles/"+level+".set"], files["levels/"+level+".level"] = []byte(set), []byte("/tiles/"+level+".set")
	}
	files["backdrops/dusk.png"], files["ui/title.png"] = landscape(1280, 512, 0), landscape(640, 256, 2)
	files["ui/cursor.png"], files["text/credits.txt"] = files["ui/title.png"][:200], []byte(strings.Repeat("Thank you. ", 300))

	s := newScene(t, files, &assets.Options{Workers: 4, KeepAlive: 64 << 20, FrameSync: true, MaxUploads: 16, CacheDir: t.TempDir()})
	menu := s.load("menu", "ui/title.png", "ui/cursor.png", "text/credits.txt", "backdrops/dusk.png")
	defer menu.Close()
	for _, level := range levels {
		if p := s.load(level, "levels/"+level+".level"); level == "meadow" {
			p.Unload()
		}
	}
	s.stallUploads(14, 3<<20)
	p := open(t, browser, s)
	p.waitFor("#in-flight", "Uploads14 of 16")
	p.waitFor("#rows tr:first-child", "dusk")
	p.click("#rows tr:first-child")
	p.until(element("#picture") + "?.naturalWidth")
	picture, err := chromedp.Run(p.ctx, chromedp.CaptureScreenshot())
	must(t, err)
	must(t, os.WriteFile(*screenshot, picture, 0o666))
}
