package shaders

import (
	"errors"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/internal/sniff"
	"github.com/larder-go/larder/internal/textenc"
)

type file struct {
	name, text string
	index      int    // in Source.Files
	guard      string // the macro of its include guard
	once       bool   // it has #pragma once
	// included is set once the compiler is sure to have seen the file, and
	// wrapped once it may have seen it inside a guard of our making.
	included, wrapped bool
}

// expander builds one Source.
type expander struct {
	limits Limits
	read   func(name string) ([]byte, error)
	warn   func(msg string, args ...any)

	source   Source
	out      strings.Builder
	midLine  bool             // out lacks its last line end
	files    map[string]*file // nil for one that does not exist
	byGuard  map[string]*file
	stack    []*file
	consumed int64
}

func expand(name string, data []byte, limits Limits, read func(string) ([]byte, error), warn func(string, ...any)) (*Source, error) {
	if err := sniff.Impostor(data); err != nil {
		return nil, err
	}
	e := &expander{limits: limits, read: read, warn: warn, files: map[string]*file{}, byGuard: map[string]*file{}}
	root, err := e.addFile(name, data)
	if err == nil {
		err = e.expand(root, false)
	}
	if err != nil {
		return nil, err
	}
	source := e.source
	source.Text = e.out.String()
	return &source, nil
}

func (e *expander) addFile(name string, data []byte) (*file, error) {
	const mostBytesPerCharacter = 4
	if int64(len(data))/mostBytesPerCharacter > e.limits.MaxBytes {
		return nil, e.tooMuchText()
	}
	text, err := textenc.Read(data, nil, func(msg string, args ...any) { e.warn(msg, append(args, "file", name)...) })
	if err != nil {
		return nil, err
	}
	if int64(len(text)) > e.limits.MaxBytes {
		return nil, e.tooMuchText()
	}
	f := &file{name: name, text: string(text), index: len(e.source.Files)}
	if f.guard = guardOf(f.text); f.guard != "" {
		e.byGuard[f.guard] = f
	}
	for l := range scan(f.text) {
		f.once = f.once || l.isPragmaOnce()
	}
	e.files[name] = f
	e.source.Files = append(e.source.Files, name)
	return f, nil
}

func (e *expander) tooMuchText() error {
	return textenc.TooMany("bytes of shader text", e.limits.MaxBytes)
}

// expand writes out f. Conditional says that the compiler may skip this place.
func (e *expander) expand(f *file, conditional bool) error {
	if e.consumed += int64(len(f.text)); e.consumed > e.limits.MaxBytes {
		return e.tooMuchText()
	}
	e.stack = append(e.stack, f)
	defer func() { e.stack = e.stack[:len(e.stack)-1] }()
	f.included = !conditional
	// Only the compiler knows whether a conditional place counts as the one time.
	f.wrapped = f.wrapped || f.once && conditional
	if f.wrapped {
		e.emit(f, 1, fmt.Sprintf("#ifndef LARDER_ONCE_%d\n", f.index))
		e.emit(f, 1, fmt.Sprintf("#define LARDER_ONCE_%d\n", f.index))
	}
	open, last := 0, 1
	if f.guard != "" {
		open = -1
	}
	for l := range scan(f.text) {
		last = l.number
		switch {
		case l.directive == "include" || l.isPragmaOnce():
			if err := e.replace(f, l, conditional || open > 0); err != nil {
				return err
			}
			continue
		case l.opensCondition():
			open++
		case l.directive == "endif":
			open--
		case l.directive == "undef" && e.byGuard[l.argument] != nil && !e.byGuard[l.argument].once:
			e.byGuard[l.argument].included = false
		}
		e.emit(f, l.number, l.text)
	}
	if f.wrapped {
		e.emit(f, last, "#endif\n")
	}
	return nil
}

// replace stands in for a directive's line, keeping block comments balanced.
func (e *expander) replace(f *file, l line, conditional bool) error {
	if l.beginsInComment {
		e.emit(f, l.number, "*/\n")
	}
	if l.directive == "include" {
		if err := e.include(f, l, conditional); err != nil {
			return err
		}
	}
	if l.endsInComment {
		e.emit(f, l.number, "/*\n")
	}
	return nil
}

func (e *expander) include(from *file, l line, conditional bool) error {
	fail := func(err error) error { return fmt.Errorf("%s, line %d: %w", from.name, l.number, err) }
	ref, err := includedName(l.argument)
	if err != nil {
		return fail(err)
	}
	f, err := e.find(from, ref)
	switch {
	case errors.Is(err, fs.ErrNotExist) && conditional:
		e.warn("a file included under a condition is missing", "include", ref, "file", from.name, "line", l.number)
		e.emit(from, l.number, fmt.Sprintf("#error cannot find the included file %q\n", ref))
		return nil
	case err != nil:
		return fail(fmt.Errorf("#include %q: %w", ref, err))
	}
	onStack := slices.Index(e.stack, f)
	switch {
	case (f.once || f.guard != "") && (f.included || onStack >= 0):
		return nil
	case onStack >= 0:
		var ring strings.Builder
		for _, member := range e.stack[onStack:] {
			ring.WriteString(member.name + " includes ")
		}
		return fail(fmt.Errorf("%w: %s%s", assets.ErrCycle, ring.String(), f.name))
	case len(e.stack) > e.limits.MaxIncludeDepth:
		return fail(textenc.TooMany("levels of #include", e.limits.MaxIncludeDepth))
	}
	return e.expand(f, conditional)
}

func includedName(argument string) (string, error) {
	argument = strings.TrimRight(argument, "; \t")
	if n := len(argument); n > 2 && slices.Contains([]string{`""`, "<>"}, argument[:1]+argument[n-1:]) {
		return strings.ReplaceAll(argument[1:n-1], `\`, "/"), nil
	}
	return "", fmt.Errorf(`#include needs a "name" or a <name>, not %.80q`, argument)
}

// find returns the file that ref means. If there is none, the error is that of the first place tried.
func (e *expander) find(from *file, ref string) (*file, error) {
	if rest, ok := strings.CutPrefix(ref, "res://"); ok {
		ref = "/" + rest
	}
	if strings.HasPrefix(ref, "/") {
		return e.open(ref[1:])
	}
	f, err := e.open(path.Join(path.Dir(from.name), ref))
	if errors.Is(err, fs.ErrNotExist) {
		atRoot, rootErr := e.open(ref)
		if !errors.Is(rootErr, fs.ErrNotExist) && !errors.Is(rootErr, datasource.ErrInvalidPath) {
			return atRoot, rootErr
		}
	}
	return f, err
}

func (e *expander) open(name string) (*file, error) {
	name, err := datasource.CleanPath(name)
	if err != nil {
		return nil, err
	}
	switch f, known := e.files[name]; {
	case f != nil:
		return f, nil
	case known:
		return nil, &fs.PathError{Op: "read", Path: name, Err: fs.ErrNotExist}
	case len(e.files) >= e.limits.MaxFiles:
		return nil, textenc.TooMany("files in a shader", e.limits.MaxFiles)
	}
	data, err := e.read(name)
	if errors.Is(err, fs.ErrNotExist) {
		e.files[name] = nil
	}
	if err != nil {
		return nil, err
	}
	// An empty header is ordinary: a project's settings, with none set.
	if err := sniff.Impostor(data); err != nil && !errors.Is(err, sniff.ErrEmpty) {
		return nil, err
	}
	return e.addFile(name, data)
}

// emit writes one line that came from the given line of f.
func (e *expander) emit(f *file, number int, text string) {
	if e.midLine {
		e.out.WriteByte('\n')
	}
	e.out.WriteString(text)
	e.midLine = !strings.HasSuffix(text, "\n")
	s := &e.source
	s.lines++
	if n := len(s.runs); n == 0 || s.runs[n-1].file != f.index || s.runs[n-1].line+s.lines-s.runs[n-1].start != number {
		s.runs = append(s.runs, run{s.lines, f.index, number})
	}
}
