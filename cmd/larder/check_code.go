package main

import (
	"context"
	"fmt"

	"github.com/spf13/pflag"

	"github.com/larder-go/larder/cmd/larder/internal/gocode"
)

// codeFlags are the flags of the subcommands that read the game's code.
type codeFlags struct{ patterns, keep []string }

func (f *codeFlags) register(flags *pflag.FlagSet) {
	flags.StringArrayVar(&f.patterns, "code", nil, "read the game's Go packages that match `PATTERN`, such as ./... (repeatable)")
	flags.StringArrayVar(&f.keep, "keep", nil, "count the file, folder or glob `PATH` as used (repeatable)")
}

// readCode returns nil without --code. unusedFlag names the flag that asks for unused files.
func (f *codeFlags) readCode(ctx context.Context, unusedFlag string, findUnused bool) (*gocode.Program, error) {
	switch {
	case findUnused && f.patterns == nil:
		return nil, usageError{fmt.Errorf("%s needs --code, such as --code ./..., to know what the game uses", unusedFlag)}
	case !findUnused && f.keep != nil:
		return nil, usageError{fmt.Errorf("--keep needs %s", unusedFlag)}
	case f.patterns == nil:
		return nil, nil
	}
	code, err := gocode.Read(ctx, f.patterns)
	if err != nil {
		return nil, fmt.Errorf("--code %w", err)
	}
	return code, nil
}

// findInCode reports the packages that do not compile, and the requests that would fail.
func (s *session) findInCode(ctx context.Context, code *gocode.Program, files []string) (findings []finding) {
	report := func(at gocode.Place, f finding) {
		f.Path, f.Line = at.File, at.Line
		findings = append(findings, f)
	}
	for _, fault := range code.Faults {
		report(fault.Place, newError("load_failed", "", "does not compile, so some of its paths may not be checked: "+fault.Message))
	}
	tree := newFileTree(files)
	for _, r := range code.Requests {
		if f, broken := tree.judge(ctx, s.src, r); broken {
			report(r.Place, f)
		} else if err := s.refusalOfExtension(ctx, r, code); err != nil {
			report(r.Place, newError("load_failed", "", fmt.Sprintf("loads %s as %s: %v", r.Path, shortTypeName(r.Type), err), r.Path))
		}
	}
	return findings
}
