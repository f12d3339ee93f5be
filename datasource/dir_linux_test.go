package datasource_test

import (
	"bufio"
	"bytes"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/internal/testkit/platform"
)

func TestPipesAndDevicesAreRefusedWithoutWaiting(t *testing.T) {
	openAndConfined(t, func(t *testing.T, opts *datasource.DirOptions) {
		d := folderOf(t, opts)
		names := []string{"idle", "fed"}
		for _, name := range names {
			must(t, syscall.Mkfifo(filepath.Join(d.String(), name), 0o666))
		}
		feeder, err := os.OpenFile(filepath.Join(d.String(), "fed"), os.O_RDWR, 0)
		must(t, err)
		defer feeder.Close()
		_, err = feeder.WriteString("looks like a small file")
		must(t, err)
		if opts == nil {
			linkIn(t, d, "/dev/zero", "zero")
			linkIn(t, d, "/dev/null", "null")
			names = append(names, "zero", "null")
		}
		for _, c := range []datasource.Connection{d, datasource.FromFS(os.DirFS(d.String()))} {
			for _, name := range names {
				wantKind(t, readError(t, c, name), datasource.ErrNotFile)
				_, err := c.Open(t.Context(), name)
				wantKind(t, err, datasource.ErrNotFile)
				_, err = c.List(t.Context(), name)
				wantKind(t, err, fs.ErrNotExist)
			}
		}
	})
}

func TestHugeFileIsRefusedBeforeItIsRead(t *testing.T) {
	d := folderOf(t, nil, "huge", "")
	must(t, os.Truncate(filepath.Join(d.String(), "huge"), 1<<40))
	_, err := d.ReadFile(t.Context(), "huge", datasource.ReadOptions{Limit: 1 << 30})
	wantKind(t, err, datasource.ErrTooLarge)
}

func TestSmallReadAllocatesOnlyTheContent(t *testing.T) {
	d, ctx := folderOf(t, nil, "dir/file", "content"), t.Context()
	for want, buffer := range [][]byte{make([]byte, 64), nil} {
		wantEqual(t, testing.AllocsPerRun(200, func() {
			_, _ = d.ReadFile(ctx, "dir/file", datasource.ReadOptions{Buffer: buffer})
		}), float64(want))
	}
}

// A read that a save got in the way of must never be both called quiet and unreported.
func TestTornReadIsNeverCalledQuiet(t *testing.T) {
	content := strings.Repeat("x", 64<<10)
	d := folderOf(t, nil, "file", content)
	reports := make(chan struct{}, 1024)
	w, err := d.Watch(datasource.WatchOptions{Notify: func(datasource.Changes) { reports <- struct{}{} }})
	must(t, err)
	w.Add(t.Context(), "file")
	for range 50 {
		saved := make(chan error, 1)
		go func() { saved <- os.WriteFile(filepath.Join(d.String(), "file"), []byte(content), 0o666) }()
		for len(saved) == 0 {
			data, err := d.ReadFile(t.Context(), "file", datasource.ReadOptions{})
			must(t, err)
			if len(data) != len(content) && w.Status("file") == datasource.StatusQuiet && len(reports) == 0 {
				t.Fatalf("%d of %d bytes were called quiet", len(data), len(content))
			}
		}
		must(t, <-saved)
		for w.Status("file") != datasource.StatusQuiet {
			time.Sleep(time.Millisecond)
		}
		for len(reports) > 0 {
			<-reports
		}
	}
}

func TestWriteKeepsPermissions(t *testing.T) {
	openAndConfined(t, func(t *testing.T, opts *datasource.DirOptions) {
		d := folderOf(t, opts, "file", "old")
		path := filepath.Join(d.String(), "file")
		for _, mode := range []fs.FileMode{0o600, 0o777, 0o444} {
			must(t, os.Chmod(path, mode))
			must(t, d.WriteFile(t.Context(), "file", []byte("new")))
			info, err := os.Stat(path)
			must(t, err)
			wantEqual(t, info.Mode(), mode)
		}
	})
}

const childFolder = "LARDER_TEST_CHILD_FOLDER"

// inChild returns the parent's folder in the process that childCommand starts, and otherwise nil.
func inChild(t *testing.T) *datasource.Dir {
	if os.Getenv(childFolder) == "" {
		return nil
	}
	d, err := datasource.OpenDir(os.Getenv(childFolder), nil)
	must(t, err)
	return d
}

func childCommand(t *testing.T, d *datasource.Dir) *exec.Cmd {
	platform.NeedsOwnBinary(t)
	cmd := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$", "-test.timeout=1m")
	cmd.Env = append(os.Environ(), childFolder+"="+d.String())
	return cmd
}

// A limit on file size fails a write part of the way through, as a full disk does.
func TestWriteThatRunsOutOfRoomLeavesTheOldContent(t *testing.T) {
	if d := inChild(t); d != nil {
		var before syscall.Rlimit
		must(t, syscall.Getrlimit(syscall.RLIMIT_FSIZE, &before))
		must(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: 4096, Max: before.Max}))
		err := d.WriteFile(t.Context(), "file", make([]byte, 1<<20))
		must(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &before))
		wantKind(t, err, syscall.EFBIG)
		return
	}
	d := folderOf(t, nil, "file", "old")
	if output, err := childCommand(t, d).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	wantContent(t, d, "file", "old")
	wantEqual(t, walked(t, d, nil), []string{"file"})
}

func TestKilledWriterLeavesAWholeFile(t *testing.T) {
	const size = 1 << 20
	if d := inChild(t); d != nil {
		for version := byte(1); ; version++ {
			data := bytes.Repeat([]byte{version}, size)
			fmt.Println("writing")
			must(t, d.WriteFile(t.Context(), "file", data))
		}
	}
	d := folderOf(t, nil, "file", string(make([]byte, size)))
	for round := range 8 {
		cmd := childCommand(t, d)
		output, err := cmd.StdoutPipe()
		must(t, err)
		must(t, cmd.Start())
		_, err = bufio.NewReader(output).ReadString('\n')
		must(t, err)
		time.Sleep(time.Duration(round) * 700 * time.Microsecond) // any moment will do; these spread over a write
		must(t, cmd.Process.Kill())
		_ = cmd.Wait()

		data, err := d.ReadFile(t.Context(), "file", datasource.ReadOptions{})
		must(t, err)
		if len(data) != size || bytes.Count(data, data[:1]) != size {
			t.Fatalf("round %d left %d bytes that are not one version", round, len(data))
		}
		wantEqual(t, slices.DeleteFunc(walked(t, d, nil), datasource.IsTemporary), []string{"file"})
	}
}
