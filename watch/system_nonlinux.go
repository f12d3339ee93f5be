//go:build !linux

package watch

func adviceFor(err error) string { return generalAdvice(err) }

// scanLinks returns a folder's entries that may be links, and counts all of them.
func scanLinks(dir string) (links map[string]bool, entries int, err error) {
	listed, err := readDir(dir, -1)
	links = map[string]bool{}
	for _, e := range listed {
		if e.Type()&linkModes != 0 {
			links[e.Name()] = true
		}
	}
	return links, len(listed), err
}
