//go:build linux

package httpsource_test

import (
	"fmt"
	"hash/crc32"
	"io"
	"net/http"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/larder-go/larder/datasource/internal/testkit"
	"github.com/larder-go/larder/internal/testkit/corpus"
)

// The page loads itself again each time its outcome is taken.
const visitPage = `<!doctype html><script src="wasm_exec.js"></script><script>
var pack = %q, folder = "loose", outcome;
const go = new Go();
WebAssembly.instantiateStreaming(fetch("main.wasm"), go.importObject).then(r => go.run(r.instance))
	.then(() => outcome, String).then(body => fetch("/outcome", {method: "POST", body})).then(() => location.reload());
</script>`

// The pack is on another origin, which allows no preflight and exposes no header.
func TestASecondVisitDownloadsNoContent(t *testing.T) {
	if testing.Short() {
		t.Skip("builds a program and starts a browser")
	}
	chromium, err := exec.LookPath("chromium")
	if err != nil {
		corpus.Missing(t, "the chromium command")
	}
	files, sum := level(200, 3000), crc32.NewIEEE()
	for i := range len(files) {
		_, _ = io.WriteString(sum, files[nameOf(i)])
	}
	_, _ = io.WriteString(sum, "loose")
	data := testkit.Pack(t, files)
	h := newHost("game.zip", data)
	h.put("loose/a", []byte("loose"))
	h.send("Last-Modified: Sat, 01 Jan 2000 00:00:00 GMT", "Access-Control-Allow-Origin: *")
	content := func(w http.ResponseWriter, r *http.Request) {
		if r.Method == http.MethodOptions {
			t.Error("the browser sent a preflight")
		}
		resp, err := h.RoundTrip(r)
		if err != nil {
			panic(http.ErrAbortHandler)
		}
		for name, values := range resp.Header {
			w.Header()[name] = values
		}
		w.WriteHeader(resp.StatusCode)
		_, _ = io.Copy(w, resp.Body)
	}
	mux, outcomes, next := http.NewServeMux(), make(chan string, 8), make(chan struct{})
	mux.Handle("/", http.FileServer(http.Dir(buildSite(t, fmt.Sprintf(visitPage, listen(t, content)+"/game.zip"), "./testdata/visit"))))
	mux.HandleFunc("/loose/", content)
	mux.HandleFunc("/outcome", func(_ http.ResponseWriter, r *http.Request) {
		outcome, _ := io.ReadAll(r.Body)
		outcomes <- string(outcome)
		select {
		case <-next:
		case <-r.Context().Done():
		}
	})
	defer startBrowser(t, chromium, listen(t, mux.ServeHTTP))()
	await := func(visit string) {
		t.Helper()
		select {
		case got := <-outcomes:
			if want := fmt.Sprint(sum.Sum32(), nil); got != want {
				t.Fatalf("%s gave %s, want %s", visit, got, want)
			}
		case <-time.After(3 * testkit.Patience):
			t.Fatalf("%s posted no outcome", visit)
		}
	}
	await("the first visit")
	h.wantTraffic(t, "the first visit", 40, len(data)+len("loose"))
	next <- struct{}{}
	await("the second visit")
	h.wantTraffic(t, "the second visit", 2, 0)
	h.setDown(true)
	next <- struct{}{}
	await("a visit with the content out of reach")
}

func TestFetchsourceLinksNoNetHTTPInABrowser(t *testing.T) {
	list := exec.Command("go", "list", "-deps", "../fetchsource")
	list.Env = append(os.Environ(), "GOOS=js", "GOARCH=wasm")
	output, err := list.Output()
	testkit.Check(t, err)
	if packages := strings.Fields(string(output)); !slices.Contains(packages, "syscall/js") || slices.Contains(packages, "net") {
		t.Errorf("it links %v", packages)
	}
}
