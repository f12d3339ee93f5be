package datasource_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strconv"
	"sync"
	"testing"
	"testing/fstest"
	"testing/synctest"

	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/datasource/internal/testkit"
	"github.com/larder-go/larder/datasource/sourcetest"
)

func draftsOver(t *testing.T, base datasource.Connection) *datasource.Drafts {
	d := datasource.NewDrafts(base)
	t.Cleanup(func() { must(t, d.Close()) })
	return d
}

func setDraft(t *testing.T, d *datasource.Drafts, name, content string) {
	t.Helper()
	must(t, d.Set(t.Context(), name, []byte(content)))
}

func wantUnsaved(t *testing.T, d *datasource.Drafts, want ...datasource.Draft) {
	t.Helper()
	wantEqual(t, d.Unsaved(), append([]datasource.Draft{}, want...))
}

// overEachBase gives test a base that holds "a", and a function that changes it as another program would.
func overEachBase(t *testing.T, test func(t *testing.T, base datasource.Connection, change func(name string, data []byte) error)) {
	writerOf := func(m *datasource.Memory) func(string, []byte) error {
		return func(name string, data []byte) error { return m.Apply(map[string][]byte{name: data}) }
	}
	t.Run("folder", func(t *testing.T) {
		dir := folderOf(t, nil, "a", "old")
		test(t, dir, testkit.Changer(dir.String()))
	})
	t.Run("memory", func(t *testing.T) {
		m := memoryOf(t, "a", "old")
		test(t, m, writerOf(m))
	})
	t.Run("overlay", func(t *testing.T) {
		m := memoryOf(t, "a", "old")
		test(t, datasource.NewOverlay(m, folderOf(t, nil)), writerOf(m))
	})
}

func TestDraftsConform(t *testing.T) {
	t.Run("with no drafts", func(t *testing.T) {
		dir, err := datasource.OpenDir(testkit.Folder(t, sourcetest.Files()), nil)
		must(t, err)
		defer dir.Close()
		must(t, sourcetest.TestSource(t.Context(), datasource.NewDrafts(dir), nil))
	})
	t.Run("with nothing but drafts", func(t *testing.T) {
		d := datasource.NewDrafts(nil)
		change := func(name string, data []byte) error {
			if data == nil {
				d.Discard(name)
				return nil
			}
			return d.Set(t.Context(), name, data)
		}
		for name, data := range sourcetest.Files() {
			must(t, change(name, data))
		}
		must(t, sourcetest.TestSource(t.Context(), d, &sourcetest.Options{Change: change}))
	})
	t.Run("with drafts that are saved", func(t *testing.T) {
		base := memoryOf(t, "large.bin", "hidden")
		d := datasource.NewDrafts(datasource.NewOverlay(base))
		for name, data := range sourcetest.Files() {
			if must(t, d.Set(t.Context(), name, data)); name != "large.bin" && name != "sprites/Zebra.txt" {
				must(t, d.Save(t.Context(), name))
			}
		}
		must(t, sourcetest.TestSource(t.Context(), d, &sourcetest.Options{Change: func(name string, data []byte) error {
			if data == nil {
				return base.Remove(t.Context(), name)
			}
			return errors.Join(d.Set(t.Context(), name, data), d.Save(t.Context(), name))
		}}))
	})
}

func TestADraftHidesItsFileUntilSavedOrDiscarded(t *testing.T) {
	overEachBase(t, func(t *testing.T, base datasource.Connection, _ func(string, []byte) error) {
		d := draftsOver(t, base)
		setDraft(t, d, "new/er/b", "made")
		setDraft(t, d, "a", "edited")
		wantContent(t, d, "a", "edited")
		wantContent(t, base, "a", "old")
		wantUnsaved(t, d, datasource.Draft{Name: "a"}, datasource.Draft{Name: "new/er/b"})
		wantEqual(t, allNames(t, d), []string{"a", "new", "new/er", "new/er/b"})

		d.Discard("a")
		wantContent(t, d, "a", "old")
		must(t, d.Save(t.Context(), "a"))
		must(t, d.Save(t.Context(), "new/er/b"))
		wantContent(t, base, "a", "old")
		wantContent(t, base, "new/er/b", "made")
		wantUnsaved(t, d)

		setDraft(t, d, "never/saved", "")
		d.Discard("never/saved")
		_, err := d.Stat(t.Context(), "never")
		wantKind(t, err, fs.ErrNotExist)
	})
}

func TestDraftsReportTheFilesAndFoldersThatTheyChange(t *testing.T) {
	d := draftsOver(t, memoryOf(t, "dir/a", "old"))
	_, take := recordChanges(t, d)
	setDraft(t, d, "dir/a", "edited")
	wantEqual(t, take(), changedFiles("dir/a"))
	made := []datasource.Changes{{Files: []string{"dir/new/b"}, Dirs: []string{"dir", "dir/new"}}}
	setDraft(t, d, "dir/new/b", "made")
	wantEqual(t, take(), made)
	d.Discard("dir/new/b")
	wantEqual(t, take(), made)
	d.Discard("dir/new/b")
	wantEqual(t, take(), nil)
}

func TestADraftNeedsRoomInTheTree(t *testing.T) {
	d := draftsOver(t, folderOf(t, nil, "dir/file", "old"))
	setDraft(t, d, "drafted/file", "")
	for name, want := range map[string]error{
		".": datasource.ErrNotFile, "dir": datasource.ErrNotFile, "drafted": datasource.ErrNotFile,
		"dir/file/x/y": fs.ErrExist, "drafted/file/x": fs.ErrExist, "../x": datasource.ErrInvalidPath, "": datasource.ErrInvalidPath,
	} {
		wantKind(t, d.Set(t.Context(), name, nil), want)
		d.Discard(name)
	}
	wantKind(t, d.Edit(t.Context(), "dir/file", nil), fs.ErrInvalid)
	wantUnsaved(t, d, datasource.Draft{Name: "drafted/file"})
	must(t, d.Close())
	wantKind(t, d.Set(t.Context(), "a", nil), datasource.ErrClosed)
	wantKind(t, d.Save(t.Context(), "drafted/file"), datasource.ErrClosed)
}

func TestAChangeUnderADraftIsToldAndNeverOverwrittenUnseen(t *testing.T) {
	for what, c := range map[string]struct {
		name   string
		theirs []byte
	}{"rewritten": {"a", []byte("new")}, "deleted": {"a", nil}, "created": {"b", []byte("new")}} {
		t.Run(what, func(t *testing.T) {
			overEachBase(t, func(t *testing.T, base datasource.Connection, change func(string, []byte) error) {
				d, told := draftsOver(t, base), make(chan string, 8)
				d.OnConflict(func(name string) { told <- name })
				setDraft(t, d, c.name, "ours")
				must(t, change(c.name, c.theirs))
				wantEqual(t, <-told, c.name)
				wantUnsaved(t, d, datasource.Draft{Name: c.name, Conflict: true})

				setDraft(t, d, c.name, "ours again")
				wantKind(t, d.Save(t.Context(), c.name), datasource.ErrConflict)
				theirs, _ := datasource.ReadFile(t.Context(), base, c.name, datasource.ReadOptions{})
				wantEqual(t, theirs, c.theirs)
				wantContent(t, d, c.name, "ours again")

				must(t, change(c.name, []byte("newer")))
				wantKind(t, d.SaveOver(t.Context(), c.name, theirs), datasource.ErrConflict)
				must(t, change(c.name, theirs))
				must(t, d.SaveOver(t.Context(), c.name, theirs))
				wantContent(t, base, c.name, "ours again")
				wantUnsaved(t, d)
			})
		})
	}
}

// A troubledBase is a Memory that cannot watch, and whose reads and writes go through hooks.
type troubledBase struct {
	datasource.Connection
	datasource.Writer
	onRead  func() error                   // after a read
	onWrite func(write func() error) error // in the place of a write
}

func newTroubledBase(m *datasource.Memory) *troubledBase {
	return &troubledBase{Connection: m, Writer: m}
}

func (b *troubledBase) ReadFile(ctx context.Context, name string, opts datasource.ReadOptions) ([]byte, error) {
	data, err := datasource.ReadFile(ctx, b.Connection, name, opts)
	if b.onRead != nil {
		if err := b.onRead(); err != nil {
			return nil, err
		}
	}
	return data, err
}

func (b *troubledBase) WriteFile(ctx context.Context, name string, data []byte) error {
	write := func() error { return b.Writer.WriteFile(ctx, name, data) }
	if b.onWrite != nil {
		return b.onWrite(write)
	}
	return write()
}

// A watchedBase is a troubledBase that can watch.
type watchedBase struct {
	*troubledBase
	datasource.Watchable
}

func TestAChangeBetweenTheToolsReadAndItsFirstSetIsAConflict(t *testing.T) {
	large := string(make([]byte, 17<<20))
	readers := map[string]func(*datasource.Drafts) (io.Closer, error){
		"ReadFile": func(d *datasource.Drafts) (io.Closer, error) {
			_, err := d.ReadFile(t.Context(), "a", datasource.ReadOptions{})
			return nil, err
		},
		"ReadIfChanged": func(d *datasource.Drafts) (io.Closer, error) {
			_, _, err := d.ReadIfChanged(t.Context(), "a", "", datasource.ReadOptions{})
			return nil, err
		},
		"Open":      func(d *datasource.Drafts) (io.Closer, error) { return d.Open(t.Context(), "a") },
		"OpenParts": func(d *datasource.Drafts) (io.Closer, error) { return d.OpenParts(t.Context(), "a") },
	}
	for how, read := range readers {
		for _, c := range []struct{ old, theirs string }{{"old", "new"}, {"old", "old"}, {"", "new"}, {large, "new"}, {large, large}} {
			base := memoryOf(t)
			if c.old != "" {
				must(t, base.WriteFile(t.Context(), "a", []byte(c.old)))
			}
			d := draftsOver(t, base)
			if opened, err := read(d); opened != nil && err == nil {
				must(t, opened.Close())
			}
			var want error
			if c.theirs != c.old {
				must(t, base.WriteFile(t.Context(), "a", []byte(c.theirs)))
				want = datasource.ErrConflict
			}
			setDraft(t, d, "a", "ours")
			if err := d.Save(t.Context(), "a"); !errors.Is(err, want) {
				t.Errorf("%s of %.3q, then %.3q: Save gave %v, want %v", how, c.old, c.theirs, err, want)
			}
			must(t, errors.Join(d.Close(), base.Close()))
		}
	}
}

func TestAConflictNeedsNoWatch(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		m := memoryOf(t, "a", "old")
		d := draftsOver(t, newTroubledBase(m))
		var told []string
		d.OnConflict(func(name string) { told = append(told, name) })

		_, err := d.Stat(t.Context(), "free")
		wantKind(t, err, fs.ErrNotExist)
		must(t, m.WriteFile(t.Context(), "free", []byte("taken")))
		setDraft(t, d, "free", "ours")
		synctest.Wait()
		wantEqual(t, told, []string{"free"})

		setDraft(t, d, "a", "ours")
		must(t, m.WriteFile(t.Context(), "a", []byte("new")))
		wantKind(t, d.Save(t.Context(), "a"), datasource.ErrConflict)
		wantKind(t, d.Save(t.Context(), "free"), datasource.ErrConflict)
		synctest.Wait()
		wantEqual(t, told, []string{"free", "a"})
	})
}

func TestAFileThatIsPutBackOrEqualsTheDraftIsNoConflict(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		base := memoryOf(t, "a", "old")
		d, told := draftsOver(t, base), 0
		d.OnConflict(func(string) { told++ })
		setDraft(t, d, "a", "ours")
		for _, step := range []struct {
			theirs   string
			conflict bool
			told     int
		}{{"old", false, 0}, {"new", true, 1}, {"new", true, 1}, {"newer", true, 2}, {"old", false, 2}, {"newer", true, 3}, {"ours", false, 3}} {
			must(t, base.WriteFile(t.Context(), "a", []byte(step.theirs)))
			synctest.Wait()
			wantUnsaved(t, d, datasource.Draft{Name: "a", Conflict: step.conflict})
			wantEqual(t, told, step.told)
		}
		must(t, d.Save(t.Context(), "a"))
	})
}

func TestAnEditDuringASaveStaysAndTheEchoIsNoConflict(t *testing.T) {
	for _, discardFirst := range []bool{false, true} {
		synctest.Test(t, func(t *testing.T) {
			m := memoryOf(t, "a", "old")
			base := newTroubledBase(m)
			d := draftsOver(t, &watchedBase{base, m})
			d.OnConflict(func(string) { t.Error("the tool's own save was told as a conflict") })
			base.onWrite = func(write func() error) error {
				if discardFirst {
					d.Discard("a")
				}
				setDraft(t, d, "a", "second")
				defer synctest.Wait() // the echo is looked at before Save knows that it has written
				return write()
			}
			setDraft(t, d, "a", "first")
			must(t, d.Save(t.Context(), "a"))
			synctest.Wait()
			wantContent(t, m, "a", "first")
			wantContent(t, d, "a", "second")
			wantUnsaved(t, d, datasource.Draft{Name: "a"})

			base.onWrite = nil
			must(t, d.Save(t.Context(), "a"))
			wantContent(t, m, "a", "second")
		})
	}
}

// holdNextRead keeps the result of the base's next read back until release is called.
func holdNextRead(base *troubledBase) (release func()) {
	turn, gate := make(chan bool, 1), make(chan bool)
	turn <- true
	base.onRead = func() error {
		select {
		case <-turn:
			<-gate
		default:
		}
		return nil
	}
	return func() {
		close(gate)
		synctest.Wait()
	}
}

func TestAReadThatASaveOvertookCausesNoConflict(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		base := newTroubledBase(memoryOf(t, "a", "old"))
		d, release := draftsOver(t, base), holdNextRead(base)
		go testkit.WantFile(t, d, "a", "old")
		synctest.Wait()
		setDraft(t, d, "a", "first")
		must(t, d.Save(t.Context(), "a"))
		release()
		setDraft(t, d, "a", "second")
		must(t, d.Save(t.Context(), "a"))
	})
}

// statHookedBase calls afterStat, once, at the end of the next Stat.
type statHookedBase struct {
	*datasource.Memory
	afterStat func()
}

func (b *statHookedBase) Stat(ctx context.Context, name string) (datasource.Info, error) {
	info, err := b.Memory.Stat(ctx, name)
	if hook := b.afterStat; hook != nil {
		b.afterStat = nil
		hook()
	}
	return info, err
}

func TestOpeningALargeFileAtTheEndOfItsFirstSetCausesNoConflict(t *testing.T) {
	base := &statHookedBase{Memory: memoryOf(t, "a", string(make([]byte, 300<<10)))}
	d := draftsOver(t, base)
	opened := false
	base.afterStat = func() {
		parts, err := d.OpenParts(t.Context(), "a")
		must(t, err)
		must(t, parts.Close())
		opened = true
	}
	setDraft(t, d, "a", "ours")
	wantEqual(t, opened, true)
	must(t, d.Save(t.Context(), "a"))
	wantContent(t, base, "a", "ours")
}

func TestAChangeDuringTheFirstSetIsTold(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		m := memoryOf(t, "a", "old")
		base := newTroubledBase(m)
		d, release := draftsOver(t, &watchedBase{base, m}), holdNextRead(base)
		go func() { _ = d.Set(t.Context(), "a", []byte("ours")) }()
		synctest.Wait()
		must(t, m.WriteFile(t.Context(), "a", []byte("new")))
		release()
		wantUnsaved(t, d, datasource.Draft{Name: "a", Conflict: true})
	})
}

func TestAChangeAfterSavesFirstLookIsNotOverwritten(t *testing.T) {
	for _, top := range []interface {
		datasource.Connection
		datasource.Writer
	}{folderOf(t, nil), memoryOf(t)} {
		// Save looks in the top layer, then in the one below, and then writes to the top.
		below := newTroubledBase(memoryOf(t, "a", "old"))
		d := draftsOver(t, datasource.NewOverlay(below, top))
		setDraft(t, d, "a", "ours")
		below.onRead = func() error { return top.WriteFile(t.Context(), "a", []byte("theirs")) }
		wantKind(t, d.Save(t.Context(), "a"), datasource.ErrConflict)
		wantContent(t, top, "a", "theirs")
		wantContent(t, d, "a", "ours")
		entries, err := top.List(t.Context(), ".")
		must(t, err)
		wantEqual(t, entries, []datasource.Entry{{Name: "a"}})
	}
}

func TestEditChangesWhatTheFileHoldsNow(t *testing.T) {
	base := memoryOf(t, "a", "old")
	d := draftsOver(t, base)
	wantContent(t, d, "a", "old")
	must(t, base.WriteFile(t.Context(), "a", []byte("new")))
	var given []string
	must(t, d.Edit(t.Context(), "a", func(data []byte) ([]byte, error) {
		given = append(given, string(data))
		return []byte(string(data) + "!"), base.WriteFile(t.Context(), "a", []byte("newer"))
	}))
	wantEqual(t, given, []string{"new", "newer"})
	wantKind(t, d.Edit(t.Context(), "a", func([]byte) ([]byte, error) { return nil, io.ErrNoProgress }), io.ErrNoProgress)
	must(t, d.Save(t.Context(), "a"))
	wantContent(t, base, "a", "newer!")
}

func TestConcurrentEditsAndSavesLoseNothing(t *testing.T) {
	overEachBase(t, func(t *testing.T, base datasource.Connection, _ func(string, []byte) error) {
		d := draftsOver(t, base)
		d.OnConflict(func(string) { t.Error("the tool's own save was told as a conflict") })
		const editors, rounds = 4, 15
		var wg sync.WaitGroup
		for range editors {
			wg.Go(func() {
				for range rounds {
					err := d.Edit(t.Context(), "count", func(data []byte) ([]byte, error) {
						n, _ := strconv.Atoi(string(data))
						return fmt.Append(nil, n+1), nil
					})
					if err = errors.Join(err, d.Save(t.Context(), "count")); err != nil {
						t.Error(err)
					}
				}
			})
		}
		wg.Wait()
		wantContent(t, base, "count", fmt.Sprint(editors*rounds))
		wantUnsaved(t, d)
	})
}

func TestSaveOverAReadOnlyBaseSaysSoAndKeepsTheDraft(t *testing.T) {
	embedded := datasource.FromFS(fstest.MapFS{"a": {Data: []byte("old")}})
	for _, base := range []datasource.Connection{embedded, datasource.NewOverlay(memoryOf(t), embedded), nil} {
		d := draftsOver(t, base)
		setDraft(t, d, "a", "ours")
		err := d.Save(t.Context(), "a")
		wantKind(t, err, errors.ErrUnsupported)
		testkit.WantMessage(t, err, "is read-only")
		wantContent(t, d, "a", "ours")
	}
}

func TestAFailingBaseCostsNoDraft(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		m := memoryOf(t, "a", "old")
		base := newTroubledBase(m)
		d := draftsOver(t, base)
		unreadable := func() error { return datasource.ErrTryAgain }
		base.onRead = unreadable
		wantKind(t, d.Set(t.Context(), "a", nil), datasource.ErrTryAgain)
		wantUnsaved(t, d)
		base.onRead = nil
		setDraft(t, d, "a", "zeroth")

		base.onRead = unreadable
		setDraft(t, d, "a", "first")
		wantKind(t, d.Save(t.Context(), "a"), datasource.ErrTryAgain)
		synctest.Wait()
		wantUnsaved(t, d, datasource.Draft{Name: "a"})
		base.onRead = nil

		base.onWrite = func(func() error) error { return fs.ErrPermission }
		wantKind(t, d.Save(t.Context(), "a"), fs.ErrPermission)
		wantContent(t, m, "a", "old")

		// As when the rename is done and the folder cannot be synced.
		base.onWrite = func(write func() error) error {
			setDraft(t, d, "a", "second")
			return errors.Join(write(), io.ErrShortWrite)
		}
		wantKind(t, d.Save(t.Context(), "a"), io.ErrShortWrite)
		base.onWrite = nil
		must(t, d.Save(t.Context(), "a"))
		wantContent(t, m, "a", "second")
	})
}

func TestAFileThatWasLockedWhenReportedIsLookedAtAgain(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		m := memoryOf(t, "a", "old")
		base := newTroubledBase(m)
		d, told := draftsOver(t, &watchedBase{base, m}), make(chan string, 1)
		d.OnConflict(func(name string) { told <- name })
		setDraft(t, d, "a", "ours")
		refusals := 3
		base.onRead = func() error {
			if refusals--; refusals >= 0 {
				return datasource.ErrTryAgain
			}
			return nil
		}
		must(t, m.WriteFile(t.Context(), "a", []byte("new")))
		wantEqual(t, <-told, "a")

		must(t, m.Apply(map[string][]byte{"a": nil, "a/now a folder": {}}))
		wantEqual(t, <-told, "a")
		wantKind(t, d.Save(t.Context(), "a"), datasource.ErrNotFile)
	})
}

func TestWritingThroughDraftsIsNoConflictForALaterDraft(t *testing.T) {
	d := draftsOver(t, memoryOf(t, "a", "old", "b", "old", "dir/c", "old"))
	for _, name := range []string{"a", "b", "dir/c", "moved/c"} {
		_, _ = testkit.Read(t, d, name)
	}
	must(t, errors.Join(d.WriteFile(t.Context(), "a", nil), d.Remove(t.Context(), "b"), d.Rename(t.Context(), "dir", "moved")))
	for _, name := range []string{"a", "b", "dir/c", "moved/c"} {
		setDraft(t, d, name, "ours")
		must(t, d.Save(t.Context(), name))
	}
}

func TestDraftsPassOnSizesAndParts(t *testing.T) {
	large := string(bytes.Repeat([]byte("0123456789"), 30_000))
	d := draftsOver(t, zipWith(t, stored("packed", large)))
	setDraft(t, d, "drafted", "abcdef")
	size, _ := d.KnownSize("packed")
	wantEqual(t, size, int64(len(large)))
	size, _ = d.KnownSize("drafted")
	wantEqual(t, size, 6)

	d = draftsOver(t, memoryOf(t, "large", large))
	setDraft(t, d, "drafted", "abcdef")
	for name, want := range map[string]string{"large": "234", "drafted": "cde"} {
		parts, err := datasource.OpenParts(t.Context(), d, name)
		must(t, err)
		got := make([]byte, 3)
		_, err = parts.ReadAt(got, 2)
		must(t, errors.Join(err, parts.Close()))
		wantEqual(t, string(got), want)
	}
}
