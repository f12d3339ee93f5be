package main

import (
	"fmt"
	"log/slog"
	"maps"
	"path"
	"slices"
	"strings"
	"sync"

	"github.com/larder-go/larder/assets"
)

// loaderWarnings are all that the loaders of a manager have warned of.
type loaderWarnings struct {
	mu  sync.Mutex
	all []assets.Warning
}

// collectWarnings takes the loaders' warnings out of the log, unless --log asks for them.
func (a *app) collectWarnings(m *assets.Manager) *loaderWarnings {
	if a.logLevels == "" {
		a.logs.SetLevel("module", slog.LevelError)
	}
	w := new(loaderWarnings)
	m.ObserveWarnings(func(warning assets.Warning) {
		w.mu.Lock()
		defer w.mu.Unlock()
		w.all = append(w.all, warning)
	})
	return w
}

// findings has one for each cause, however often and as whatever types a file was
// loaded, and however many assets read it. It has none for what broken tells already.
func (w *loaderWarnings) findings(g graph, broken []finding) (findings []finding) {
	told := map[string][]string{}
	for _, f := range broken {
		if f.Kind != "cycle" {
			told[f.Path] = append(told[f.Path], f.Related...)
		}
	}
	type cause struct{ path, message string }
	readers := map[cause][]string{}
	w.mu.Lock()
	defer w.mu.Unlock()
	for _, warning := range w.all {
		if slices.ContainsFunc(warning.Attrs, func(a slog.Attr) bool { return fileIn(a, told[warning.Path]) != "" }) {
			continue
		}
		at, details := faultyFile(warning, g[warning.Path])
		c := cause{at, warning.Message + describeAttrs(details)}
		readers[c] = append(readers[c], warning.Path)
	}
	byMessage := func(a, b cause) int { return strings.Compare(a.message, b.message) }
	for _, c := range slices.SortedFunc(maps.Keys(readers), byMessage) {
		others := slices.DeleteFunc(slices.Compact(slices.Sorted(slices.Values(readers[c]))), func(name string) bool { return name == c.path })
		findings = append(findings, newWarning("loader_warning", c.path, c.message, others...))
	}
	return findings
}

// faultyFile returns the side file that a warning is about, or else the asset's own, and the other attributes.
func faultyFile(w assets.Warning, n *node) (name string, details []slog.Attr) {
	if n == nil {
		return w.Path, w.Attrs
	}
	read := append(slices.DeleteFunc(n.sortedNeeds(), func(to string) bool { return n.needs[to] != sideFile }), w.Path)
	for i, attr := range w.Attrs {
		if name := fileIn(attr, read); name != "" && (attr.Key == "file" || attr.Key == "library") {
			return name, slices.Delete(slices.Clone(w.Attrs), i, i+1)
		}
	}
	return w.Path, w.Attrs
}

// fileIn returns the one of names that an attribute holds, or "". Loaders give a
// reference as it was written, so the last element is enough.
func fileIn(attr slog.Attr, names []string) string {
	written := strings.ReplaceAll(attr.Value.String(), `\`, "/")
	if slices.Contains(names, written) {
		return written
	}
	if i := slices.IndexFunc(names, func(name string) bool { return path.Base(name) == path.Base(written) }); i >= 0 {
		return names[i]
	}
	return ""
}

func describeAttrs(attrs []slog.Attr) string {
	if len(attrs) == 0 {
		return ""
	}
	var parts []string
	for _, attr := range attrs {
		parts = append(parts, fmt.Sprintf("%s: %v", attr.Key, attr.Value.Resolve()))
	}
	return " (" + strings.Join(parts, ", ") + ")"
}
