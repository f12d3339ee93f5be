package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/internal/intern"
)

// findBroken reports failed loads, bad references and cycles, each at its cause.
func findBroken(ctx context.Context, src datasource.Connection, g graph, files []string) (findings []finding) {
	strays := findStrays(ctx, src, g, files)
	rings := map[string]bool{}
	for _, name := range slices.Sorted(maps.Keys(g)) {
		n := g[name]
		if _, stray := strays[name]; stray {
			continue // reported for the files that refer to it
		}
		bad := badReferences(name, n, strays)
		if errors.Is(n.err, datasource.ErrInvalidPath) && !slices.ContainsFunc(n.sortedNeeds(), isInvalid) {
			bad = nil // only the error has the path that was refused; what is missing is a stand-in for it
		}
		findings = append(findings, bad...)
		if n.err == nil || len(bad) > 0 && leadsNowhere(n.err) {
			continue
		}
		kind, message := "load_failed", causeOf(n.err, name)
		if errors.Is(n.err, assets.ErrCycle) {
			if ring := g.ringThrough(name); ring != nil {
				way := strings.Join(append(slices.Clone(ring), ring[0]), " -> ")
				if !rings[way] {
					rings[way] = true
					findings = append(findings, newError("cycle", ring[0], "needs itself: "+way, ring[1:]...))
				}
				continue
			}
			// Which member of a ring met the error is a matter of timing, so that is not told.
			needs := n.sortedNeeds()
			if i := slices.IndexFunc(needs, func(to string) bool { return n.needs[to] == required && errors.Is(g[to].err, assets.ErrCycle) }); i >= 0 {
				message = "needs " + needs[i] + ", which failed because of a cycle"
			} else {
				kind = "cycle" // among side files, as with #include
			}
		}
		findings = append(findings, newError(kind, name, message))
	}
	return findings
}

// findStrays returns the names in g that no file has, each with the file that
// was probably meant, or "". It goes by the listing, so that the result is the
// same on a file system that ignores letter case.
func findStrays(ctx context.Context, src datasource.Connection, g graph, files []string) map[string]string {
	listed, byFoldedName := map[string]bool{}, map[string]string{}
	for _, name := range files {
		listed[name], byFoldedName[intern.Fold(name)] = true, name
	}
	strays := map[string]string{}
	for name := range g {
		if listed[name] {
			continue
		}
		if meant, ok := byFoldedName[intern.Fold(name)]; ok {
			strays[name] = meant
		} else if _, err := src.Stat(ctx, name); leadsNowhere(err) { // else it is only hidden
			strays[name] = ""
		}
	}
	return strays
}

// leadsNowhere reports the error of a path that names no file, or that no source may have.
func leadsNowhere(err error) bool {
	return errors.Is(err, fs.ErrNotExist) || errors.Is(err, datasource.ErrInvalidPath)
}

func isInvalid(name string) bool {
	_, err := datasource.CleanPath(name)
	return err != nil
}

// badReferences reports the strays that one file refers to. Some loaders look
// for a file in several folders, so references with one last element count as one.
func badReferences(from string, n *node, strays map[string]string) (findings []finding) {
	missing, found := map[string][]string{}, map[string]string{}
	for _, to := range n.sortedNeeds() {
		if _, stray := strays[to]; stray {
			missing[path.Base(to)] = append(missing[path.Base(to)], to)
		} else if !leadsNowhere(n.err) {
			found[path.Base(to)] = to
		}
	}
	if n.hasSheets {
		foldStandIns(from, missing, found)
	}
	for _, base := range slices.Sorted(maps.Keys(missing)) {
		places := missing[base]
		if i := slices.IndexFunc(places, func(to string) bool { return strays[to] != "" }); i >= 0 {
			findings = append(findings, caseMismatch(from, places[i], strays[places[i]]))
			continue
		}
		f := newError("broken_reference", from, "refers to "+places[0]+", which does not exist", places...)
		if _, err := datasource.CleanPath(places[0]); err != nil {
			f.Message = fmt.Sprintf("refers to %s, an %v", places[0], err)
		} else if len(places) > 1 {
			f.Message += ", nor does " + strings.Join(places[1:], " or ")
		}
		if found[base] != "" {
			f.Severity, f.Kind, f.Related = severityWarning, "found_elsewhere", append(f.Related, found[base])
			f.Message += "; it uses " + found[base]
		}
		findings = append(findings, f)
	}
	return findings
}

func caseMismatch(from, to, meant string) finding {
	message := fmt.Sprintf("refers to %s, but the file is %s; that works only where %s is ignored",
		spell(to, meant), spell(meant, to), difference(to, meant))
	return newError("case_mismatch", from, message, to, meant)
}

// originOf follows an error through the assets that only passed it on.
func originOf(err error) (origin *assets.Error) {
	for errors.As(err, &origin) {
		err = origin.Err
	}
	return origin
}

// causeOf words an asset's error without its own name, which the finding has.
func causeOf(err error, name string) string {
	switch origin := originOf(err); {
	case origin == nil:
		return err.Error()
	case origin.Path != name:
		return fmt.Sprintf("needs %s, which failed: %v", origin.Path, origin.Err)
	default:
		return strings.TrimPrefix(origin.Err.Error(), "read "+name+": ")
	}
}
