package reloadtest

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/internal/testkit/platform"
)

// The asset that the saves below change, and its file in the studio.
const (
	hero     = "art/hero.txt"
	heroFile = "content/" + hero
)

// version returns contents that are all of one length.
func version(n int) string { return fmt.Sprintf("begin %08d end", n) }

func isWhole(value text) bool {
	return strings.HasPrefix(string(value), "begin ") && strings.HasSuffix(string(value), " end")
}

// A way is one way in which files change.
type way struct {
	name string
	// prepare makes the first version, if a plain file will not do.
	prepare func(s *studio, content string)
	save    func(s *studio, h assets.Handle[text], content string)
	// gap says that the file is missing for long enough to be reported.
	gap bool
	// deletesTree says that a folder is deleted together with a watched one in it.
	deletesTree bool
}

func writeSlowly(s *studio, name, content string, pause time.Duration) {
	var file *os.File
	s.change(func() (err error) {
		file, err = os.Create(s.at(name))
		return err
	})
	defer file.Close()
	for _, part := range []string{content[:8], content[8:]} {
		time.Sleep(pause)
		_, err := file.WriteString(part)
		s.must(err)
	}
}

func saveByRename(s *studio, name, content string) {
	s.write(name+".a1B2c3", content)
	s.rename(name+".a1B2c3", name)
}

func saveWithBackup(s *studio, name, content string) {
	s.rename(name, name+"~")
	s.write(name, content)
	s.remove(name + "~")
}

// awaitMissing also checks that the last good value is kept.
func awaitMissing(s *studio, h assets.Handle[text]) {
	s.until(func() error {
		if value, ok := h.Get(); !ok || !isWhole(value) || !errors.Is(h.Err(), fs.ErrNotExist) {
			return fmt.Errorf("a missing file gives %q, %v and error %v", value, ok, h.Err())
		}
		return nil
	})
}

func linkFile(s *studio, content string) {
	s.write("library/"+content, content)
	s.link("../../library/"+content, heroFile)
}

func linkFolder(s *studio, content string) {
	s.write("library/"+content+"/hero.txt", content)
	s.link(s.at("library/"+content), "content/art")
}

func linkRoot(s *studio, content string) {
	s.write(content+"/"+hero, content)
	s.link(content, "content")
}

var ways = []way{
	{name: "written slowly in place", save: func(s *studio, _ assets.Handle[text], content string) {
		writeSlowly(s, heroFile, content, 130*time.Millisecond)
	}},
	{name: "temporary file renamed over it", save: func(s *studio, _ assets.Handle[text], content string) {
		saveByRename(s, heroFile, content)
	}},
	{name: "moved to a backup and written anew", save: func(s *studio, _ assets.Handle[text], content string) {
		saveWithBackup(s, heroFile, content)
	}},
	{name: "deleted and created at once", save: func(s *studio, _ assets.Handle[text], content string) {
		s.remove(heroFile)
		s.write(heroFile, content)
	}},
	{name: "deleted and restored later", gap: true, save: func(s *studio, h assets.Handle[text], content string) {
		s.remove(heroFile)
		awaitMissing(s, h)
		s.write(heroFile, content)
	}},
	{name: "same size and modification time", save: func(s *studio, _ assets.Handle[text], content string) {
		before, err := os.Stat(s.at(heroFile))
		s.must(err)
		s.write(heroFile, content)
		s.must(os.Chtimes(s.at(heroFile), before.ModTime(), before.ModTime()))
	}},
	{name: "folder deleted and rebuilt at once", save: func(s *studio, _ assets.Handle[text], content string) {
		s.remove("content/art")
		s.write(heroFile, content)
	}},
	{name: "folder made and filled later", gap: true, save: func(s *studio, h assets.Handle[text], content string) {
		s.remove("content/art")
		awaitMissing(s, h)
		s.write(heroFile, content)
	}},
	{name: "folder swapped by rename", save: func(s *studio, _ assets.Handle[text], content string) {
		s.swap("content/art", "hero.txt", content)
	}},
	{name: "root deleted and rebuilt at once", deletesTree: true, save: func(s *studio, _ assets.Handle[text], content string) {
		s.remove("content")
		s.write(heroFile, content)
	}},
	{name: "root deleted and rebuilt later", deletesTree: true, gap: true, save: func(s *studio, h assets.Handle[text], content string) {
		s.remove("content")
		awaitMissing(s, h)
		s.write(heroFile, content)
	}},
	{name: "root swapped by rename", save: func(s *studio, _ assets.Handle[text], content string) {
		s.swap("content", hero, content)
	}},
	{name: "linked file edited at its target", prepare: linkFile, save: func(s *studio, _ assets.Handle[text], content string) {
		s.write("library/"+version(0), content)
	}},
	{name: "linked file replaced at its target", prepare: linkFile, save: func(s *studio, _ assets.Handle[text], content string) {
		saveWithBackup(s, "library/"+version(0), content)
	}},
	{name: "linked folder edited at its target", prepare: linkFolder, save: func(s *studio, _ assets.Handle[text], content string) {
		s.write("library/"+version(0)+"/hero.txt", content)
	}},
	{name: "file becomes a link and is pointed elsewhere", save: func(s *studio, _ assets.Handle[text], content string) {
		linkFile(s, content)
	}},
	{name: "linked folder pointed elsewhere", prepare: linkFolder, save: func(s *studio, _ assets.Handle[text], content string) {
		linkFolder(s, content)
	}},
	{
		name: "linked root pointed elsewhere",
		prepare: func(s *studio, content string) {
			s.remove("content")
			linkRoot(s, content)
		},
		save: func(s *studio, _ assets.Handle[text], content string) { linkRoot(s, content) },
	},
}

// atOnce runs subtests that mostly wait, without the limit that -parallel sets.
func atOnce[T any](t *testing.T, cases []T, name func(T) string, test func(*testing.T, T)) {
	var wg sync.WaitGroup
	for _, c := range cases {
		wg.Go(func() { t.Run(name(c), func(t *testing.T) { test(t, c) }) })
	}
	wg.Wait()
}

func onEachBackend(t *testing.T, test func(*testing.T, backend)) {
	atOnce(t, backends, func(b backend) string { return b.name }, test)
}

func TestEveryWayOfSavingReloads(t *testing.T) {
	onEachBackend(t, func(t *testing.T, b backend) {
		atOnce(t, ways, func(w way) string { return w.name }, func(t *testing.T, w way) {
			if w.deletesTree && b.opts.Poll == 0 {
				platform.SkipUnderWine(t, "keeps a deleted folder while it is watched, and sends no event for it")
			}
			s := newStudio(t)
			if w.prepare != nil {
				w.prepare(s, version(0))
			} else {
				s.write(heroFile, version(0))
			}
			s.start(b)
			saveThreeTimesThenPlainly(s, b, w)
		})
	})
}

func saveThreeTimesThenPlainly(s *studio, b backend, w way) {
	h := assets.Load[text](s.manager, hero)
	await(s, h, version(0))
	for n := 1; n <= 3; n++ {
		began := time.Now()
		w.save(s, h, version(n))
		// If the machine stalled the save, the file really was missing for a while.
		prompt := time.Since(began) < 100*time.Millisecond
		await(s, h, version(n))
		if errs := s.takeErrors(); len(errs) > 0 && prompt && !w.gap && b.isExact() {
			s.t.Errorf("save %d showed errors: %v", n, errs)
		}
	}
	s.write(heroFile, version(4))
	await(s, h, version(4))
	if b.isExact() && h.Version() != 5 {
		s.t.Errorf("five contents made %d versions, so one was torn", h.Version())
	}
}

func TestRelativeRootOutlivesTheWorkingDirectory(t *testing.T) {
	for _, b := range backends {
		t.Run(b.name, func(t *testing.T) {
			s := newStudio(t)
			s.write(heroFile, version(0))
			s.write("elsewhere/"+heroFile, "another file")
			t.Chdir(s.dir)
			s.startAt("content", b, nil)
			t.Chdir("elsewhere")
			saveThreeTimesThenPlainly(s, b, way{save: func(s *studio, _ assets.Handle[text], content string) {
				saveByRename(s, heroFile, content)
			}})
		})
	}
}

func TestAssetHealsWhenTheFoldersOfItsDependencyAppear(t *testing.T) {
	onEachBackend(t, func(t *testing.T, b backend) {
		s := newStudio(t)
		s.start(b)
		for n := range 3 {
			name, part := fmt.Sprint(n, ".scene"), fmt.Sprintf("new%d/deep/deeper/part.txt", n)
			s.write("content/"+name, part)
			h := assets.Load[scene](s.manager, name)
			if _, err := h.Wait(t.Context()); !errors.Is(err, fs.ErrNotExist) {
				t.Fatalf("a missing dependency gives %v", err)
			}
			s.write("content/"+part, version(0))
			await(s, h, version(0))
			s.write("content/"+part, version(1))
			await(s, h, version(1))
		}
	})
}

func TestStreamOfSavesEndsOnTheLastAndIsNeverTorn(t *testing.T) {
	onEachBackend(t, func(t *testing.T, b backend) {
		s := newStudio(t)
		s.write(heroFile, version(0))
		s.start(b)
		h := assets.Load[text](s.manager, hero)
		await(s, h, version(0))
		h.Subscribe(func(value text) {
			if b.isExact() && !isWhole(value) {
				t.Errorf("published %q", value)
			}
		})
		defer h.Unsubscribe()
		const saves = 300
		for n := 1; n <= saves; n++ {
			writeSlowly(s, heroFile, version(n), 0)
			time.Sleep(time.Duration(n%30) * 100 * time.Microsecond) // so that saves meet every stage of a reload
		}
		await(s, h, version(saves))
	})
}

func TestKeptAssetIsNotHandedOutStale(t *testing.T) {
	onEachBackend(t, func(t *testing.T, b backend) {
		s := newStudio(t)
		s.startAt(s.at("content"), b, &assets.Options{KeepAlive: 1 << 20})
		for n := range 20 {
			s.write(heroFile, version(n))
			h := assets.Load[text](s.manager, hero)
			if got, err := h.Wait(t.Context()); string(got) != version(n) || err != nil {
				t.Fatalf("got %q, %v; want %q", got, err, version(n))
			}
			h.Unload()
		}
	})
}
