package main

import (
	"context"
	"slices"

	"github.com/spf13/cobra"
)

type checkFlags struct {
	sourceFlags
	codeFlags
	json, unused, strict bool
}

func (a *app) checkCommand() *cobra.Command {
	var f checkFlags
	cmd := &cobra.Command{
		Use:   "check SOURCE",
		Short: "Find what would break in the shipped game",
		Long: `Load every file that a loader knows, and exit with status 1 on any error.

Errors:
  load_failed        a file does not load, or Go code does not compile
  broken_reference   a file, or Go code, refers to one that does not exist
  case_mismatch      a reference works only where case or Unicode form is ignored
  name_collision     names differ only by letter case or Unicode form
  cycle              files need each other
Warnings:
  found_elsewhere    a reference works because the loader tried another folder or name
  identical_files    files have the same content
  loader_warning     a loader read a file, but found something amiss
  unused             nothing reaches a file (with --unused)

` + sourceHelp,
		Example: `  larder check content
  larder check game.zip --json
  larder check content --code ./... --unused --strict`,
		Args: arguments("SOURCE"),
		RunE: func(cmd *cobra.Command, args []string) error { return a.check(cmd.Context(), args[0], f) },
	}
	flags := cmd.Flags()
	f.sourceFlags.register(flags)
	f.codeFlags.register(flags)
	flags.BoolVar(&f.json, "json", false, "print a line of JSON for each finding")
	flags.BoolVar(&f.unused, "unused", false, "report the files that nothing reaches from the code; needs --code")
	flags.BoolVar(&f.strict, "strict", false, "exit with status 1 on a warning too")
	return cmd
}

const (
	severityError   = "error"
	severityWarning = "warning"
)

// A finding is one line of "check --json".
type finding struct {
	Severity string   `json:"severity"`
	Kind     string   `json:"kind"`
	Path     string   `json:"path"`
	Related  []string `json:"related"` // the other files concerned
	Message  string   `json:"message"`
	Line     int      `json:"line,omitempty"` // where Path is a Go file
}

func newError(kind, path, message string, related ...string) finding {
	return finding{Severity: severityError, Kind: kind, Path: path, Related: append([]string{}, related...), Message: message}
}

func newWarning(kind, path, message string, related ...string) finding {
	f := newError(kind, path, message, related...)
	f.Severity = severityWarning
	return f
}

func (a *app) check(ctx context.Context, location string, f checkFlags) error {
	code, err := f.readCode(ctx, "--unused", f.unused)
	if err != nil {
		return err
	}
	// A cached value brings back neither its loader's warnings nor its dependencies.
	f.decodeAll = f.strict || f.unused
	s, err := a.openSession(ctx, location, f.sourceFlags)
	if err != nil {
		return err
	}
	defer s.close()
	warnings := a.collectWarnings(s.manager)
	files, problems, err := s.allFiles(ctx)
	if err != nil {
		return err
	}
	loadable := s.loadable(ctx, files)
	g, err := s.buildGraph(ctx, loadable, failureOrUnplayable(ctx))
	if err != nil {
		return err
	}
	broken := findBroken(ctx, s.src, g, files)
	identical, unreadable := findIdentical(ctx, s.src, files)
	findings := slices.Concat(broken, findCollisions(files), identical, warnings.findings(g, broken))
	for _, p := range slices.Concat(problems, unreadable) {
		if g[p.path] == nil {
			findings = append(findings, newError("load_failed", p.path, p.err.Error()))
		}
	}
	if code != nil {
		findings = append(findings, s.findInCode(ctx, code, files)...)
	}
	var unsure error // why the unused files are not known; the other findings are still of use
	if f.unused {
		var unused []string
		unused, unsure = a.findUnused(ctx, s, survey{location, files, g, code, f.keep})
		for _, name := range unused {
			findings = append(findings, newWarning("unused", name, "nothing in the code or in a used file names it"))
		}
	}
	if err := ctx.Err(); err != nil {
		return err
	}

	totals := a.printFindings(findings, f.json)
	if hits := s.manager.Stats().CacheHits; hits > 0 && !f.json {
		a.stdout.printf("The cache gave %s, whose loaders did not run and so gave no warnings; --strict runs them.\n", count(int(hits), "value"))
	}
	if !f.json {
		a.stdout.printf("%sChecked %s, %d of them assets: %s, %s.\n", describeSkipped(files, g), count(len(files), "file"), len(loadable),
			count(totals[severityError], "error"), count(totals[severityWarning], "warning"))
	}
	if unsure != nil {
		return unsure
	}
	if totals[severityError] > 0 || f.strict && totals[severityWarning] > 0 {
		return errReported
	}
	return nil
}
