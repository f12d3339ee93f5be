//go:build linux

package e2e

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/jezek/xgb"
	"github.com/jezek/xgb/xproto"
)

// patience only ends a wait that would otherwise hang.
const patience = 2 * time.Minute

// A game is a running program.
type game struct {
	log  string   // the file with its output
	card *os.File // what it plays, as stereo floats; nil if it has no device
}

// play starts a program in a folder. Its sound card, if it gets one, is a pipe.
func play(t *testing.T, program, dir string, withCard bool) game {
	scratch := t.TempDir()
	g, config := game{log: filepath.Join(scratch, "log")}, os.DevNull
	if withCard {
		pipe := filepath.Join(scratch, "pipe")
		must(t, syscall.Mkfifo(pipe, 0o600))
		var err error
		g.card, err = os.OpenFile(pipe, os.O_RDWR, 0)
		must(t, err)
		t.Cleanup(func() { _ = g.card.Close() })
		config = filepath.Join(scratch, "alsa.conf")
		must(t, os.WriteFile(config, fmt.Appendf(nil, "pcm.default { type file; slave.pcm { type null }; file %q; format raw }\n", pipe), 0o600))
	}
	log, err := os.Create(g.log)
	must(t, err)
	defer log.Close()
	cmd := exec.Command(program)
	cmd.Dir, cmd.Env, cmd.Stdout, cmd.Stderr = dir, append(os.Environ(), "ALSA_CONFIG_PATH="+config), log, log
	start(t, cmd)
	return g
}

func (g game) output() string {
	text, _ := os.ReadFile(g.log) // it was made before the game started
	return string(text)
}

func (g game) until(t *testing.T, what string, met func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !met(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s; the game said:\n%s", what, g.output())
		}
	}
}

func (g game) says(t *testing.T, text string) {
	t.Helper()
	g.until(t, text, func() bool { return strings.Contains(g.output(), text) })
}

// plays listens until a sample meets a condition.
func (g game) plays(t *testing.T, what string, met func(sample float32) bool) {
	t.Helper()
	must(t, g.card.SetReadDeadline(time.Now().Add(patience)))
	for card, samples := bufio.NewReader(g.card), make([]float32, 1024); ; {
		if err := binary.Read(card, binary.LittleEndian, samples); err != nil {
			t.Fatalf("listening for %s: %v; the game said:\n%s", what, err, g.output())
		}
		for _, sample := range samples {
			if met(sample) {
				return
			}
		}
	}
}

// shows waits until the middle of the screen has a colour that meets a condition.
func (g game) shows(t *testing.T, display, what string, met func(r, g, b uint8) bool) {
	t.Helper()
	xgb.Logger.SetOutput(io.Discard) // it remarks that the server needs no password
	conn, err := xgb.NewConnDisplay(display)
	must(t, err)
	defer conn.Close()
	root := xproto.Drawable(xproto.Setup(conn).DefaultScreen(conn).Root)
	g.until(t, what, func() bool {
		reply, err := xproto.GetImage(conn, xproto.ImageFormatZPixmap, root, 320, 240, 1, 1, 0xffffffff).Reply()
		must(t, err)
		return met(reply.Data[2], reply.Data[1], reply.Data[0])
	})
}
