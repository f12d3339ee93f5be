package modeltest

import "strings"

// An expectation is what a fresh load of a file would give.
type expectation struct {
	text  string
	fails bool
	// unsure is set on and above a ring that a link or an optional dependency is
	// part of: which member fails depends on which closed it.
	unsure bool
	// didWithout is set at and above a failed optional dependency. An asset that
	// had that dependency keeps its last good value instead.
	didWithout bool
}

func (r *replayer) content(name string) (string, bool) {
	if text, ok := r.modFiles[name]; ok && r.mounted {
		return text, true
	}
	text, ok := r.baseFiles[name]
	return text, ok
}

// reaches reports a path of at least one reference, of the given kinds, between two files.
func (r *replayer) reaches(from, to, kinds string, seen map[string]bool) bool {
	text, _ := r.content(from)
	for word := range strings.FieldsSeq(text) {
		if next := word[1:]; strings.Contains(kinds, word[:1]) && !seen[next] {
			if seen[next] = true; next == to || r.reaches(next, to, kinds, seen) {
				return true
			}
		}
	}
	return false
}

func (r *replayer) expect(name string) (e expectation) {
	text, exists := r.content(name)
	if !exists || !r.registered[isOdd(name)] || r.reaches(name, name, "+&", map[string]bool{}) {
		return expectation{fails: true}
	}
	if r.reaches(name, name, "+&?@", map[string]bool{}) {
		return expectation{unsure: true}
	}
	for word := range strings.FieldsSeq(text) {
		switch target := word[1:]; word[0] {
		case '+', '?', '&':
			dep := r.expect(target)
			e.unsure, e.didWithout = e.unsure || dep.unsure, e.didWithout || dep.didWithout || dep.fails
			e.unsure = e.unsure || dep.didWithout && word[0] == '?' // it may have been handed that error
			if dep.fails && word[0] != '?' {
				return expectation{fails: true}
			} else if !dep.fails && word[0] != '&' {
				e.text += "(" + dep.text + ")"
			}
		case '<':
			side, ok := r.content(target)
			if !ok {
				return expectation{fails: true}
			}
			e.text += "[" + side + "]"
		case '!':
			return expectation{fails: true}
		case '@', '^':
		default:
			e.text += word
		}
	}
	return e
}

// checkUnmixed checks that a published value rests on one version of each dependency and side file.
func (r *replayer) checkUnmixed(top *doc) {
	deps, sides := map[string]*doc{}, map[string]string{}
	for queue := []*doc{top}; len(queue) > 0; queue = queue[1:] {
		for name, dep := range queue[0].deps {
			if other := deps[name]; other == nil {
				deps[name], queue = dep, append(queue, dep)
			} else if other != dep {
				r.fault("%q mixes two versions of %s", top.text, name)
			}
		}
		for name, text := range queue[0].sides {
			// A manual asset is meant to lag behind its files.
			if other, ok := sides[name]; ok && other != text && !r.script.manual {
				r.fault("%q mixes two contents of %s", top.text, name)
			}
			sides[name] = text
		}
	}
}
