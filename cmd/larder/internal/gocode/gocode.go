// Package gocode reads a game's Go packages for the paths that they request, and for the
// strings that could name a file.
//
// It asks the go command only which files make up each package, and checks their types
// itself. So it compiles nothing, and needs neither a C compiler nor C headers.
package gocode

import (
	"cmp"
	"context"
	"fmt"
	"slices"
)

// A Program is what was found in the code. Each list is in the order of places.
type Program struct {
	// Requests are the calls with a constant path, in the packages that the patterns match.
	Requests []Request
	// Strings are the constants, built strings and embed patterns of all the game's packages.
	Strings []String
	// Opaque are the calls whose path has no constant part.
	Opaque []Place
	// Faults has the first error of each package that does not compile.
	Faults []Fault
	// Registered has the types that the game gives a loader of its own.
	Registered map[string]bool
	// Extensions has those that the game names for its own loaders and importers, in lower case.
	Extensions map[string]bool
}

// A Place is a line of a Go file. The file is named from the working directory, with slashes.
type Place struct {
	File string
	Line int
}

func (p Place) String() string { return fmt.Sprintf("%s:%d", p.File, p.Line) }

func (p Place) place() Place { return p }

// A Form is what the path of a request stands for.
type Form int

// The forms of a path.
const (
	File      Form = iota // from the source's root
	Reference             // from the folder of whichever asset is loading, unless it starts with "/"
	Folder
	Glob
)

// A Request is a call of one of Larder's loading functions.
type Request struct {
	Place
	Path string
	Form Form
	// Type is what the file loads as, with its package's whole path, or "" if the call does not say.
	Type string
}

// A String is text that could name files. What only the running game knows is written as a verb of fmt.
type String struct {
	Place
	Text string
	// Listed says that the text is given to a function that searches a folder.
	Listed bool
}

// A Fault is an error in the code, after which it may have been read only in part.
type Fault struct {
	Place
	Message string
}

// Read reads the packages that match the patterns of the go command, and those of the
// game's own that they import. Files that build constraints exclude are read too; tests are not.
func Read(ctx context.Context, patterns []string) (*Program, error) {
	p := &Program{Registered: map[string]bool{}, Extensions: map[string]bool{}}
	for _, pattern := range patterns {
		if err := readPattern(ctx, p, pattern); err != nil {
			return nil, fmt.Errorf("%s: %w", pattern, cmp.Or(ctx.Err(), err))
		}
	}
	p.Requests, p.Strings, p.Opaque, p.Faults = inOrder(p.Requests), inOrder(p.Strings), inOrder(p.Opaque), inOrder(p.Faults)
	return p, nil
}

type placed interface {
	comparable
	place() Place
}

// inOrder also drops repeats, which patterns that overlap give.
func inOrder[T placed](items []T) []T {
	seen := map[T]bool{}
	items = slices.DeleteFunc(items, func(item T) bool {
		repeated := seen[item]
		seen[item] = true
		return repeated
	})
	slices.SortStableFunc(items, func(a, b T) int {
		return cmp.Or(cmp.Compare(a.place().File, b.place().File), cmp.Compare(a.place().Line, b.place().Line))
	})
	return items
}
