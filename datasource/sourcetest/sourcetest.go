// Package sourcetest checks that a source keeps the promises of
// [datasource.Connection] and of the optional interfaces that it has. Every
// source in Larder passes it; run it on your own.
package sourcetest

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/larder-go/larder/datasource"
)

// Options are the settings of [TestSource]. Nil and the zero value are good defaults.
type Options struct {
	// Change writes a file behind the source's back, making its folders, or
	// removes it if data is nil. With it, the checks cover freshness and
	// watching; it is not needed for a [datasource.Writer].
	Change func(name string, data []byte) error
	// Timeout is how long a change may take to be reported; default 30 seconds.
	Timeout time.Duration
}

// Files returns, in a new map, the tree that [TestSource] expects.
func Files() map[string][]byte {
	large := make([]byte, 300_000)
	_, _ = rand.NewChaCha8([32]byte{}).Read(large)
	return map[string][]byte{
		"hello.txt":                      []byte("hello"),
		"empty.txt":                      {},
		"large.bin":                      large,
		"sprites.txt":                    []byte("sorts between a folder and its members"),
		"sprites/hero.txt":               []byte("hero"),
		"sprites/Zebra.txt":              []byte("zebra"),
		"sprites/deep/er/a.txt":          []byte("deep"),
		"odd names/50% #1+&.txt":         []byte("needs escaping"),
		"odd names/a%20b;c=.txt":         []byte("looks escaped"),
		"odd names/caf\u00e9 \u65e5.txt": []byte("not ASCII"),
	}
}

// TestSource checks a source that holds exactly [Files]: reading, streaming,
// Stat, listing, kinds of error, cancellation, concurrent use, parts, writing
// and watching where offered, and use after Close. It changes the files and closes
// c. It returns every fault found, joined, or nil.
//
//	if err := sourcetest.TestSource(t.Context(), c, nil); err != nil {
//		t.Fatal(err)
//	}
func TestSource(ctx context.Context, c datasource.Connection, opts *Options) error {
	s := &suite{ctx: ctx, source: c, files: Files()}
	if opts != nil {
		s.Options = *opts
	}
	if s.Timeout <= 0 {
		s.Timeout = 30 * time.Second
	}
	if w, ok := c.(datasource.Writer); ok && s.Change == nil {
		s.Change = func(name string, data []byte) error { return writeThrough(ctx, w, name, data) }
	}
	for _, check := range []struct {
		name string
		run  func()
	}{
		{"reading", s.reading}, {"streaming", s.streaming}, {"parts", s.parts}, {"stat", s.stat}, {"listing", s.listing},
		{"errors", s.errorKinds}, {"cancellation", s.cancellation}, {"concurrent use", s.concurrentUse},
		{"writing", s.writing}, {"freshness", s.freshness}, {"parts of one version", s.partsOfOneVersion},
		{"watching", s.watching}, {"closing", s.closing},
	} {
		s.check = check.name
		check.run()
	}
	return errors.Join(s.faults...)
}

type suite struct {
	Options
	ctx    context.Context
	source datasource.Connection
	files  map[string][]byte
	check  string
	faults []error
}

func (s *suite) names() []string { return slices.Sorted(maps.Keys(s.files)) }

func (s *suite) failf(format string, args ...any) {
	s.faults = append(s.faults, fmt.Errorf(s.check+": "+format, args...))
}

// ok records err, if there is one, as a fault.
func (s *suite) ok(what string, err error) bool {
	if err != nil {
		s.failf("%s: %w", what, err)
	}
	return err == nil
}

func (s *suite) wantError(what string, err, want error) {
	if !errors.Is(err, want) {
		s.failf("%s: got error %v, want one that matches %q", what, err, want)
	}
}

func (s *suite) read(name string) ([]byte, error) {
	return datasource.ReadFile(s.ctx, s.source, name, datasource.ReadOptions{})
}

// wantContent expects a missing file if want is nil.
func (s *suite) wantContent(name string, want []byte) {
	got, err := s.read(name)
	if want == nil {
		s.wantError("ReadFile "+name, err, fs.ErrNotExist)
		return
	}
	s.ok("ReadFile "+name, compare(got, err, want))
}

func compare(got []byte, err error, want []byte) error {
	if err == nil && !slices.Equal(got, want) {
		return fmt.Errorf("got %d bytes %.20q, want %d bytes %.20q", len(got), got, len(want), want)
	}
	return err
}
