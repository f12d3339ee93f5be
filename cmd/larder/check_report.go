package main

import (
	"cmp"
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"
)

// printFindings prints errors first, and returns the number of each severity.
func (a *app) printFindings(findings []finding, asJSON bool) (totals map[string]int) {
	slices.SortStableFunc(findings, func(a, b finding) int {
		return cmp.Or(cmp.Compare(a.Severity, b.Severity), cmp.Compare(a.Path, b.Path), cmp.Compare(a.Line, b.Line))
	})
	totals = map[string]int{}
	for _, found := range findings {
		totals[found.Severity]++
		if asJSON {
			line, _ := encodeLine(found) // strings always encode
			a.stdout.printf("%s", line)
			continue
		}
		place := printable(found.Path)
		if found.Line > 0 {
			place = fmt.Sprintf("%s:%d", place, found.Line)
		}
		a.stdout.printf("%s: %s: %s [%s]\n", found.Severity, place, printableLines(found.Message), found.Kind)
	}
	return totals
}

// describeSkipped returns a line about the files that no loader read, or "".
func describeSkipped(files []string, g graph) string {
	total, byExtension := 0, map[string]int{}
	for _, name := range files {
		if g[name] == nil {
			total++
			byExtension[cmp.Or(strings.ToLower(path.Ext(name)), "no extension")]++
		}
	}
	if total == 0 {
		return ""
	}
	kinds := slices.SortedFunc(maps.Keys(byExtension), func(a, b string) int {
		return cmp.Or(cmp.Compare(byExtension[b], byExtension[a]), cmp.Compare(a, b))
	})
	for i, ext := range kinds {
		kinds[i] = fmt.Sprintf("%s (%d)", printable(ext), byExtension[ext])
	}
	return fmt.Sprintf("Skipped %s that no loader reads: %s.\n", count(total, "file"), strings.Join(kinds, ", "))
}
