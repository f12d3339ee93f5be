package httpsource_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"testing/fstest"
	"testing/synctest"
	"time"

	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/datasource/httpsource"
	"github.com/larder-go/larder/datasource/internal/testkit"
	"github.com/larder-go/larder/datasource/sourcetest"
	"github.com/larder-go/larder/internal/testkit/leakcheck"
)

func TestMain(m *testing.M) { leakcheck.Main(m) }

func listen(t *testing.T, h http.HandlerFunc) string {
	server := httptest.NewServer(h)
	t.Cleanup(server.Close)
	return server.URL
}

func open(t *testing.T, location string, opts *httpsource.Options) datasource.Connection {
	t.Helper()
	c, err := httpsource.Open(location, opts)
	testkit.Check(t, err)
	t.Cleanup(func() { c.Close() })
	return c
}

// scripted answers without a network, so that a test can use a fake clock.
type scripted func(r *http.Request, resp *http.Response) error

func (s scripted) RoundTrip(r *http.Request) (*http.Response, error) {
	resp := &http.Response{StatusCode: http.StatusOK, Header: http.Header{}, ContentLength: -1, Body: io.NopCloser(strings.NewReader("content"))}
	if err := s(r, resp); err != nil {
		return nil, err
	}
	return resp, nil
}

func (s scripted) open(t *testing.T, fragment string) datasource.Connection {
	return open(t, "http://assets.test"+fragment, &httpsource.Options{Client: &http.Client{Transport: s}})
}

type readerFunc func(p []byte) (int, error)

func (f readerFunc) Read(p []byte) (int, error) { return f(p) }

func TestAPlainServerConforms(t *testing.T) {
	for _, cache := range []int64{0, -1} {
		dir := testkit.Folder(t, sourcetest.Files())
		location := listen(t, http.StripPrefix("/game", http.FileServer(http.Dir(dir))).ServeHTTP)
		c := open(t, location+"/game/#poll=10ms", &httpsource.Options{CacheBytes: cache})
		testkit.Check(t, sourcetest.TestSource(t.Context(), c, &sourcetest.Options{Change: testkit.Changer(dir)}))
	}
}

func TestStatusesBecomeKindsOfError(t *testing.T) {
	for status, want := range map[int]struct {
		kind     error
		requests int
	}{
		404: {fs.ErrNotExist, 1}, 410: {fs.ErrNotExist, 1}, 401: {fs.ErrPermission, 1}, 403: {fs.ErrPermission, 1},
		429: {datasource.ErrTryAgain, 5}, 500: {datasource.ErrTryAgain, 5}, 503: {datasource.ErrTryAgain, 5},
		400: {nil, 1}, 206: {nil, 1}, 304: {nil, 1},
	} {
		synctest.Test(t, func(t *testing.T) {
			requests := 0
			_, err := testkit.Read(t, scripted(func(_ *http.Request, resp *http.Response) error {
				requests++
				resp.StatusCode = status
				return nil
			}).open(t, ""), "a.png")
			testkit.WantMessage(t, err, fmt.Sprint(status))
			if want.kind != nil && !errors.Is(err, want.kind) || requests != want.requests {
				t.Errorf("status %d gave %v after %d requests", status, err, requests)
			}
		})
	}
}

func TestRetryAfterIsObeyedWithinItsBound(t *testing.T) {
	for value, wait := range map[string]time.Duration{"7": 7 * time.Second, "Sat, 01 Jan 2000 00:00:09 GMT": 9 * time.Second, "soon": 0, "3600": -1, "99999999999999999999": -1} {
		synctest.Test(t, func(t *testing.T) {
			start, requests := time.Now(), 0
			_, err := testkit.Read(t, scripted(func(_ *http.Request, resp *http.Response) error {
				if requests++; requests == 1 {
					resp.StatusCode = http.StatusTooManyRequests
					resp.Header.Set("Retry-After", value)
				}
				return nil
			}).open(t, ""), "a.png")
			if waited := time.Since(start); wait < 0 {
				testkit.WantMessage(t, err, "the limit is 30s")
			} else if err != nil || waited <= wait || waited > wait+time.Second {
				t.Errorf("Retry-After %s: waited %v, error %v", value, waited, err)
			}
		})
	}
}

func TestAStallTimesOutButASlowBodyDoesNot(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c := scripted(func(r *http.Request, resp *http.Response) error {
			left := 10
			resp.Body = io.NopCloser(readerFunc(func(p []byte) (int, error) {
				if left--; left < 0 {
					return 0, io.EOF
				}
				if r.URL.Path == "/body" && left == 5 {
					<-r.Context().Done()
				}
				time.Sleep(10 * time.Second)
				return copy(p, "x"), r.Context().Err()
			}))
			if r.URL.Path == "/header" {
				<-r.Context().Done()
			}
			return r.Context().Err()
		}).open(t, "")
		testkit.WantFile(t, c, "slow", "xxxxxxxxxx")
		for _, name := range []string{"header", "body"} {
			_, err := testkit.Read(t, c, name)
			testkit.WantMessage(t, err, "stalled for 15s (attempts: 2)")
			_, err = testkit.Stream(t, c, name)
			testkit.WantMessage(t, err, "stalled for 15s (attempts: 2)")
		}
		paused, err := c.Open(t.Context(), "slow")
		testkit.Check(t, err)
		defer paused.Close()
		time.Sleep(time.Hour)
		_, err = io.ReadAll(paused)
		testkit.Check(t, err)
	})
}

func TestACutOffBodyIsFetchedAgainAndNeverSpliced(t *testing.T) {
	var requests atomic.Int32
	c := open(t, listen(t, func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Length", "10")
		if requests.Add(1)%2 == 0 {
			fmt.Fprint(w, "0123456789")
		} else {
			fmt.Fprint(w, r.URL.Path[1:])
		}
	}), nil)
	testkit.WantFile(t, c, "other", "0123456789")
	if got, err := testkit.Stream(t, c, "01234"); err != nil || got != "0123456789" {
		t.Errorf("the resumed stream gave %q, %v", got, err)
	}
	_, err := testkit.Stream(t, c, "other")
	testkit.WantMessage(t, err, "changed during the transfer")
}

func TestAnEndlessOrHugeBodyIsRefused(t *testing.T) {
	c := open(t, listen(t, func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path == "/declared" {
			w.Header().Set("Content-Length", "999999999999")
		}
		for err := error(nil); err == nil; {
			_, err = w.Write(make([]byte, 32<<10))
		}
	}), nil)
	for _, name := range []string{"endless", "declared"} {
		_, err := datasource.ReadFile(t.Context(), c, name, datasource.ReadOptions{Limit: 1 << 20})
		testkit.WantMessage(t, err, "too large: the file size limit is 1048576")
	}
}

func TestAnIndexPageInPlaceOfAFileIsMissing(t *testing.T) {
	const page = "\n<!DOCTYPE html><title>My app</title>"
	c := open(t, listen(t, func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Type", "text/html; charset=utf-8")
		if r.URL.Path == "/mislabelled.tmx" {
			fmt.Fprint(w, "<map/>")
		} else {
			fmt.Fprint(w, page)
		}
	}), nil)
	_, readErr := testkit.Read(t, c, "hero.png")
	_, statErr := c.Stat(t.Context(), "hero.png")
	testkit.WantMessage(t, readErr, "index page")
	if !errors.Is(readErr, fs.ErrNotExist) || !errors.Is(statErr, fs.ErrNotExist) {
		t.Errorf("got %v and %v", readErr, statErr)
	}
	_, err := testkit.Read(t, c, "LICENSE")
	testkit.WantMessage(t, err, "index page")
	testkit.WantFile(t, c, "help.HTML", page)
	testkit.WantFile(t, c, "mislabelled.tmx", "<map/>")
}

func TestCredentialsReachTheServerAndNothingElse(t *testing.T) {
	elsewhere := listen(t, func(w http.ResponseWriter, r *http.Request) {
		fmt.Fprint(w, "saw:", r.Header.Get("X-Key"), r.Header.Get("Authorization"), r.Referer())
	})
	location := listen(t, func(w http.ResponseWriter, r *http.Request) {
		switch user, password, _ := r.BasicAuth(); r.URL.Path {
		case "/moved":
			http.Redirect(w, r, elsewhere, http.StatusFound)
		case "/loop":
			http.Redirect(w, r, r.URL.String(), http.StatusFound)
		case "/dropped":
			panic(http.ErrAbortHandler)
		case "/denied":
			http.Error(w, password, http.StatusForbidden)
		default:
			fmt.Fprint(w, user, password, r.URL.RawQuery, r.Header.Get("X-Key"))
		}
	})
	location = strings.Replace(location, "//", "//secret1:secret2@", 1) + "?t=secret3"
	c := open(t, location, &httpsource.Options{Header: http.Header{"x-key": {"secret4"}}, Retries: -1})
	testkit.WantFile(t, c, "a", "secret1secret2t=secret3secret4")
	testkit.WantFile(t, c, "moved", "saw:")
	_, badFragment := httpsource.Open(location+"#secret5", nil)
	_, badPort := httpsource.Open("http://me:secret6/x@host", nil)
	failures := []error{badFragment, badPort}
	for _, name := range []string{"loop", "dropped", "denied"} {
		_, err := testkit.Read(t, c, name)
		if failures = append(failures, err); errors.Is(err, io.EOF) {
			t.Errorf("%v passes for the end of a file", err)
		}
	}
	if shown := fmt.Sprintf("%v %+v", c, failures); strings.Contains(shown, "secret") || strings.Contains(shown, "<nil>") {
		t.Error(shown)
	}
}

func TestPollingIsConditionalAndReportsOnlyChanges(t *testing.T) {
	for _, validator := range []string{"ETag", "Last-Modified", "none"} {
		synctest.Test(t, func(t *testing.T) {
			var version, bodies atomic.Int64
			c := scripted(func(r *http.Request, resp *http.Response) error {
				v := int64(0)
				if r.URL.Path == "/edited" {
					v = version.Load()
				}
				w, modified := httptest.NewRecorder(), time.Time{}
				switch validator {
				case "ETag":
					w.Header().Set("ETag", fmt.Sprintf(`W/"%d"`, v))
				case "Last-Modified":
					modified = time.Unix(1000+v, 0)
				}
				if http.ServeContent(w, r, "", modified, strings.NewReader(fmt.Sprint(v))); w.Body.Len() > 0 {
					bodies.Add(1)
				}
				*resp = *w.Result()
				return nil
			}).open(t, "#poll=1s")
			w := testkit.StartWatch(t, c, "edited", "same")
			time.Sleep(time.Minute)
			testkit.WantFile(t, c, "edited", "0")
			if validator != "none" && bodies.Load() != 2 {
				t.Errorf("with %s, %d bodies were sent for 2 files", validator, bodies.Load())
			}
			version.Add(1)
			w.Want("edited")
			testkit.WantFile(t, c, "edited", "1")
		})
	}
}

func TestAFailedReadIsReportedOnceTheServerAnswers(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		up := time.Now().Add(time.Minute)
		c := scripted(func(*http.Request, *http.Response) error {
			if time.Now().Before(up) {
				return errors.New("connection refused")
			}
			return nil
		}).open(t, "")
		w := testkit.StartWatch(t, c, "a")
		time.Sleep(time.Until(up))
		w.Want("a")
	})
}

func TestAServerThatNeverAgreesWithItselfCausesNoReloadLoop(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var requests, reports atomic.Int32
		c := scripted(func(_ *http.Request, resp *http.Response) error {
			resp.Header.Set("ETag", fmt.Sprint(requests.Add(1)))
			return nil
		}).open(t, "#poll=10s")
		load := func(datasource.Changes) {
			if reports.Add(1) < 100 {
				testkit.WantFile(t, c, "a", "content")
				testkit.WantFile(t, c, "a", "content")
			}
		}
		w, err := c.(datasource.Watchable).Watch(datasource.WatchOptions{Notify: load})
		testkit.Check(t, err)
		w.Add(t.Context(), "a")
		load(datasource.Changes{})
		time.Sleep(35 * time.Second)
		if got := reports.Load(); got != 4 {
			t.Errorf("%d loads, want the first and one for each of 3 polls", got)
		}
	})
}

func TestCloseEndsAReadInFlight(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c := scripted(func(r *http.Request, _ *http.Response) error {
			<-r.Context().Done()
			return r.Context().Err()
		}).open(t, "")
		time.AfterFunc(time.Second, func() { c.Close() })
		if _, err := testkit.Read(t, c, "a"); !errors.Is(err, datasource.ErrClosed) {
			t.Error(err)
		}
	})
}

func Example() {
	server := httptest.NewServer(http.FileServerFS(fstest.MapFS{"levels/#1.txt": {Data: []byte("meadow")}}))
	defer server.Close()

	ctx := context.Background()
	src, err := datasource.Connect(ctx, server.URL)
	if err != nil {
		panic(err)
	}
	defer src.Close()
	data, err := datasource.ReadFile(ctx, src, "levels/#1.txt", datasource.ReadOptions{})
	fmt.Println(string(data), err)
	// Output: meadow <nil>
}
