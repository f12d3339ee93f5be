package reloadtest

import (
	"os"
	"testing"
	"time"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/internal/testkit/platform"
)

// dawdle is how long the other programs in these tests keep a file: several quiet periods.
const dawdle = 300 * time.Millisecond

func startWithHero(t *testing.T, b backend) (*studio, assets.Handle[text]) {
	s := newStudio(t)
	s.write(heroFile, version(0))
	s.start(b)
	h := assets.Load[text](s.manager, hero)
	await(s, h, version(0))
	return s, h
}

func (s *studio) create(name string, share uint32) (file *os.File) {
	s.t.Helper()
	s.change(func() (err error) {
		file, err = platform.Create(s.at(name), share)
		return err
	})
	return file
}

func wantOneCleanReload(s *studio, h assets.Handle[text]) {
	s.t.Helper()
	await(s, h, version(1))
	if errs := s.takeErrors(); len(errs) > 0 || h.Version() != 2 {
		s.t.Errorf("one save led to version %d and the errors %v", h.Version(), errs)
	}
}

func TestSaveIsNotLostWhenAnEditorThatSharesNothingClosesLate(t *testing.T) {
	onEachBackend(t, func(t *testing.T, b backend) {
		s, h := startWithHero(t, b)
		file := s.create(heroFile, platform.ShareNothing)
		_, err := file.WriteString(version(1))
		s.must(err)
		time.Sleep(dawdle)
		s.must(file.Close())
		wantOneCleanReload(s, h)
	})
}

func TestSaveIsNotLostWhenAScannerHoldsTheFile(t *testing.T) {
	for name, save := range map[string]func(*studio, string, string){"in place": (*studio).write, "by rename": saveByRename} {
		t.Run(name, func(t *testing.T) {
			onEachBackend(t, func(t *testing.T, b backend) {
				s, h := startWithHero(t, b)
				save(s, heroFile, version(1))
				lock := platform.Lock(t, s.at(heroFile))
				time.Sleep(dawdle)
				s.must(lock.Close())
				wantOneCleanReload(s, h)
			})
		})
	}
}

func TestFirstLoadWaitsOutALock(t *testing.T) {
	s := newStudio(t)
	s.write(heroFile, version(0))
	s.start(backends[0])
	lock := platform.Lock(t, s.at(heroFile))
	h := assets.Load[text](s.manager, hero)
	time.Sleep(dawdle)
	s.must(lock.Close())
	if got, err := h.Wait(t.Context()); string(got) != version(0) || err != nil {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestWriterThatPausesPublishesNoHalf(t *testing.T) {
	confined := backend{"confined", datasource.DirOptions{Confined: true}}
	atOnce(t, append([]backend{confined}, backends...), func(b backend) string { return b.name }, func(t *testing.T, b backend) {
		s, h := startWithHero(t, b)
		writeSlowly(s, heroFile, version(1), dawdle)
		wantOneCleanReload(s, h)
	})
}

func TestReloadFindsAFileThatWasLoadedInAnotherCase(t *testing.T) {
	onEachBackend(t, func(t *testing.T, b backend) {
		s := newStudio(t)
		s.write("content/Art/Hero.TXT", version(0))
		s.start(b)
		lower, upper := assets.Load[text](s.manager, "art/hero.txt"), assets.Load[text](s.manager, "ART/HERO.txt")
		for n, save := range []func(*studio, string, string){nil, (*studio).write, saveByRename, saveWithBackup} {
			if save != nil {
				save(s, "content/Art/Hero.TXT", version(n))
			}
			await(s, lower, version(n))
			await(s, upper, version(n))
		}
	})
}

func TestPackIsRebuiltUnderARunningGame(t *testing.T) {
	s := newStudio(t)
	pack := func(n int, out string) {
		s.write(heroFile, version(n))
		content, err := datasource.OpenDir(s.at("content"), nil)
		s.must(err)
		defer content.Close()
		_, err = datasource.WritePack(t.Context(), s.at(out), content, nil)
		s.must(err)
	}
	pack(0, "game.zip")
	source, err := datasource.OpenZip(s.at("game.zip"), nil)
	s.must(err)
	s.startOn(source, nil)
	h := assets.Load[text](s.manager, hero)
	await(s, h, version(0))

	pack(1, "game.zip")
	await(s, h, version(1))

	pack(2, "next.zip")
	s.must(os.Rename(s.at("next.zip"), s.at("game.zip"))) // MoveFileEx
	await(s, h, version(2))

	pack(3, "next.zip")
	next, err := os.ReadFile(s.at("next.zip"))
	s.must(err)
	file, err := platform.Create(s.at("game.zip"), platform.ShareNothing)
	s.must(err)
	time.Sleep(dawdle)
	_, err = file.Write(next)
	s.must(err)
	s.must(file.Close())
	await(s, h, version(3))
	if errs := s.takeErrors(); len(errs) > 0 {
		t.Errorf("the game saw the errors %v", errs)
	}
}
