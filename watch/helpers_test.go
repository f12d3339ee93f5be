package watch

import (
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/larder-go/larder/internal/testkit/leakcheck"
	"github.com/larder-go/larder/internal/testkit/platform"
)

func TestMain(m *testing.M) { leakcheck.Main(m) }

// patience only bounds a test that is failing.
const patience = 30 * time.Second

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// A rig is a watcher on a temporary folder, with the batches that it reported.
type rig struct {
	*Watcher
	t   testing.TB
	dir string

	mu      sync.Mutex
	batches []Changes
}

func newRig(t testing.TB, opts Options) *rig {
	r := &rig{t: t, dir: filepath.Join(t.TempDir(), "root")}
	must(t, os.Mkdir(r.dir, 0o777))
	var err error
	r.Watcher, err = New(r.dir, r.record, &opts)
	must(t, err)
	t.Cleanup(func() { must(t, r.Close()) })
	return r
}

func (r *rig) record(c Changes) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.batches = append(r.batches, c)
}

func onEachBackend(t *testing.T, test func(t *testing.T, r *rig)) {
	if runtime.GOOS == "js" {
		t.Skip("needs a system with file events")
	}
	for name, opts := range map[string]Options{"native": {}, "portable": {Portable: true}, "polling": {Poll: 5 * time.Millisecond}} {
		if opts.Portable && runtime.GOOS == "windows" {
			continue // the same as native
		}
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			opts.Quiet, opts.Grace = 10*time.Millisecond, 20*time.Millisecond
			test(t, newRig(t, opts))
		})
	}
}

func (r *rig) at(name string) string { return filepath.Join(r.dir, filepath.FromSlash(name)) }

func (r *rig) write(name, content string) {
	r.t.Helper()
	must(r.t, os.MkdirAll(filepath.Dir(r.at(name)), 0o777))
	must(r.t, platform.Insist(func() error { return os.WriteFile(r.at(name), []byte(content), 0o666) }))
}

func (r *rig) link(target, name string) {
	r.t.Helper()
	if err := os.Symlink(target, r.at(name+".tmp")); err != nil {
		r.t.Skipf("needs symbolic links: %v", err)
	}
	must(r.t, os.Rename(r.at(name+".tmp"), r.at(name)))
}

func (r *rig) until(what string, done func() bool) {
	r.t.Helper()
	for deadline := time.Now().Add(patience); !done(); time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			r.t.Fatalf("waited in vain for %s", what)
		}
	}
}

// await returns and forgets what was reported, once a batch has matched and
// nothing is pending, so that a later wait is not ended by this change.
func (r *rig) await(what string, match func(Changes) bool) (seen []Changes) {
	r.t.Helper()
	r.until(what, func() bool {
		idle := r.isIdle()
		r.mu.Lock()
		defer r.mu.Unlock()
		if idle && slices.ContainsFunc(r.batches, match) {
			seen, r.batches = r.batches, nil
		}
		return seen != nil
	})
	return seen
}

func (r *rig) isIdle() bool {
	r.Watcher.mu.Lock()
	defer r.Watcher.mu.Unlock()
	return len(r.pending.changes) == 0 && r.reporting == nil
}

func (r *rig) isPolled(dir string) bool {
	r.Watcher.mu.Lock()
	defer r.Watcher.mu.Unlock()
	return r.folders[dir].stamps != nil
}

func (r *rig) awaitFile(name string) []Changes {
	r.t.Helper()
	return r.await("a report of "+name, func(c Changes) bool { return slices.Contains(c.Files, name) })
}

func (r *rig) awaitDir(dir string) []Changes {
	r.t.Helper()
	return r.await("a report of folder "+dir, func(c Changes) bool { return slices.Contains(c.Dirs, dir) })
}

// wantSilence makes a change of its own, and expects that nothing else is reported before it.
func (r *rig) wantSilence() {
	r.t.Helper()
	const marker = "marker~"
	r.Add(marker)
	defer r.Remove(marker)
	r.write(marker, time.Now().String())
	for _, c := range r.awaitFile(marker) {
		if c.All || len(c.Dirs) > 0 || !slices.Equal(c.Files, []string{marker}) {
			r.t.Fatalf("reported %+v, want nothing", c)
		}
	}
}

func (r *rig) watchedPaths() (paths []string) {
	r.Watcher.mu.Lock()
	defer r.Watcher.mu.Unlock()
	for path := range r.places.byPath {
		paths = append(paths, path)
	}
	return paths
}
