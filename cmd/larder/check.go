package main

import (
	"cmp"
	"context"
	"slices"

	"github.com/spf13/cobra"
)

type checkFlags struct {
	sourceFlags
	json bool
}

func (a *app) checkCommand() *cobra.Command {
	var f checkFlags
	cmd := &cobra.Command{
		Use:   "check SOURCE",
		Short: "Find what would break in the shipped game",
		Long: `Load every file that a loader knows, and exit with status 1 on any error.

Errors:
  load_failed        a file does not load
  broken_reference   a file refers to one that does not exist
  case_mismatch      a reference works only where case or Unicode form is ignored
  name_collision     names differ only by letter case or Unicode form
  cycle              files need each other
Warnings:
  found_elsewhere    a reference works because the loader tried another folder or name
  identical_files    files have the same content

` + sourceHelp,
		Example: `  larder check content
  larder check game.zip --json`,
		Args: arguments("SOURCE"),
		RunE: func(cmd *cobra.Command, args []string) error { return a.check(cmd.Context(), args[0], f) },
	}
	f.register(cmd.Flags())
	cmd.Flags().BoolVar(&f.json, "json", false, "print a line of JSON for each finding")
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
}

func newError(kind, path, message string, related ...string) finding {
	return finding{severityError, kind, path, append([]string{}, related...), message}
}

func (a *app) check(ctx context.Context, location string, f checkFlags) error {
	s, err := a.openSession(ctx, location, f.sourceFlags)
	if err != nil {
		return err
	}
	defer s.close()
	files, problems, err := s.allFiles(ctx)
	if err != nil {
		return err
	}
	loadable := s.loadable(files)
	g, err := s.buildGraph(ctx, loadable, failureOrUnplayable(ctx))
	if err != nil {
		return err
	}
	identical, unreadable := findIdentical(ctx, s.src, files)
	findings := slices.Concat(findBroken(ctx, s.src, g, files), findCollisions(files), identical)
	if err := ctx.Err(); err != nil {
		return err
	}
	for _, p := range slices.Concat(problems, unreadable) {
		if g[p.path] == nil {
			findings = append(findings, newError("load_failed", p.path, p.err.Error()))
		}
	}
	slices.SortStableFunc(findings, func(a, b finding) int {
		return cmp.Or(cmp.Compare(a.Severity, b.Severity), cmp.Compare(a.Path, b.Path))
	})

	totals := map[string]int{}
	for _, found := range findings {
		totals[found.Severity]++
		if f.json {
			line, _ := encodeLine(found) // strings always encode
			a.stdout.printf("%s", line)
		} else {
			a.stdout.printf("%s: %s: %s [%s]\n", found.Severity, printable(found.Path), printableLines(found.Message), found.Kind)
		}
	}
	if !f.json {
		a.stdout.printf("Checked %s, %d of them assets: %s, %s.\n", count(len(files), "file"), len(loadable),
			count(totals[severityError], "error"), count(totals[severityWarning], "warning"))
	}
	if totals[severityError] > 0 {
		return errReported
	}
	return nil
}
