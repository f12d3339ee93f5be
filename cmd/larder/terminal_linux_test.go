package main

import (
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/larder-go/larder/internal/testkit/corpus"
)

// openTerminal returns the two ends of a pseudo-terminal.
func openTerminal(t *testing.T) (user, program *os.File) {
	t.Helper()
	user, err := os.OpenFile("/dev/ptmx", os.O_RDWR|unix.O_NOCTTY, 0)
	if err != nil {
		corpus.Missing(t, "a pseudo-terminal")
	}
	t.Cleanup(func() { user.Close() })
	fd := int(user.Fd())
	number, err := unix.IoctlGetUint32(fd, unix.TIOCGPTN)
	err = errors.Join(err, unix.IoctlSetPointerInt(fd, unix.TIOCSPTLCK, 0), unix.IoctlSetWinsize(fd, unix.TIOCSWINSZ, &unix.Winsize{Row: 24, Col: 80}))
	if err == nil {
		program, err = os.OpenFile(fmt.Sprint("/dev/pts/", number), os.O_RDWR|unix.O_NOCTTY, 0)
	}
	if err != nil {
		t.Fatal(err)
	}
	return user, program
}

func TestOnATerminalABarComesFirstAndCtrlCEndsCleanly(t *testing.T) {
	release := make(chan struct{})
	content := http.FileServer(http.Dir(folder(t, files{"quick.txt": "a", "slow.txt": "b"})))
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Method == http.MethodGet && r.URL.Path == "/slow.txt" {
			select {
			case <-release:
			case <-r.Context().Done():
			}
		}
		content.ServeHTTP(w, r)
	}))
	t.Cleanup(server.Close)

	user, program := openTerminal(t)
	self, _ := os.Executable()
	cmd := exec.CommandContext(t.Context(), self, "load", server.URL, "quick.txt", "slow.txt", "--poll", "1h")
	cmd.Env = append(os.Environ(), asCommand+"=1", "TERM=xterm")
	cmd.Stdin, cmd.Stdout, cmd.Stderr = program, program, program
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true, Setctty: true}
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	program.Close()

	lines := linesOf(user)
	screen := &running{t: t, stdout: lines, stderr: lines}
	screen.await(lines, "Loading 1/2", "[===")
	close(release)
	screen.await(lines, "Loaded 2 assets")
	screen.await(lines, "Watching")
	if _, err := user.WriteString("\x03"); err != nil {
		t.Fatal(err)
	}
	if err := cmd.Wait(); err != nil {
		t.Errorf("after Ctrl-C: %v", err)
	}
}
