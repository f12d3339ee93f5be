package datasource_test

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/datasource/internal/testkit"
	"github.com/larder-go/larder/internal/testkit/platform"
)

func TestShortLockIsWaitedOutAndALongOneSaysTryAgain(t *testing.T) {
	read := func(ctx context.Context, d *datasource.Dir) error {
		_, err := d.ReadFile(ctx, "file", datasource.ReadOptions{})
		return err
	}
	for name, op := range map[string]func(context.Context, *datasource.Dir) error{
		"read": read,
		"open": func(ctx context.Context, d *datasource.Dir) error {
			stream, err := d.Open(ctx, "file")
			if err == nil {
				stream.Close()
			}
			return err
		},
		"write":  func(ctx context.Context, d *datasource.Dir) error { return d.WriteFile(ctx, "file", nil) },
		"rename": func(ctx context.Context, d *datasource.Dir) error { return d.Rename(ctx, "file", "dir/moved") },
		"remove": func(ctx context.Context, d *datasource.Dir) error { return d.Remove(ctx, "file") },
	} {
		t.Run(name, func(t *testing.T) {
			openAndConfined(t, func(t *testing.T, opts *datasource.DirOptions) {
				synctest.Test(t, func(t *testing.T) {
					d := folderOf(t, opts, "file", "content")
					lock := platform.Lock(t, filepath.Join(d.String(), "file"))
					began := time.Now()
					wantKind(t, op(t.Context(), d), datasource.ErrTryAgain)
					if waited := time.Since(began); waited < 2*time.Second || waited > 3*time.Second {
						t.Errorf("gave up after %v", waited)
					}
					impatient, cancel := context.WithTimeout(t.Context(), time.Second)
					defer cancel()
					wantKind(t, op(impatient, d), context.DeadlineExceeded)
					time.AfterFunc(300*time.Millisecond, func() { lock.Close() })
					must(t, op(t.Context(), d))
				})
			})
		})
	}
}

func TestWritingOverAReadOnlyFileIsRefusedAsSuch(t *testing.T) {
	d := folderOf(t, nil, "file", "content")
	must(t, os.Chmod(filepath.Join(d.String(), "file"), 0o444))
	err := d.WriteFile(t.Context(), "file", nil)
	if err == nil {
		platform.SkipUnderWine(t, "replaces a read-only file")
	}
	if !errors.Is(err, fs.ErrPermission) || errors.Is(err, datasource.ErrTryAgain) {
		t.Errorf("got %v", err)
	}
}

func TestFileThatIsBeingReadCanBeMovedToABackupAndDeleted(t *testing.T) {
	openAndConfined(t, func(t *testing.T, opts *datasource.DirOptions) {
		d := folderOf(t, opts, "file", "old")
		path := filepath.Join(d.String(), "file")
		stream, err := d.Open(t.Context(), "file")
		must(t, err)
		defer stream.Close()
		must(t, os.Rename(path, path+".bak"))
		must(t, os.WriteFile(path, []byte("new"), 0o666))
		must(t, os.Remove(path+".bak"))
		if got, err := io.ReadAll(stream); string(got) != "old" || err != nil {
			t.Errorf("the stream gave %q, %v", got, err)
		}
		wantContent(t, d, "file", "new")
	})
}

func TestNamesThatWindowsForbidsAreRefusedAndFoundInAPackBelow(t *testing.T) {
	names := []string{"NUL", "art/con", "COM1", "CONIN$", "file:stream", "file.", "file ", "art./file", "what?.png", "*", "a|b", "tab\t"}
	var entries []rawEntry
	for _, name := range names {
		entries = append(entries, stored(name, "packed"))
	}
	pack := zipWith(t, entries...)
	openAndConfined(t, func(t *testing.T, opts *datasource.DirOptions) {
		d := folderOf(t, opts, "file", "loose", "art/file", "loose", ".hidden", "loose", "console.png", "loose")
		overlay := datasource.NewOverlay(pack, d)
		defer overlay.Close()
		for _, name := range names {
			wantKind(t, readError(t, d, name), datasource.ErrInvalidPath)
			wantKind(t, d.WriteFile(t.Context(), name, nil), datasource.ErrInvalidPath)
			wantKind(t, d.Rename(t.Context(), "file", name), datasource.ErrInvalidPath)
			wantContent(t, overlay, name, "packed")
		}
		wantContent(t, d, ".hidden", "loose")
		wantContent(t, d, "console.png", "loose")
	})
}

// useAndWatch reads, lists, writes and watches a file that holds "old".
func useAndWatch(t *testing.T, location, name string) {
	c, err := datasource.Connect(t.Context(), location)
	must(t, err)
	defer c.Close()
	wantContent(t, c, name, "old")
	if got := allNames(t, c); got[len(got)-1] != name {
		t.Errorf("listed %q", got)
	}
	w := testkit.StartWatch(t, c, name)
	must(t, c.(datasource.Writer).WriteFile(t.Context(), name, []byte("new")))
	w.Want(name)
	wantContent(t, c, name, "new")
}

func TestPathsLongerThan260CharactersWork(t *testing.T) {
	long := strings.Repeat(strings.Repeat("long", 20)+"/", 4)
	t.Run("name", func(t *testing.T) { useAndWatch(t, folderOf(t, nil, long+"file", "old").String(), long+"file") })
	t.Run("root", func(t *testing.T) {
		useAndWatch(t, filepath.Join(folderOf(t, nil, long+"file", "old").String(), long), "file")
	})
	t.Run("pack", func(t *testing.T) {
		d := folderOf(t, nil, long+"content/file", "packed")
		content, err := datasource.OpenDir(filepath.Join(d.String(), long, "content"), nil)
		must(t, err)
		defer content.Close()
		out := filepath.Join(d.String(), long, "game.zip")
		_, err = datasource.WritePack(t.Context(), out, content, nil)
		must(t, err)
		wantContent(t, openZip(t, out), "file", "packed")
	})
}

func TestDriveLettersAndSharesAreLocations(t *testing.T) {
	// Each gets a path such as C:\dir. The share is this machine's own drive.
	share := func(path string) string { return `127.0.0.1\` + path[:1] + "$" + path[2:] }
	for name, spell := range map[string]func(path string) string{
		"forward slashes":  filepath.ToSlash,
		"lower case":       strings.ToLower,
		"final separator":  func(path string) string { return path + `\` },
		"doubled slash":    func(path string) string { return path[:2] + "/" + filepath.ToSlash(path[2:]) },
		"without a drive":  func(path string) string { return path[2:] },
		"drive and no top": func(path string) string { return path[:2] + filepath.Base(path) },
		"extended":         func(path string) string { return `\\?\` + path },
		"URL":              func(path string) string { return "file:///" + filepath.ToSlash(path) },
		"share":            func(path string) string { return `\\` + share(path) },
		"share extended":   func(path string) string { return `\\?\UNC\` + share(path) },
		"share URL":        func(path string) string { return "file://" + filepath.ToSlash(share(path)) },
	} {
		t.Run(name, func(t *testing.T) {
			root := folderOf(t, nil, "art/file", "old").String()
			t.Chdir(filepath.Dir(root))
			if _, err := os.Stat(`\\` + share(root)); strings.HasPrefix(name, "share") && err != nil {
				t.Skipf("needs the drive's administrative share: %v", err)
			}
			useAndWatch(t, spell(root), "art/file")
		})
	}
}
