package datasource_test

import (
	"archive/zip"
	"crypto/rand"
	"encoding/hex"
	"errors"
	"io"
	"os"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/datasource/internal/testkit"
	"github.com/larder-go/larder/internal/testkit/platform"
)

// replacers are tried once, so any handle that the Zip kept would fail them.
var replacers = map[string]func(path string, data []byte) error{
	"MoveFileEx": func(path string, data []byte) error {
		return errors.Join(os.WriteFile(path+".new", data, 0o666), os.Rename(path+".new", path))
	},
	"unshared overwrite": func(path string, data []byte) error {
		file, err := platform.Create(path, platform.ShareNothing)
		if err != nil {
			return err
		}
		_, err = file.Write(data)
		return errors.Join(err, file.Close())
	},
}

// noise is longer than any buffer, also when compressed.
func noise() string {
	data := make([]byte, 100_000)
	rand.Read(data)
	return hex.EncodeToString(data)
}

func TestPackIsReplacedUnderItsStreamsWhichGoOnIfTheirEntryIsTheSame(t *testing.T) {
	for name, replace := range replacers {
		t.Run(name, func(t *testing.T) {
			music := noise()
			z := zipWith(t, stored("stored", music), compressed(t, "deflated", music, zip.Deflate), stored("edited", music), stored("unread", "old"))
			streams := map[string]io.Reader{}
			const head = 10
			for _, name := range []string{"stored", "deflated", "edited", "unread"} {
				stream, err := z.Open(t.Context(), name)
				must(t, err)
				defer stream.Close()
				if streams[name] = stream; name != "unread" {
					_, err = io.ReadFull(stream, make([]byte, head))
					must(t, err)
				}
			}
			must(t, replace(z.String(), zipOf(t,
				stored("unread", "new"), stored("edited", noise()), compressed(t, "stored", music, zip.Deflate), stored("deflated", music))))

			for name, want := range map[string]string{"stored": music[head:], "deflated": music[head:], "unread": "new"} {
				if got, err := io.ReadAll(streams[name]); string(got) != want || err != nil {
					t.Errorf("the rest of %s is %d bytes, %v; want the right %d", name, len(got), err, len(want))
				}
			}
			for range 2 {
				_, err := io.ReadAll(streams["edited"])
				wantKind(t, err, datasource.ErrTryAgain)
			}
			wantContent(t, z, "unread", "new")
		})
	}
}

func TestReadWaitsForAPackThatIsBeingRebuilt(t *testing.T) {
	second := zipOf(t, stored("a", "second"))
	for name, spoil := range map[string]func(t *testing.T, path string) (mend func()){
		"missing": func(t *testing.T, path string) func() { must(t, os.Remove(path)); return func() {} },
		"half": func(t *testing.T, path string) func() {
			must(t, os.WriteFile(path, second[:40], 0o666))
			return func() {}
		},
		"locked": func(t *testing.T, path string) func() { lock := platform.Lock(t, path); return func() { lock.Close() } },
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				z := zipWith(t, stored("a", "first"))
				mend := spoil(t, z.String())
				wantKind(t, readError(t, z, "a"), datasource.ErrTryAgain)
				wantEqual(t, allNames(t, z), []string{"a"})
				time.AfterFunc(300*time.Millisecond, func() {
					mend()
					must(t, os.WriteFile(z.String(), second, 0o666))
				})
				wantContent(t, z, "a", "second")
			})
		})
	}
}

func TestPackThatStaysLockedForLongIsReportedWhenItIsFree(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		path := zipWith(t, stored("a", "first")).String()
		z, err := datasource.OpenZip(path, &datasource.ZipOptions{Poll: time.Second})
		must(t, err)
		defer z.Close()
		w := testkit.StartWatch(t, z, "a")
		must(t, os.WriteFile(path, zipOf(t, stored("a", "second")), 0o666))
		lock := platform.Lock(t, path)
		time.Sleep(20 * time.Second)
		must(t, lock.Close())
		w.Want("a")
	})
}

func TestReadsThatRaceWithRebuildsGetOneVersionOrTheOther(t *testing.T) {
	contents := [2]string{noise(), noise() + "longer"}
	z := zipWith(t, stored("a", contents[0]))
	done := make(chan struct{})
	var readers sync.WaitGroup
	defer readers.Wait()
	defer close(done)
	for range 2 {
		readers.Go(func() {
			for {
				if got, err := testkit.Read(t, z, "a"); err != nil || got != contents[0] && got != contents[1] {
					t.Errorf("read %d bytes of neither version, %v", len(got), err)
				}
				select {
				case <-done:
					return
				case <-time.After(3 * time.Millisecond):
				}
			}
		})
	}
	for n := range 10 {
		for _, replace := range replacers {
			data := zipOf(t, stored("a", contents[n%2]))
			must(t, platform.Insist(func() error { return replace(z.String(), data) }))
			wantContent(t, z, "a", contents[n%2])
		}
	}
}
