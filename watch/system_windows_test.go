package watch

import (
	"os"
	"path/filepath"
	"testing"
	"time"

	"golang.org/x/sys/windows"

	"github.com/larder-go/larder/internal/testkit/platform"
)

func TestMovedFolderIsLetGo(t *testing.T) {
	r := newRig(t, Options{})
	r.write("art/deep/file", "1")
	r.Add("art/deep/file")
	must(t, os.Rename(r.at("art"), r.at("moved")))
	r.awaitFile("art/deep/file")
	for _, dir := range []string{"moved", "moved/deep"} {
		platform.Lock(t, r.at(dir)) // fails if the folder has another handle
	}
}

// Wine's recursive read covers only folders that are made after it began, one at a time.
func TestRecursiveReadOfTheSystemReachesNewFolders(t *testing.T) {
	r := &rig{t: t, dir: filepath.Join(t.TempDir(), "root")}
	r.write("first/file", "")
	var err error
	r.Watcher, err = start(r.dir, r.record, (*Options)(nil).withDefaults(), func(s signal) (backend, error) {
		reader, err := openPortReader(s)
		return newTreeBackend(reader, true), err
	})
	must(t, err)
	defer r.Close()
	r.Add("first/file")
	r.Add("art/deep/h\u00e9ro")
	for _, dir := range []string{"art", "art/deep"} {
		must(t, os.Mkdir(r.at(dir), 0o777))
		r.awaitFile("art/deep/h\u00e9ro")
	}
	must(t, platform.Lock(t, r.at("art/deep")).Close())
	r.write("art/deep/h\u00e9ro", "1")
	r.awaitFile("art/deep/h\u00e9ro")
}

func TestShortNamesInNoticesAreSpeltOut(t *testing.T) {
	r := &rig{t: t, dir: t.TempDir()}
	const name = "Large sprites/The hero.jpeg"
	r.write(name, "")
	var buffer [1024]uint16
	_, err := windows.GetShortPathName(windows.StringToUTF16Ptr(r.at(name)), &buffer[0], uint32(len(buffer)))
	must(t, err)
	dir, base := filepath.Split(windows.UTF16ToString(buffer[:]))
	short := filepath.Base(dir) + "/" + base
	if short == name {
		t.Skip("this drive has no short names")
	}
	if got := longName(r.dir, short); got != name {
		t.Errorf("%s is spelt %s", short, got)
	}
}

func TestStatusShowsAWriteBeforeItsEvent(t *testing.T) {
	r := newRig(t, Options{Poll: time.Hour}) // so that nothing else tells of it
	r.write("file", "old")
	r.until("the file to be older than the watch", func() bool {
		found, _ := r.factsOf(itemOf("file"))
		return !found.isYoung()
	})
	r.Add("file")
	for _, content := range []string{"", "first", "again"} {
		if content != "" {
			time.Sleep(fineClock)
			r.write("file", content)
			if status := r.Status("file"); status != StatusChanging {
				t.Fatalf("the status after writing %q is %v", content, status)
			}
			r.awaitFile("file")
		}
		if status := r.Status("file"); status != StatusUnknown {
			t.Fatalf("the status at rest is %v", status)
		}
	}
}

func TestPollingOpensNeitherAYoungFileNorAFolderAtRest(t *testing.T) {
	r := newRig(t, Options{Poll: time.Hour})
	r.write("dir/file", "old")
	file, folder := itemOf("dir/file"), item{dir: "dir"}
	r.until("the folder to be at rest", func() bool { return !r.look(folder, nil).young })
	fileStamp, folderStamp := r.look(file, nil), r.look(folder, nil)

	// What cannot be opened has a digest of its own, so the locks make any attempt show.
	platform.Lock(t, r.at("dir"))
	if now := r.look(folder, &folderStamp); now.differs(&folderStamp) {
		t.Error("the folder was opened")
	}
	r.write("dir/file", "new")
	platform.Lock(t, r.at("dir/file"))
	changed := false
	r.until("the file to be at rest", func() bool {
		now := r.look(file, &fileStamp)
		if now.digest != 0 {
			t.Fatal("the file was opened")
		}
		differs := now.differs(&fileStamp)
		changed, fileStamp = changed || differs, now
		return !differs && !now.young
	})
	if !changed {
		t.Error("the change went unseen")
	}
}
