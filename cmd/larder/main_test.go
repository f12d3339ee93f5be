package main

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"image"
	"image/png"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/larder-go/larder/internal/testkit/leakcheck"
	"github.com/larder-go/larder/internal/testkit/platform"
)

// asCommand in the environment makes the test program the command itself.
const asCommand = "LARDER_TEST_AS_COMMAND"

const patience = time.Minute

func TestMain(m *testing.M) {
	if os.Getenv(asCommand) != "" {
		main()
	}
	leakcheck.Main(m)
}

type files map[string]string

func folder(t *testing.T, content files) string {
	t.Helper()
	dir := t.TempDir()
	for name, data := range content {
		save(t, dir, name, data)
	}
	return dir
}

// save writes by renaming, so that no watcher can see half a file.
func save(t *testing.T, dir, name, data string) {
	t.Helper()
	file := filepath.Join(dir, name)
	err := errors.Join(os.MkdirAll(filepath.Dir(file), 0o755), os.WriteFile(file+"~", []byte(data), 0o644),
		platform.Insist(func() error { return os.Rename(file+"~", file) }))
	if err != nil {
		t.Fatal(err)
	}
}

func picture(width, height int) string {
	var encoded bytes.Buffer
	_ = png.Encode(&encoded, image.NewNRGBA(image.Rect(0, 0, width, height)))
	return encoded.String()
}

type result struct {
	status         int
	stdout, stderr string
}

// larder runs the command to its end, and checks its exit status.
func larder(t *testing.T, wantStatus int, args ...string) result {
	t.Helper()
	var stdout, stderr strings.Builder
	r := result{run(t.Context(), args, &stdout, &stderr), stdout.String(), stderr.String()}
	if r.status != wantStatus {
		t.Fatalf("larder %q: exit status %d, want %d\n%s%s", args, r.status, wantStatus, r.stdout, r.stderr)
	}
	return r
}

func wantWords(t *testing.T, text string, words ...string) {
	t.Helper()
	for _, word := range words {
		if !strings.Contains(text, word) {
			t.Errorf("no %q in:\n%s", word, text)
		}
	}
}

func decodeLines[T any](t *testing.T, text string) (lines []T) {
	t.Helper()
	for line := range strings.Lines(text) {
		var decoded T
		if err := json.Unmarshal([]byte(line), &decoded); err != nil {
			t.Fatalf("%q: %v", line, err)
		}
		lines = append(lines, decoded)
	}
	return lines
}

// A running command is one that goes on until it is interrupted.
type running struct {
	t              *testing.T
	stdout, stderr <-chan string
	interrupt      func() (status int)
}

func linesOf(r io.Reader) <-chan string {
	lines := make(chan string, 1000)
	go func() {
		defer close(lines)
		for scanner := bufio.NewScanner(r); scanner.Scan(); {
			lines <- scanner.Text()
		}
	}()
	return lines
}

func background(t *testing.T, args ...string) *running {
	outReader, stdout := io.Pipe()
	errReader, stderr := io.Pipe()
	ctx, cancel := context.WithCancel(t.Context())
	status := make(chan int)
	go func() {
		s := run(ctx, args, stdout, stderr)
		stdout.Close()
		stderr.Close()
		status <- s
	}()
	r := &running{t, linesOf(outReader), linesOf(errReader), sync.OnceValue(func() int {
		cancel()
		return <-status
	})}
	t.Cleanup(func() { r.interrupt() })
	return r
}

// await returns the next line that has all the words.
func (r *running) await(lines <-chan string, words ...string) string {
	r.t.Helper()
	var passed []string
	for timeout := time.After(patience); ; {
		select {
		case line, open := <-lines:
			if !open {
				r.t.Fatalf("the command ended before %q, after %q, with %q", words, passed, <-r.stderr)
			}
			if !slices.ContainsFunc(words, func(word string) bool { return !strings.Contains(line, word) }) {
				return line
			}
			passed = append(passed, line)
		case <-timeout:
			r.t.Fatalf("no line with %q after %q", words, passed)
		}
	}
}

func (r *running) wantExit(want int) {
	r.t.Helper()
	if status := r.interrupt(); status != want {
		r.t.Errorf("exit status %d, want %d", status, want)
	}
}

func TestMistakesInTheCommandLineShowUsage(t *testing.T) {
	for words, args := range map[string][]string{
		"missing SOURCE":          {"load"},
		"missing DIR and OUT.zip": {"pack"},
		`unexpected argument "b"`: {"check", "a", "b"},
		"unknown flag: --wacth":   {"load", ".", "--wacth"},
		"Did you mean this?":      {"laod"},
		"--log":                   {"load", ".", "--log", "loud"},
		"cannot be negative":      {"load", ".", "--poll", "-1s"},
		"give HOST:PORT":          {"serve", ".", "--addr", "nowhere"},
	} {
		wantWords(t, larder(t, exitUsage, args...).stderr, words, "--help")
	}
}

func TestVersionNamesTheToolchain(t *testing.T) {
	wantWords(t, larder(t, exitOK, "--version").stdout, "larder ", runtime.Version())
}

func TestEveryExampleInTheHelpParses(t *testing.T) {
	for _, name := range []string{"", "load", "check", "deps", "pack", "serve"} {
		help := larder(t, exitOK, strings.Fields("help "+name)...).stdout
		_, examples, _ := strings.Cut(help, "Examples:\n")
		examples, _, _ = strings.Cut(examples, "\n\n")
		if examples == "" {
			t.Errorf("%q has no examples", name)
		}
		for example := range strings.Lines(examples) {
			example, _, _ = strings.Cut(example, "|")
			cmd, args, err := new(app).rootCommand().Find(strings.Fields(example)[1:])
			if err := errors.Join(err, cmd.ParseFlags(args), cmd.ValidateArgs(cmd.Flags().Args())); err != nil {
				t.Errorf("%s: %v", example, err)
			}
		}
	}
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, errors.New("no space left") }

func TestLostOutputFailsTheCommand(t *testing.T) {
	var stderr strings.Builder
	if status := run(t.Context(), []string{"load", folder(t, files{"a.txt": "a"}), "--json"}, fullDisk{}, &stderr); status != exitFailure {
		t.Errorf("exit status %d", status)
	}
	wantWords(t, stderr.String(), "no space left")
}
