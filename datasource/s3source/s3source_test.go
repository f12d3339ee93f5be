package s3source_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/johannesboyne/gofakes3"
	"github.com/johannesboyne/gofakes3/backend/s3mem"
	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/datasource/internal/testkit"
	"github.com/larder-go/larder/datasource/s3source"
	"github.com/larder-go/larder/datasource/sourcetest"
	"github.com/larder-go/larder/internal/testkit/leakcheck"
)

// TestMain keeps the tests away from the machine's own AWS settings.
func TestMain(m *testing.M) {
	for _, variable := range os.Environ() {
		if name, _, _ := strings.Cut(variable, "="); strings.HasPrefix(name, "AWS_") {
			os.Unsetenv(name)
		}
	}
	os.Setenv("AWS_CONFIG_FILE", "testdata/absent")
	os.Setenv("AWS_SHARED_CREDENTIALS_FILE", "testdata/absent")
	leakcheck.Main(m)
}

// A store has the bucket "art".
type store struct {
	*httptest.Server
	backend *s3mem.Backend
}

// newStore lets intercept, if not nil, see each request first; it returns true if it has answered.
func newStore(intercept func(http.ResponseWriter, *http.Request) bool) *store {
	s := &store{backend: s3mem.New()}
	_ = s.backend.CreateBucket("art")
	fake := gofakes3.New(s.backend).Server()
	s.Server = httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if intercept == nil || !intercept(w, r) {
			fake.ServeHTTP(w, r)
		}
	}))
	return s
}

func (s *store) change(name string, data []byte) (err error) {
	if data == nil {
		_, err = s.backend.DeleteObject("art", "v1/"+name)
		return err
	}
	meta := map[string]string{"Last-Modified": time.Now().UTC().Format(http.TimeFormat)}
	_, err = s.backend.PutObject("art", "v1/"+name, meta, bytes.NewReader(data), int64(len(data)), nil)
	return err
}

func (s *store) open(t *testing.T, opts s3source.Options) datasource.Connection {
	t.Helper()
	opts.Endpoint = s.URL
	c, err := s3source.Open("s3://art/v1", &opts)
	testkit.Check(t, err)
	t.Cleanup(func() { c.Close(); s.Close() })
	return c
}

func TestABucketConforms(t *testing.T) {
	s := newStore(nil)
	for name, data := range sourcetest.Files() {
		testkit.Check(t, s.change(name, data))
	}
	c := s.open(t, s3source.Options{Poll: 10 * time.Millisecond, AccessKeyID: "id", SecretAccessKey: "key"})
	testkit.Check(t, sourcetest.TestSource(t.Context(), c, &sourcetest.Options{Change: s.change}))
}

func TestListingsAndPollsSpanPages(t *testing.T) {
	var gets, unconditional atomic.Int32
	s := newStore(func(_ http.ResponseWriter, r *http.Request) bool {
		if strings.HasPrefix(r.URL.Path, "/art/v1/") {
			gets.Add(1)
			if r.Header.Get("If-None-Match") == "" {
				unconditional.Add(1)
			}
		}
		return false
	})
	const count = 2100
	for i := range count {
		testkit.Check(t, s.change(fmt.Sprintf("%04d", i), []byte("old")))
	}
	testkit.Check(t, s.change("sub/a", []byte("x")))
	c := s.open(t, s3source.Options{Poll: 10 * time.Millisecond})
	entries, err := c.List(t.Context(), ".")
	if err != nil || len(entries) != count+1 || entries[count-1].Name != "2099" || entries[count] != (datasource.Entry{Name: "sub", IsDir: true}) {
		t.Fatalf("listed %d entries, error %v", len(entries), err)
	}
	w := testkit.StartWatch(t, c, "0000", "1500", "2099")
	testkit.Check(t, s.change("2099", []byte("new")))
	w.Want("2099")
	testkit.WantFile(t, c, "2099", "new")
	testkit.WantFile(t, c, "0000", "old")
	if gets.Load() != 5 || unconditional.Load() != 4 {
		t.Errorf("%d requests for objects, %d of them unconditional; want 5 and 4", gets.Load(), unconditional.Load())
	}
}

func refuse(w http.ResponseWriter, status int, code string) bool {
	w.WriteHeader(status)
	fmt.Fprintf(w, "<Error><Code>%s</Code><Message>hunter2</Message></Error>", code)
	return true
}

func TestPollingWorksWithoutTheRightToList(t *testing.T) {
	s := newStore(func(w http.ResponseWriter, r *http.Request) bool {
		return r.URL.Path == "/art/" && refuse(w, 403, "AccessDenied")
	})
	testkit.Check(t, s.change("a", []byte("old")))
	w := testkit.StartWatch(t, s.open(t, s3source.Options{Poll: 10 * time.Millisecond}), "a")
	testkit.Check(t, s.change("a", []byte("new")))
	w.Want("a")
}

func TestStoreErrorsHaveKindsAndBusyOnesAreRetried(t *testing.T) {
	var tries atomic.Int32
	s := newStore(func(w http.ResponseWriter, r *http.Request) bool {
		return r.URL.Path == "/art/v1/denied" && refuse(w, 403, "SignatureDoesNotMatch") ||
			r.URL.Path == "/art/v1/busy" && tries.Add(1) < 3 && refuse(w, 503, "SlowDown")
	})
	testkit.Check(t, s.change("busy", []byte("content")))
	c := s.open(t, s3source.Options{})
	testkit.WantFile(t, c, "busy", "content")
	if _, err := testkit.Read(t, c, "denied"); !errors.Is(err, fs.ErrPermission) || strings.Contains(err.Error(), "hunter2") {
		t.Errorf("got %v", err)
	}
	if _, err := c.(datasource.Watchable).Watch(datasource.WatchOptions{}); !errors.Is(err, errors.ErrUnsupported) {
		t.Errorf("Watch without Poll gave %v", err)
	}
	wrong, err := datasource.Connect(t.Context(), "s3://absent?endpoint="+s.URL)
	testkit.Check(t, err)
	defer wrong.Close()
	_, err = testkit.Read(t, wrong, "a")
	testkit.WantMessage(t, err, "NoSuchBucket")
}

type transport func(*http.Request) (*http.Response, error)

func (f transport) RoundTrip(r *http.Request) (*http.Response, error) { return f(r) }

func TestCredentialsComeFromOptionsThenEnvironmentThenFile(t *testing.T) {
	wantSigner := func(opts s3source.Options, want string) {
		t.Helper()
		got := "no request"
		opts.Endpoint, opts.Region, opts.Retries = "http://store.test", "here", -1
		opts.Transport = transport(func(r *http.Request) (*http.Response, error) {
			_, credential, _ := strings.Cut(r.Header.Get("Authorization"), "Credential=")
			got, _, _ = strings.Cut(credential, "/")
			if r.URL.Host != "store.test" {
				t.Errorf("a request went to %s", r.URL.Host)
			}
			return nil, errors.New("no network here")
		})
		c, err := s3source.Open("s3://art", &opts)
		testkit.Check(t, err)
		defer c.Close()
		if _, _ = testkit.Read(t, c, "a"); got != want {
			t.Errorf("signed by %q, want %q", got, want)
		}
	}
	wantSigner(s3source.Options{}, "")
	const keys = "aws_secret_access_key = made-up\naws_access_key_id = "
	dir := testkit.Folder(t, map[string]string{"good": "[default]\n" + keys + "file\n[artist]\n" + keys + "profile\n", "broken": "[default]\nhunter2\n"})
	t.Setenv("AWS_SHARED_CREDENTIALS_FILE", filepath.Join(dir, "broken"))
	if _, err := s3source.Open("s3://art?endpoint=store.test", nil); err == nil || strings.Contains(err.Error(), "hunter2") {
		t.Errorf("a broken file gave %v", err)
	}
	t.Setenv("AWS_SHARED_CREDENTIALS_FILE", filepath.Join(dir, "good"))
	wantSigner(s3source.Options{}, "file")
	t.Setenv("AWS_ACCESS_KEY_ID", "environment")
	t.Setenv("AWS_SECRET_ACCESS_KEY", "made-up")
	wantSigner(s3source.Options{}, "environment")
	wantSigner(s3source.Options{Profile: "artist"}, "profile")
	wantSigner(s3source.Options{AccessKeyID: "options", SecretAccessKey: "made-up"}, "options")
	wantSigner(s3source.Options{Anonymous: true}, "")
}

func TestAMistakenLocationSaysWhatIsWrong(t *testing.T) {
	for location, words := range map[string]string{
		"s3://id:hunter2@art": "keys do not belong", "s3://": "s3://bucket/prefix", "s3://art?pol=1s": `"pol"`, "s3://art#poll=5": "such as 5s",
		"s3://art?endpoint=ftp://hunter2": "http[s]://host:port", "s3://art?profile=nobody": `"nobody"`,
	} {
		_, err := s3source.Open(location, nil)
		if testkit.WantMessage(t, err, words); strings.Contains(fmt.Sprint(err), "hunter2") {
			t.Error(err)
		}
	}
}

func Example() {
	store := newStore(nil) // an S3 server on loopback, with the bucket "art"
	defer store.Close()
	_ = store.change("hello.txt", []byte("hello"))

	ctx := context.Background()
	src, err := datasource.Connect(ctx, "s3://art/v1?endpoint="+store.URL)
	if err != nil {
		panic(err)
	}
	defer src.Close()
	data, err := datasource.ReadFile(ctx, src, "hello.txt", datasource.ReadOptions{})
	fmt.Println(src, string(data), err)
	// Output: s3://art/v1 hello <nil>
}
