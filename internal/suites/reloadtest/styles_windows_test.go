package reloadtest

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/internal/testkit/platform"
)

// An editor saves one file, and counts the calls that it had to repeat.
type editor struct {
	path     string
	failures *atomic.Int64
}

func (e editor) call(op func() error) error {
	if op() == nil {
		return nil
	}
	e.failures.Add(1)
	return platform.Insist(op)
}

func (e editor) write(path, content string, share uint32) error {
	return e.call(func() error {
		file, err := platform.Create(path, share)
		if err != nil {
			return err
		}
		_, first := file.WriteString(content[:8])
		_, second := file.WriteString(content[8:])
		return errors.Join(first, second, file.Close())
	})
}

func (e editor) rename(from, to string) error {
	return e.call(func() error { return os.Rename(from, to) })
}

type style struct {
	name string
	save func(e editor, content string) error
	// sharesEnough says that no handle of Larder's is ever in this style's way, with or without oplocks.
	sharesEnough bool
}

var styles = []style{
	{name: "in place shared", save: func(e editor, content string) error { return e.write(e.path, content, platform.ShareReading) }},
	{name: "in place unshared", save: func(e editor, content string) error { return e.write(e.path, content, platform.ShareNothing) }},
	{name: "by rename", save: func(e editor, content string) error {
		return errors.Join(e.write(e.path+".tmp", content, platform.ShareNothing), e.rename(e.path+".tmp", e.path))
	}},
	{name: "by backup", sharesEnough: true, save: func(e editor, content string) error {
		backup := fmt.Sprintf("%s.%s.bak", e.path, content)
		return errors.Join(e.rename(e.path, backup), e.write(e.path, content, platform.ShareNothing),
			e.call(func() error { return os.Remove(backup) }))
	}},
}

// A pace is what an editor does between two saves.
type pace struct {
	name  string
	files int // the saves are spread over so many, side by side
	wait  func(h assets.Handle[text], content string) error
	// apart says that a save begins only when the one before has been read.
	apart bool
}

var paces = []pace{
	{name: "each awaited", files: 25, apart: true, wait: awaitContent},
	{name: "back to back", files: 1, wait: func(assets.Handle[text], string) error { return nil }},
	{name: "up to 100 ms apart", files: 25, wait: pauseUpTo(100 * time.Millisecond)},
	{name: "up to 500 ms apart", files: 50, wait: pauseUpTo(500 * time.Millisecond)},
}

// pauseUpTo makes saves meet every stage of a reload.
func pauseUpTo(most time.Duration) func(assets.Handle[text], string) error {
	return func(assets.Handle[text], string) error {
		time.Sleep(rand.N(most))
		return nil
	}
}

func awaitContent(h assets.Handle[text], content string) error {
	for deadline := time.Now().Add(patience); string(h.Or("")) != content; time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			return fmt.Errorf("%s holds %q with error %v, so the save of %q is lost", h.Path(), h.Or(""), h.Err(), content)
		}
	}
	return nil
}

func TestThousandSavesLoseNoneAndPublishNoPart(t *testing.T) {
	for _, style := range styles {
		for _, pace := range paces {
			t.Run(style.name+"/"+pace.name, func(t *testing.T) {
				const saves = 1000
				s := newStudio(t)
				s.start(backends[0])
				var failures, versions atomic.Int64
				var editors sync.WaitGroup
				for i := range pace.files {
					name := fmt.Sprintf("art/%d.txt", i)
					s.write("content/"+name, version(0))
					h := assets.Load[text](s.manager, name)
					await(s, h, version(0))
					h.Subscribe(func(value text) {
						if versions.Add(1); !isWhole(value) {
							t.Errorf("published %q", value)
						}
					})
					editors.Go(func() {
						if err := saveMany(editor{s.at("content/" + name), &failures}, style, pace, h, saves/pace.files); err != nil {
							t.Error(err)
						}
					})
				}
				editors.Wait()
				t.Logf("%s: %d of the editor's calls failed; %d reloads", t.Name(), failures.Load(), versions.Load()-int64(pace.files))
				// A stalled machine can make Larder look at one save twice, and Wine has no oplocks to hide that.
				if n := failures.Load(); style.sharesEnough && n > 0 || pace.apart && n > saves/50 {
					t.Error("too many calls failed")
				}
			})
		}
	}
}

func saveMany(e editor, style style, pace pace, h assets.Handle[text], saves int) error {
	for n := 1; n <= saves; n++ {
		if err := style.save(e, version(n)); err != nil {
			return err
		}
		if err := pace.wait(h, version(n)); err != nil {
			return err
		}
	}
	return awaitContent(h, version(saves))
}
