package main

import (
	"context"
	"fmt"
	"io"
	"log"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/larder-go/larder/internal/testkit/leakcheck"
	"github.com/larder-go/larder/internal/testkit/platform"
)

func TestMain(m *testing.M) { leakcheck.Main(m) }

// A session is the editor at work in a folder.
type session struct {
	*testing.T
	path    string
	input   io.Writer
	printed chan string
}

func (s *session) Write(line []byte) (int, error) {
	s.printed <- string(line)
	return len(line), nil
}

func start(t *testing.T, content string) *session {
	folder := t.TempDir()
	commands, input := io.Pipe()
	s := &session{t, filepath.Join(folder, file), input, make(chan string, 64)}
	if content != "" {
		s.writeFile(content)
	}
	ended := make(chan error)
	go func() { ended <- run(context.Background(), folder, commands, log.New(s, "", 0)) }()
	t.Cleanup(func() {
		input.Close()
		if err := <-ended; err != nil {
			t.Error(err)
		}
	})
	return s
}

// expect waits for one line with each text, in any order, and takes no other.
func (s *session) expect(texts ...string) {
	s.Helper()
	for len(texts) > 0 {
		select {
		case line := <-s.printed:
			at := slices.IndexFunc(texts, func(text string) bool { return strings.Contains(line, text) })
			if at < 0 {
				s.Fatalf("the editor printed %q, want %q", line, texts)
			}
			texts = slices.Delete(texts, at, at+1)
		case <-time.After(time.Minute):
			s.Fatalf("the editor did not print %q", texts)
		}
	}
}

func (s *session) enter(command string, answers ...string) {
	s.Helper()
	fmt.Fprintln(s.input, command)
	s.expect(answers...)
}

func (s *session) writeFile(content string) {
	s.Helper()
	check(os.WriteFile(s.path+".tmp", []byte(content), 0o666))
	check(platform.Insist(func() error { return os.Rename(s.path+".tmp", s.path) }))
}

func (s *session) wantFile(want string) {
	s.Helper()
	data, err := os.ReadFile(s.path)
	if got := strings.Join(strings.Fields(string(data)), ""); err != nil || got != want {
		s.Fatalf("the file holds %s (error %v), want %s", got, err, want)
	}
}

func TestAnEditIsPreviewedSavedAndKeptFromOverwritingAnother(t *testing.T) {
	s := start(t, `{"gravity":9.8}`)
	s.expect("commands:", "preview: map[gravity:9.8]")
	s.enter("set gravity 12", "preview: map[gravity:12]")
	s.wantFile(`{"gravity":9.8}`)
	s.enter("save", "nothing is unsaved")
	s.wantFile(`{"gravity":12}`)

	s.enter("set gravity 15", "preview: map[gravity:15]")
	s.writeFile(`{"gravity":3}`)
	s.expect("another program changed tuning.json")
	s.enter("force", `{"gravity":3}`) // the user has not been shown it yet
	s.enter("save", `{"gravity":3}`)
	s.wantFile(`{"gravity":3}`)
	s.enter("force", "nothing is unsaved")
	s.wantFile(`{"gravity":15}`)

	s.enter("set gravity 20", "preview: map[gravity:20]")
	s.writeFile(`{"gravity":4}`)
	s.expect("another program changed tuning.json")
	s.enter("discard", "nothing is unsaved", "preview: map[gravity:4]")
}

func TestTheFileNeedNotExist(t *testing.T) {
	s := start(t, "")
	s.expect("commands:", file)
	s.enter("set speed fast", "invalid syntax")
	s.enter("jump", "commands:")
	s.enter("set speed 2", "preview: map[speed:2]")
	s.enter("save", "nothing is unsaved")
	s.wantFile(`{"speed":2}`)
}
