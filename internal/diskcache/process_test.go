//go:build !js && !wasip1

package diskcache

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/larder-go/larder/internal/testkit/platform"
)

// childDir is set when the test binary runs again as a second process. It names the shared folder.
const childDir = "LARDER_TEST_CACHE_DIR"

func child(t *testing.T, dir string) *exec.Cmd {
	cmd := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
	cmd.Env = append(os.Environ(), childDir+"="+dir)
	return cmd
}

func TestAWriterThatIsKilledSpoilsNothing(t *testing.T) {
	if dir := os.Getenv(childDir); dir != "" {
		s := Open(dir, 0)
		limitWrites(s, 1000, func() error {
			fmt.Println("halfway")
			_, err := io.ReadFull(os.Stdin, make([]byte, 1))
			return err
		})
		t.Fatal("Put returned:", s.Put(key(1), content(2)))
	}

	platform.NeedsOwnBinary(t)
	s := Open(t.TempDir(), 0)
	must(t, s.Put(key(1), content(1)))
	cmd := child(t, s.dir)
	_, err := cmd.StdinPipe()
	must(t, err)
	out, err := cmd.StdoutPipe()
	must(t, err)
	must(t, cmd.Start())
	line, _ := bufio.NewReader(out).ReadString('\n')
	must(t, cmd.Process.Kill())
	if err := cmd.Wait(); err == nil || line != "halfway\n" {
		t.Fatalf("the writer said %q and ended with %v", line, err)
	}

	if got, _ := get(s, key(1)); !bytes.Equal(got, content(1)) {
		t.Fatal("the old entry is lost")
	}
	left := names(t, s.dir)
	if len(left) != 2 || !strings.HasSuffix(left[1], tempSuffix) {
		t.Fatalf("the folder holds %q", left)
	}
	age(t, filepath.Join(s.dir, left[1]), time.Hour)
	must(t, Open(s.dir, 0).Put(key(1), content(1)))
	if left = names(t, s.dir); len(left) != 1 {
		t.Fatalf("the next run left %q", left)
	}
}

func TestTwoProcessesShareAFolderUnderItsCap(t *testing.T) {
	const capInEntries = 32
	if dir := os.Getenv(childDir); dir != "" {
		s := Open(dir, capInEntries*blockSize)
		defer s.Close()
		for i := range 300 {
			must(t, s.Put(key(i%50), content(i%50)))
			if got, ok := get(s, key(i*7%50)); ok && !bytes.Equal(got, content(i*7%50)) {
				t.Fatal("a hit with the wrong bytes")
			}
		}
		return
	}

	platform.NeedsOwnBinary(t)
	dir := t.TempDir()
	failures := make(chan string)
	for range 2 {
		go func() {
			if out, err := child(t, dir).CombinedOutput(); err != nil {
				failures <- fmt.Sprintf("%v: %s", err, out)
				return
			}
			failures <- ""
		}()
	}
	if failed := <-failures + <-failures; failed != "" {
		t.Fatal(failed)
	}
	hits := 0
	for n := range 50 {
		if got, _ := get(Open(dir, 0), key(n)); bytes.Equal(got, content(n)) {
			hits++
		}
	}
	if files := len(names(t, dir)); files != hits || hits < capInEntries/2 || hits > capInEntries {
		t.Fatalf("%d files, %d of them sound, under a cap of %d", files, hits, capInEntries)
	}
}
