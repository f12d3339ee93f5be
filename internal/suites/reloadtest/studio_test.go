package reloadtest

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/internal/testkit/leakcheck"
	"github.com/larder-go/larder/internal/testkit/platform"
)

func TestMain(m *testing.M) { leakcheck.Main(m) }

// patience only bounds a test that is failing.
const patience = time.Minute

type backend struct {
	name string
	opts datasource.DirOptions
}

var backends = slices.DeleteFunc([]backend{
	{"native", datasource.DirOptions{}},
	{"portable", datasource.DirOptions{Portable: true}},
	{"polling", datasource.DirOptions{Poll: 20 * time.Millisecond}},
}, func(b backend) bool { return b.opts.Portable && runtime.GOOS != "linux" }) // elsewhere it is the native one

// isExact reports whether the backend promises that no torn file is ever published.
func (b backend) isExact() bool {
	return b.name == "native" && runtime.GOOS == "linux" || runtime.GOOS == "windows"
}

// A studio is a folder that is being edited, with a manager on its "content".
type studio struct {
	t       testing.TB
	dir     string
	manager *assets.Manager
	loads   atomic.Int64

	mu     sync.Mutex
	errors []error // of every load
}

// A text is a .txt file's content, and a scene the texts that a .scene file names, joined.
type (
	text  string
	scene string
)

func newStudio(t testing.TB) *studio {
	if runtime.GOOS == "js" {
		t.Skip("needs a real file system")
	}
	s := &studio{t: t, dir: t.TempDir()}
	s.must(os.Mkdir(s.at("content"), 0o777))
	return s
}

func (s *studio) start(b backend) { s.startAt(s.at("content"), b, nil) }

func (s *studio) startAt(root string, b backend, opts *assets.Options) {
	source, err := datasource.OpenDir(root, &b.opts)
	s.must(err)
	s.startOn(source, opts)
}

func (s *studio) startOn(source datasource.Connection, opts *assets.Options) {
	var err error
	s.manager, err = assets.New(source, opts)
	s.must(err)
	s.t.Cleanup(func() {
		s.must(s.manager.Close())
		s.must(source.Close())
	})
	s.must(assets.Register(s.manager, assets.Loader[text]{Extensions: []string{".txt"}, Load: loadText}))
	s.must(assets.Register(s.manager, assets.Loader[scene]{Extensions: []string{".scene"}, Load: loadScene}))
	s.manager.Observe(func(e assets.Event) {
		if e.Kind == assets.BeginLoading {
			s.loads.Add(1)
		}
		if e.Err != nil {
			s.mu.Lock()
			defer s.mu.Unlock()
			s.errors = append(s.errors, e.Err)
		}
	})
}

func loadText(c *assets.LoadContext) (text, error) {
	data, err := c.Bytes()
	return text(data), err
}

func loadScene(c *assets.LoadContext) (scene, error) {
	data, err := c.Bytes()
	if err != nil {
		return "", err
	}
	var joined scene
	for name := range strings.FieldsSeq(string(data)) {
		part, err := assets.Require[text](c, name).Wait()
		if err != nil {
			return "", err
		}
		joined += scene(part)
	}
	return joined, nil
}

func (s *studio) takeErrors() (taken []error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	taken, s.errors = s.errors, nil
	return taken
}

func (s *studio) must(err error) {
	s.t.Helper()
	if err != nil {
		s.t.Fatal(err)
	}
}

func (s *studio) change(op func() error) {
	s.t.Helper()
	s.must(platform.Insist(op))
}

func (s *studio) at(name string) string { return filepath.Join(s.dir, filepath.FromSlash(name)) }

func (s *studio) write(name, content string) {
	s.t.Helper()
	s.must(os.MkdirAll(filepath.Dir(s.at(name)), 0o777))
	s.change(func() error { return os.WriteFile(s.at(name), []byte(content), 0o666) })
}

func (s *studio) rename(from, to string) {
	s.t.Helper()
	s.change(func() error { return os.Rename(s.at(from), s.at(to)) })
}

func (s *studio) remove(name string) {
	s.t.Helper()
	s.change(func() error { return os.RemoveAll(s.at(name)) })
}

// link makes name a link to target, or points it there.
func (s *studio) link(target, name string) {
	s.t.Helper()
	s.must(os.MkdirAll(filepath.Dir(s.at(name)), 0o777))
	if err := os.Symlink(target, s.at(name+".tmp")); err != nil {
		s.t.Skipf("needs symbolic links: %v", err)
	}
	s.rename(name+".tmp", name)
}

// swap puts a new folder that holds one file in the place of dir.
func (s *studio) swap(dir, name, content string) {
	s.t.Helper()
	s.write("staging/"+name, content)
	s.rename(dir, "retired")
	s.rename("staging", dir)
	s.remove("retired")
}

// until waits for check to find nothing wrong.
func (s *studio) until(check func() error) {
	s.t.Helper()
	deadline := time.Now().Add(patience)
	for err := check(); err != nil; err = check() {
		if time.Now().After(deadline) {
			s.t.Fatal(err)
		}
		time.Sleep(2 * time.Millisecond)
	}
}

func await[T ~string](s *studio, h assets.Handle[T], want string) {
	s.t.Helper()
	s.until(func() error {
		if got, _ := h.Get(); string(got) != want || h.Err() != nil {
			return fmt.Errorf("%s holds %q with error %v, want %q", h.Path(), got, h.Err(), want)
		}
		return nil
	})
}
