package s3source_test

import (
	"errors"
	"fmt"
	"io/fs"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/datasource/internal/testkit"
	"github.com/larder-go/larder/datasource/s3source"
	"github.com/larder-go/larder/datasource/sourcetest"
)

func (s *store) openAt(t *testing.T, location string) datasource.Connection {
	c, err := s3source.Open(location, &s3source.Options{Endpoint: s.URL, AccessKeyID: "id", SecretAccessKey: "key"})
	testkit.Check(t, err)
	t.Cleanup(func() { c.Close(); s.Close() })
	return c
}

func TestAPackInABucketConforms(t *testing.T) {
	s, files := newStore(nil), sourcetest.Files()
	testkit.Check(t, s.change("game.zip", testkit.Pack(t, files)))
	c := s.openAt(t, "s3://art/v1/game.zip#poll=20ms")
	w := testkit.StartWatch(t, c, "hello.txt", "large.bin")
	files["hello.txt"] = []byte("edited")
	testkit.Check(t, s.change("game.zip", testkit.Pack(t, files)))
	w.Want("hello.txt")
	testkit.WantFile(t, c, "hello.txt", "edited")

	testkit.Check(t, s.change("other.zip", testkit.Pack(t, sourcetest.Files())))
	testkit.Check(t, sourcetest.TestSource(t.Context(), s.openAt(t, "s3://art/v1/other.zip"), nil))
}

func TestDownloadsServeWithTheStoreGone(t *testing.T) {
	s, cache, content := newStore(nil), "#cache="+strings.ReplaceAll(t.TempDir(), `\`, "/"), strings.Repeat("x", 50_000)
	testkit.Check(t, s.change("game.zip", testkit.Pack(t, map[string]string{"a.png": content})))
	testkit.Check(t, s.change("a.png", []byte(content)))
	for range 2 {
		testkit.WantFile(t, s.openAt(t, "s3://art/v1"+cache), "a.png", content)
		pack := s.openAt(t, "s3://art/v1/game.zip"+cache)
		testkit.WantFile(t, pack, "a.png", content)
		pack.Close()
		s.Close()
	}
}

func TestAnExpiresThatIsNoDateIsHarmless(t *testing.T) {
	s := newStore(func(w http.ResponseWriter, _ *http.Request) bool {
		w.Header().Set("Expires", "0")
		return false
	})
	testkit.Check(t, s.change("a", []byte("content")))
	testkit.WantFile(t, s.openAt(t, "s3://art/v1"), "a", "content")
}

func TestAMisspeltBucketIsNoMissingFile(t *testing.T) {
	for _, parameters := range []string{"", "?region=us-east-1"} {
		c := newStore(nil).openAt(t, "s3://atr"+parameters)
		_, readErr := testkit.Read(t, c, "a")
		_, statErr := c.Stat(t.Context(), "a")
		for _, err := range []error{readErr, statErr} {
			if testkit.WantMessage(t, err, `no bucket "atr"`); errors.Is(err, fs.ErrNotExist) {
				t.Errorf("%v passes for a missing file", err)
			}
		}
	}
}

func TestTheRegionIsAskedForOnce(t *testing.T) {
	var asked atomic.Int32
	s := newStore(func(w http.ResponseWriter, r *http.Request) bool {
		if r.URL.Query().Has("location") {
			asked.Add(1)
			return false
		}
		return refuse(w, http.StatusForbidden, "AccessDenied")
	})
	c := s.openAt(t, "s3://art#missing=403")
	var readers sync.WaitGroup
	for i := range 32 {
		readers.Go(func() {
			if _, err := testkit.Read(t, c, fmt.Sprint(i)); !errors.Is(err, fs.ErrNotExist) {
				t.Errorf("with missing=403, got %v", err)
			}
		})
	}
	if readers.Wait(); asked.Load() != 1 {
		t.Errorf("the region was asked for %d times", asked.Load())
	}
}
