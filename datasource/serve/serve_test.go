package serve_test

import (
	"bufio"
	"context"
	"fmt"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/larder-go/larder/datasource"
	_ "github.com/larder-go/larder/datasource/httpsource"
	"github.com/larder-go/larder/datasource/internal/testkit"
	"github.com/larder-go/larder/datasource/serve"
	"github.com/larder-go/larder/internal/testkit/leakcheck"
)

func TestMain(m *testing.M) { leakcheck.Main(m) }

func handler(t *testing.T, dir string, opts *serve.Options) *serve.Handler {
	h, err := serve.New(dir, opts)
	testkit.Check(t, err)
	t.Cleanup(func() { h.Close() })
	return h
}

// ask sends a request as if it had arrived on loopback. header alternates names and values.
func ask(h http.Handler, method, target string, header ...string) *httptest.ResponseRecorder {
	ctx := context.WithValue(context.Background(), http.LocalAddrContextKey, &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if strings.HasPrefix(target, "/") {
		target = "http://localhost" + target
	}
	r, w := httptest.NewRequestWithContext(ctx, method, target, nil), httptest.NewRecorder()
	for i := 0; i < len(header); i += 2 {
		r.Header.Set(header[i], header[i+1])
	}
	h.ServeHTTP(w, r)
	return w
}

func want(t *testing.T, w *httptest.ResponseRecorder, status int, words string) {
	t.Helper()
	if w.Code != status || !strings.Contains(w.Body.String(), words) {
		t.Errorf("got %d %.200q, want %d with %q", w.Code, w.Body, status, words)
	}
}

func TestFilesHaveRangesAndETagsOfTheirContent(t *testing.T) {
	for _, padding := range []string{"", strings.Repeat(" ", 2<<20)} {
		dir := testkit.Folder(t, map[string]string{"a.txt": "0123456789" + padding})
		h, file := handler(t, dir, nil), filepath.Join(dir, "a.txt")
		etag := ask(h, "HEAD", "/a.txt").Header().Get("ETag")
		want(t, ask(h, "GET", "/a.txt", "If-None-Match", etag), 304, "")
		if w := ask(h, "GET", "/a.txt", "Range", "bytes=2-4", "If-Range", etag); w.Code != 206 || w.Body.String() != "234" {
			t.Errorf("the range gave %d %.20q", w.Code, w.Body)
		}
		testkit.Check(t, os.WriteFile(file, []byte("9876543210"+padding), 0o644))
		want(t, ask(h, "GET", "/a.txt", "If-None-Match", etag), 200, "9876543210")
	}
}

func TestNothingHiddenOrOutsideIsServed(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("needs symbolic links")
	}
	top := testkit.Folder(t, map[string]string{"secret": "private", "www/.env": "private", "www/sub/.git/config": "private", "www/sub/a": "public", "www/sub/b~1": "public"})
	dir := filepath.Join(top, "www")
	for link, to := range map[string]string{"out": "../secret", "absolute": filepath.Join(top, "secret"), "up": "..", "inside": "sub/a", "sub/GIT~1": ".git"} {
		testkit.Check(t, os.Symlink(to, filepath.Join(dir, link)))
	}
	h := handler(t, dir, nil)
	for _, target := range []string{
		"/.env", "/%2eenv", "/sub/.git/config", "/sub/.git/?larder=list", "/sub%5c.git%5cconfig", "/../secret", "/%2e%2e/secret",
		"/sub/GIT~1/config", "/sub/GIT~1/?larder=list", // stands in for a short name of Windows
		"/sub/../../secret", "//secret", "/out", "/absolute", "/up/secret", "/up/?larder=list", "/sub/a/", "/sub/a/b", "/a%00", "/" + strings.Repeat("x", 300),
	} {
		if w := ask(h, "GET", target); w.Code != 404 && w.Code != 403 || strings.Contains(w.Body.String(), top) {
			t.Errorf("%s gave %d %q", target, w.Code, w.Body)
		}
	}
	want(t, ask(h, "GET", "/inside"), 200, "public")
	want(t, ask(h, "GET", "/sub/b~1"), 200, "public")
	want(t, ask(h, "GET", "/?larder=list"), 200, `{"entries":[{"name":"inside"},{"name":"sub","dir":true}]}`)
	for _, method := range []string{"PUT", "POST", "DELETE", "PATCH"} {
		want(t, ask(h, method, "/sub/a"), 405, "read-only")
	}
}

func TestAFolderGivesItsIndexOrEscapedLinks(t *testing.T) {
	h := handler(t, testkit.Folder(t, map[string]string{"a&b #1.txt": "", "game/index.html": "<p>play"}), nil)
	want(t, ask(h, "GET", "/"), 200, `<a href="./a&amp;b%20%231.txt">a&amp;b #1.txt</a>`)
	want(t, ask(h, "GET", "/game/"), 200, "<p>play")
	if got := ask(h, "GET", "/game?k=v").Header().Get("Location"); got != "./game/?k=v" {
		t.Errorf("redirected to %q", got)
	}
}

func TestOtherOriginsAndHostsNeedPermission(t *testing.T) {
	dir := testkit.Folder(t, map[string]string{"a": "content"})
	strict := handler(t, dir, nil)
	told := handler(t, dir, &serve.Options{AllowOrigins: []string{"http://Game.test:3000/"}, AllowHosts: []string{"proxy.test"}})
	for _, c := range []struct {
		h            http.Handler
		origin, want string
	}{{strict, "http://game.test:3000", ""}, {told, "http://game.test:3000", "http://game.test:3000"}, {told, "http://other.test", ""}} {
		for _, method := range []string{"GET", "OPTIONS"} {
			if got := ask(c.h, method, "/a", "Origin", c.origin).Header().Get("Access-Control-Allow-Origin"); got != c.want {
				t.Errorf("%s from %s allows %q, want %q", method, c.origin, got, c.want)
			}
		}
	}
	want(t, ask(strict, "GET", "http://proxy.test/a"), 403, "allowed hosts")
	want(t, ask(told, "GET", "http://proxy.test:81/a"), 200, "content")
	want(t, ask(strict, "GET", "http://[::1]:81/a"), 200, "content")
	_, err := serve.New(dir, &serve.Options{AllowOrigins: []string{"game.test"}})
	testkit.WantMessage(t, err, "http://host:port")
}

// stuck is a client that stops reading at the first write.
type stuck struct {
	*httptest.ResponseRecorder
	ctx     context.Context
	reached chan struct{}
}

func (s stuck) WriteString(string) (int, error) {
	close(s.reached)
	<-s.ctx.Done()
	return 0, s.ctx.Err()
}

func TestAStuckClientHoldsUpNobodyAndCloseEndsStreams(t *testing.T) {
	dir := testkit.Folder(t, map[string]string{"a": "0"})
	h, change := handler(t, dir, nil), testkit.Changer(dir)
	slow := stuck{httptest.NewRecorder(), t.Context(), make(chan struct{})}
	go h.ServeHTTP(slow, httptest.NewRequest("GET", "/?larder=events", nil))
	<-slow.reached

	server := httptest.NewServer(h)
	defer server.Close()
	server.Client().Timeout = testkit.Patience
	resp, err := server.Client().Get(server.URL + "/?larder=events")
	testkit.Check(t, err)
	defer resp.Body.Close()
	lines := bufio.NewScanner(resp.Body)
	ask(h, "GET", "/a")
	for i := range 3 {
		testkit.Check(t, change(".hidden", []byte{byte(i)}))
		testkit.Check(t, change("a", []byte{byte(i)}))
		for lines.Scan() && !strings.HasPrefix(lines.Text(), "data:") {
		}
		if got := lines.Text(); got != `data: {"files":["a"]}` {
			t.Fatalf("got %q, %v", got, lines.Err())
		}
	}
	testkit.Check(t, h.Close())
	for lines.Scan() {
	}
	testkit.Check(t, lines.Err())
	want(t, ask(h, "GET", "/a"), 503, "")
}

func Example() {
	dir, _ := os.MkdirTemp("", "content")
	defer os.RemoveAll(dir)
	_ = os.WriteFile(filepath.Join(dir, "hero.png"), nil, 0o644)

	h, err := serve.New(dir, nil)
	if err != nil {
		panic(err)
	}
	defer h.Close()
	server := httptest.NewServer(h)
	defer server.Close()

	src, err := datasource.Connect(context.Background(), server.URL)
	if err != nil {
		panic(err)
	}
	defer src.Close()
	fmt.Println(src.List(context.Background(), "."))
	// Output: [{hero.png false}] <nil>
}

func TestANameThatNoPathReachesDoesNotSpoilItsListing(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("needs a backslash in a name")
	}
	dir := testkit.Folder(t, map[string]string{`art\hero.png`: "as a careless unzip leaves it", "good": "x"})
	want(t, ask(handler(t, dir, nil), "GET", "/?larder=list"), 200, `{"entries":[{"name":"good"}]}`)
}
