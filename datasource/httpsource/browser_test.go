//go:build linux

package httpsource_test

import (
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/larder-go/larder/datasource/internal/testkit"
	"github.com/larder-go/larder/datasource/serve"
	"github.com/larder-go/larder/datasource/sourcetest"
	"github.com/larder-go/larder/internal/testkit/corpus"
)

const browserPage = `<!doctype html><script src="wasm_exec.js"></script><script>
var locations = [location.origin + "/own", %q, %q];
const go = new Go();
WebAssembly.instantiateStreaming(fetch("main.wasm"), go.importObject).then(r => go.run(r.instance))
	.then(() => "the program ended early", String).then(body => fetch("/outcome", {method: "POST", body}));
</script>`

// The three sources are the handler on the page's origin, the handler on
// another, and a plain server on another that allows caching and no preflight.
func TestSourcesConformInABrowser(t *testing.T) {
	if testing.Short() {
		t.Skip("builds a program and starts a browser")
	}
	chromium, err := exec.LookPath("chromium")
	if err != nil {
		corpus.Missing(t, "the chromium command")
	}
	folders := make([]string, 3)
	for i := range folders {
		folders[i] = testkit.Folder(t, sourcetest.Files())
	}
	mux, outcome := http.NewServeMux(), make(chan string, 2)
	page := listen(t, mux.ServeHTTP)
	foreign, err := serve.New(folders[1], &serve.Options{AllowOrigins: []string{page}})
	testkit.Check(t, err)
	defer foreign.Close()
	plain := listen(t, func(w http.ResponseWriter, r *http.Request) {
		if r.Method == http.MethodOptions {
			t.Error("the browser sent a preflight")
		}
		w.Header().Set("Access-Control-Allow-Origin", "*")
		w.Header().Set("Cache-Control", "max-age=3600")
		http.FileServer(http.Dir(folders[2])).ServeHTTP(w, r)
	})
	html := fmt.Sprintf(browserPage, listen(t, foreign.ServeHTTP), plain+"#poll=50ms")
	mux.Handle("/", http.FileServer(http.Dir(buildSite(t, html, "./testdata/browser"))))
	mux.Handle("/own/", http.StripPrefix("/own", handler(t, folders[0])))
	mux.HandleFunc("/stalled", func(w http.ResponseWriter, r *http.Request) {
		fmt.Fprint(w, "a beginning")
		_ = http.NewResponseController(w).Flush()
		<-r.Context().Done()
	})
	mux.HandleFunc("/change", func(_ http.ResponseWriter, r *http.Request) {
		i, _ := strconv.Atoi(r.URL.Query().Get("folder"))
		data, _ := io.ReadAll(r.Body)
		if len(data) == 0 {
			data = nil
		}
		if err := testkit.Changer(folders[i])(r.URL.Query().Get("name"), data); err != nil {
			t.Error(err)
		}
	})
	mux.HandleFunc("/outcome", func(_ http.ResponseWriter, r *http.Request) {
		data, _ := io.ReadAll(r.Body)
		outcome <- string(data)
	})

	defer startBrowser(t, chromium, page)()
	select {
	case got := <-outcome:
		if got != "<nil>" {
			t.Error(got)
		}
	case <-time.After(6 * testkit.Patience):
		t.Error("the page posted no outcome")
	}
}

func buildSite(t *testing.T, html, program string) string {
	root, err := exec.Command("go", "env", "GOROOT").Output()
	testkit.Check(t, err)
	glue, err := os.ReadFile(filepath.Join(strings.TrimSpace(string(root)), "lib", "wasm", "wasm_exec.js"))
	testkit.Check(t, err)
	site := testkit.Folder(t, map[string]string{"index.html": html, "wasm_exec.js": string(glue)})
	build := exec.Command("go", "build", "-buildvcs=false", "-o", filepath.Join(site, "main.wasm"), program)
	build.Env = append(os.Environ(), "GOOS=js", "GOARCH=wasm")
	if output, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	return site
}

// startBrowser opens a page in a browser that can reach only loopback.
func startBrowser(t *testing.T, chromium, page string) (stop func()) {
	profile, err := os.MkdirTemp("", "browser")
	testkit.Check(t, err)
	browser := exec.Command(chromium, "--headless", "--no-sandbox", "--disable-gpu", "--no-first-run", "--disable-background-networking",
		"--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--remote-debugging-port=0", "--user-data-dir="+profile, page)
	browser.Env = append(os.Environ(), "HOME="+profile, "TMPDIR="+profile)
	browser.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL}
	testkit.Check(t, browser.Start())
	return func() {
		_ = syscall.Kill(-browser.Process.Pid, syscall.SIGKILL)
		_ = browser.Wait()
		_ = os.RemoveAll(profile)
	}
}
