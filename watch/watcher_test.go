package watch

import (
	"bytes"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"
)

func TestFileIsReportedWhenCreatedWrittenReplacedAndRemoved(t *testing.T) {
	onEachBackend(t, func(t *testing.T, r *rig) {
		r.Add("a/b/file")
		r.write("a/b/file", "created with its folders")
		r.awaitFile("a/b/file")
		r.write("a/b/file", "written")
		r.awaitFile("a/b/file")
		r.write("a/b/draft", "replaced")
		must(t, os.Rename(r.at("a/b/draft"), r.at("a/b/file")))
		r.awaitFile("a/b/file")
		must(t, os.Remove(r.at("a/b/file")))
		r.awaitFile("a/b/file")
	})
}

func TestNameIsWatchedUntilRemovedAsOftenAsAdded(t *testing.T) {
	onEachBackend(t, func(t *testing.T, r *rig) {
		r.write("a/file", "1")
		r.Add("a/file")
		r.Add("a/file")
		r.Remove("a/file")
		r.Remove("a/never-added")
		r.write("a/file", "2")
		r.awaitFile("a/file")
		r.Remove("a/file")
		if paths := r.watchedPaths(); len(paths) > 0 {
			t.Errorf("still watching %q", paths)
		}
		r.write("a/file", "3")
		r.wantSilence()
	})
}

func TestOnlyFoldersOnTheWayAreWatched(t *testing.T) {
	onEachBackend(t, func(t *testing.T, r *rig) {
		r.write("used/below/file", "")
		r.write("unused/file", "")
		for _, name := range []string{"used/file", "../root/unused/file", "/unused/file", "unused//file", ""} {
			r.Add(name)
		}
		for _, path := range r.watchedPaths() {
			if base := filepath.Base(path); base == "unused" || base == "below" {
				t.Errorf("watching %s", path)
			}
		}
	})
}

func TestFolderIsReportedForMembersButNotForTemporaries(t *testing.T) {
	onEachBackend(t, func(t *testing.T, r *rig) {
		r.write("dir/old", "")
		r.AddDir("dir")
		r.write("dir/.old.swp", "")
		r.write("dir/old~", "")
		r.write("dir/old", "written, which changes no entry")
		r.wantSilence()
		r.write("dir/new", "1")
		r.awaitDir("dir")
		must(t, os.Mkdir(r.at("dir/sub"), 0o777))
		r.awaitDir("dir")
		must(t, os.Remove(r.at("dir/old")))
		r.awaitDir("dir")
		must(t, os.RemoveAll(r.at("dir")))
		r.awaitDir("dir")
	})
}

func TestLinksAreWatchedAtTheirTargetsAmongManyFiles(t *testing.T) {
	onEachBackend(t, func(t *testing.T, r *rig) {
		r.write("../outside/target", "1")
		r.link("../outside/target", "early")
		for i := range 3 * fewFiles {
			r.Add(fmt.Sprint(i))
		}
		r.Add("early")
		r.link("../outside/target", "late") // after the folder was scanned
		r.Add("late")
		r.link("../outside/target", "0") // in the place of an added name
		r.awaitFile("0")

		r.write("../outside/target", "2")
		var seen []string
		r.until("all three links", func() bool {
			for _, c := range r.await("a link", func(Changes) bool { return true }) {
				seen = append(seen, c.Files...)
			}
			return slices.Contains(seen, "early") && slices.Contains(seen, "late") && slices.Contains(seen, "0")
		})
	})
}

func TestRingOfLinksIsWatchedUntilItIsMended(t *testing.T) {
	onEachBackend(t, func(t *testing.T, r *rig) {
		r.link("b", "a")
		r.link("a", "b")
		r.Add("a")
		r.Add("a/below")
		r.write("draft", "mended")
		must(t, os.Rename(r.at("draft"), r.at("b")))
		r.awaitFile("a")
	})
}

func TestFolderWithTwoNamesIsReportedUnderBoth(t *testing.T) {
	onEachBackend(t, func(t *testing.T, r *rig) {
		r.write("real/file", "1")
		r.link("real", "alias")
		r.Add("real/file")
		r.Add("alias/file")
		r.Remove("real/file")
		r.write("real/file", "2")
		r.awaitFile("alias/file")
	})
}

func TestConfinedWatcherDoesNotFollowLinksOut(t *testing.T) {
	for _, poll := range []time.Duration{0, 5 * time.Millisecond} {
		r := newRig(t, Options{Confined: true, Poll: poll})
		r.write("../outside/file", "1")
		r.write("inside/file", "1")
		r.link("../outside", "out")
		r.link(r.at("../outside/file"), "absolute")
		r.link("inside", "in")
		for _, name := range []string{"out/file", "absolute", "in/file"} {
			r.Add(name)
		}
		r.write("../outside/file", "22")
		r.wantSilence()
		r.write("inside/file", "22")
		r.awaitFile("in/file")
	}
}

func TestPollingSeesNewContentBehindTheSameFacts(t *testing.T) {
	r := newRig(t, Options{Poll: time.Hour})
	r.write("file", "old")
	before := r.look(itemOf("file"), nil)
	r.write("file", "new")
	before.facts = r.look(itemOf("file"), nil).facts // as if no time had moved, not even the change time
	if handlesHinder {
		r.until("the file to be old enough to be read", func() bool { return !before.facts.isYoung() })
	}
	if after := r.look(itemOf("file"), &before); !after.differs(&before) {
		t.Error("the new content went unseen")
	}
}

// A rationed backend refuses the folders with one name, as a system out of watches does.
type rationed struct {
	backend
	refused string
}

func (b rationed) add(path string, contents bool) (watchID, error) {
	if strings.HasPrefix(filepath.Base(path), b.refused) {
		return 0, syscall.ENOSPC
	}
	return b.backend.add(path, contents)
}

func TestRefusedWatchFallsBackToPollingWithOneWarning(t *testing.T) {
	for name, open := range map[string]func(signal) (backend, error){
		"max_user_watches": func(s signal) (backend, error) {
			b, err := openNative(s)
			if err != nil {
				return nil, err
			}
			return rationed{b, "refused"}, nil
		},
		"max_user_instances": func(signal) (backend, error) { return nil, syscall.EMFILE },
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			var log bytes.Buffer
			r := &rig{t: t, dir: t.TempDir()}
			var err error
			r.Watcher, err = start(r.dir, r.record, (&Options{Logger: slog.New(slog.NewTextHandler(&log, nil))}).withDefaults(), open)
			must(t, err)
			defer r.Close()
			r.write("refused-1/file", "1")
			r.Add("refused-1/file")
			r.Add("refused-2/file")
			if status := r.Status("refused-1/file"); status != StatusUnknown {
				t.Errorf("a polled file's status is %v", status)
			}
			r.write("refused-1/file", "2")
			r.awaitFile("refused-1/file")
			r.write("refused-2/file", "1")
			r.awaitFile("refused-2/file")
			r.Close()
			if got := log.String(); strings.Count(got, "\n") != 1 || runtime.GOOS == "linux" && !strings.Contains(got, name) {
				t.Errorf("logged %q, want one warning that names %s", got, name)
			}
		})
	}
}

func TestCloseWaitsForNotify(t *testing.T) {
	dir := t.TempDir()
	entered, release := make(signal, 1), make(chan struct{})
	var running atomic.Bool
	w, err := New(dir, func(Changes) {
		running.Store(true)
		entered.raise()
		<-release
		running.Store(false)
	}, nil)
	must(t, err)
	w.Add("file")
	must(t, os.WriteFile(filepath.Join(dir, "file"), []byte("1"), 0o666))
	<-entered
	go func() {
		<-w.done
		close(release)
	}()
	must(t, w.Close())
	if running.Load() {
		t.Error("Close returned while notify ran")
	}
	must(t, w.Close())
	w.Add("file")
	w.Remove("file")
	if status := w.Status("file"); status != StatusUnknown {
		t.Errorf("status after Close is %v", status)
	}
}

func TestNameThatBecameALinkAgainIsFollowedWhenAddedAgain(t *testing.T) {
	onEachBackend(t, func(t *testing.T, r *rig) {
		r.write("../outside/target", "1")
		r.link("../outside/target", "name")
		r.Add("name")
		r.write("../outside/plain", "plain")
		must(t, os.Rename(r.at("../outside/plain"), r.at("name")))
		r.awaitFile("name")
		for i := range 3 * fewFiles { // has the folder scanned while the name is no link
			r.Add(fmt.Sprint(i))
		}
		must(t, os.Symlink("../outside/target", r.at("../outside/link")))
		must(t, os.Rename(r.at("../outside/link"), r.at("name")))
		r.awaitFile("name")
		r.Remove("name")
		r.Add("name")
		r.write("../outside/target", "22")
		r.awaitFile("name")
	})
}

func TestIsTemporaryKnowsEditorsFiles(t *testing.T) {
	for _, name := range strings.Fields("a.png~ art/.a.png.swp #a.tmx# .#a.tmx ._a.png A.TMP 4913 .DS_Store ~$a.csv a.blend1 a.json___jb_tmp___ .goutputstream-X1") {
		if !IsTemporary(name) {
			t.Errorf("%s is not taken for temporary", name)
		}
	}
	for _, name := range strings.Fields("a.png a.tmx tmp a.tmp/b.png # #1.png 4913.png temp.json a.blend .") {
		if IsTemporary(name) {
			t.Errorf("%s is taken for temporary", name)
		}
	}
}
