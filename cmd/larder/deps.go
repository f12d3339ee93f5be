package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/larder-go/larder/assets"

	"github.com/larder-go/larder/datasource"
)

type depsFlags struct {
	sourceFlags
	reverse, dot bool
}

func (a *app) depsCommand() *cobra.Command {
	var f depsFlags
	cmd := &cobra.Command{
		Use:   "deps SOURCE PATH",
		Short: "Show what an asset needs, or what needs it",
		Long: `Load the asset at PATH and show the files that it needs, and those that they
need. With --reverse, load the whole source and show the files that need PATH.

` + sourceHelp,
		Example: `  larder deps content maps/forest.tmx
  larder deps content tiles/grass.png --reverse
  larder deps content models/ship.gltf --dot | dot -Tsvg > ship.svg`,
		Args: arguments("SOURCE", "PATH"),
		RunE: func(cmd *cobra.Command, args []string) error { return a.deps(cmd.Context(), args[0], args[1], f) },
	}
	flags := cmd.Flags()
	f.register(flags)
	flags.BoolVarP(&f.reverse, "reverse", "r", false, "show what needs PATH")
	flags.BoolVar(&f.dot, "dot", false, "print a graph in the DOT language of Graphviz")
	return cmd
}

func (a *app) deps(ctx context.Context, location, given string, f depsFlags) error {
	root, err := datasource.CleanPath(given)
	if err != nil {
		return fmt.Errorf("%s: %w", given, err)
	}
	s, err := a.openSession(ctx, location, f.sourceFlags)
	if err != nil {
		return err
	}
	defer s.close()

	files := []string{root}
	if f.reverse {
		all, problems, err := s.allFiles(ctx)
		if err != nil {
			return err
		}
		for _, p := range problems {
			a.stderr.printf("larder: not searched: %s\n", printableError(p.err))
		}
		files = s.loadable(ctx, all)
	}
	g, err := s.buildGraph(ctx, files, assets.AnyHandle.Err)
	if err != nil {
		return err
	}
	view := newDepsView(a.stdout, g, func(name string) error {
		if _, err := s.src.Stat(ctx, name); errors.Is(err, fs.ErrNotExist) {
			return err
		}
		return nil
	})

	failure := g.node(root).err
	if f.reverse {
		view.graph, failure = g.reversed(), view.absence(root)
	}
	switch {
	case failure != nil && len(view.graph[root].needs) == 0: // the error says it all
	case f.dot:
		view.printDOT(root, f.reverse)
	default:
		view.printTree(root, required, "", "")
	}
	return failure
}

// A depsView prints the part of a graph that one file leads to.
type depsView struct {
	out     *stream
	graph   graph
	absence func(name string) error // nil if the file exists
	shown   map[string]bool
	open    map[string]bool // the way from the root to the file being printed
}

func newDepsView(out *stream, g graph, absence func(name string) error) *depsView {
	return &depsView{out: out, graph: g, absence: absence, shown: map[string]bool{}, open: map[string]bool{}}
}

var relationNotes = map[relation]string{linked: "link", sideFile: "side file"}

// trouble says in a word what is wrong with a file, if anything.
func (v *depsView) trouble(name string) string {
	switch {
	case v.absence(name) != nil:
		return "missing"
	case v.graph[name].err != nil:
		return "failed"
	}
	return ""
}

func (v *depsView) printTree(name string, how relation, branch, indent string) {
	n := v.graph[name]
	notes := []string{relationNotes[how], v.trouble(name)}
	if v.open[name] {
		notes = append(notes, "cycle")
	} else if v.shown[name] && len(n.needs) > 0 {
		notes = append(notes, "see above")
	}
	line := branch + printable(name)
	if notes = slices.DeleteFunc(notes, func(note string) bool { return note == "" }); len(notes) > 0 {
		line += " (" + strings.Join(notes, ", ") + ")"
	}
	v.out.printf("%s\n", line)
	if v.shown[name] {
		return
	}

	v.shown[name], v.open[name] = true, true
	for i, next := range n.sortedNeeds() {
		if i < len(n.needs)-1 {
			v.printTree(next, n.needs[next], indent+"├── ", indent+"│   ")
		} else {
			v.printTree(next, n.needs[next], indent+"└── ", indent+"    ")
		}
	}
	v.open[name] = false
}

// printDOT draws each arrow from a file to one that it needs, whichever way the graph was walked.
func (v *depsView) printDOT(root string, reverse bool) {
	styles := map[relation]string{linked: " [style=dashed]", sideFile: " [style=dotted]"}
	v.out.printf("digraph deps {\n  rankdir=LR;\n  node [shape=box];\n")
	v.shown[root] = true
	for queue := []string{root}; len(queue) > 0; queue = queue[1:] {
		name, n := queue[0], v.graph[queue[0]]
		if trouble := v.trouble(name); trouble != "" {
			v.out.printf("  %s [color=red, xlabel=%s];\n", quoteDOT(name), trouble)
		} else {
			v.out.printf("  %s;\n", quoteDOT(name))
		}
		for _, next := range n.sortedNeeds() {
			from, to := name, next
			if reverse {
				from, to = to, from
			}
			v.out.printf("  %s -> %s%s;\n", quoteDOT(from), quoteDOT(to), styles[n.needs[next]])
			if !v.shown[next] {
				v.shown[next] = true
				queue = append(queue, next)
			}
		}
	}
	v.out.printf("}\n")
}

var dotEscapes = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "&", "&amp;")

func quoteDOT(name string) string { return `"` + dotEscapes.Replace(printable(name)) + `"` }
