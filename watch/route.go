package watch

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
)

// maxLinks ends a ring of symbolic links where Linux does.
const maxLinks = 40

var errLinkUnseen = errors.New("this system has no event for a symbolic link that is changed")

// A route is the way from the top of the file system to a folder, or through a
// linked file to its target: every entry that the system passes in resolving the
// name. It holds until one of those entries is rebound.
type route struct {
	folder *folder
	base   string // of the linked file; "" for the folder itself
	steps  []step
	// end is the folder reached, or for a link the one that holds its last step.
	// It is nil if the way breaks off before that.
	end *place
}

type step struct {
	place *place
	entry string
}

// endsAt reports whether s is the target of a linked file.
func (r *route) endsAt(s step) bool {
	return r.base != "" && r.end != nil && r.steps[len(r.steps)-1] == s
}

// follow resolves a released route, watching each folder before it looks inside.
// It fails only if a watch that is needed cannot be had.
func (t *placeTable) follow(r *route, root string, confined bool) error {
	k := walker{table: t, route: r}
	if !k.walk(root, false) {
		return k.err
	}
	k.root = k.at
	if confined {
		k.floor = k.at
	}
	for element := range strings.SplitSeq(r.folder.name, "/") {
		if !k.walk(element, false) {
			return k.err
		}
	}
	if r.base != "" {
		k.walk(r.base, true)
		return k.err
	}
	p, err := t.watch(k.root, k.at, true)
	if p != nil {
		r.end = p
		p.folders = append(p.folders, r.folder)
	}
	if r.willHearOf(err) {
		return nil
	}
	return err
}

// willHearOf reports whether err says that a folder has gone whose return an earlier step will show.
// No step comes before a drive that was unplugged, or a share.
func (r *route) willHearOf(err error) bool { return isVanished(err) && len(r.steps) > 0 }

// isVanished reports an error that only says that a file or folder is gone.
func isVanished(err error) bool {
	return errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR)
}

// A walker resolves a path as the system does, recording the steps in a route.
type walker struct {
	table *placeTable
	route *route
	at    string // the folder reached, as a path without links
	floor string // if set, the folder that must not be left
	root  string // once it has been reached, as a path without links
	links int
	err   error
}

// walk moves along path, whose last element is a file if toFile is set. It
// reports whether it got to the end.
func (k *walker) walk(path string, toFile bool) bool {
	volume := filepath.VolumeName(path)
	path = path[len(volume):]
	if volume != "" || path != "" && os.IsPathSeparator(path[0]) {
		if k.floor != "" {
			return false
		}
		if volume == "" {
			volume = filepath.VolumeName(k.at)
		}
		k.at = volume + string(filepath.Separator)
	}
	elements := slices.DeleteFunc(strings.Split(filepath.ToSlash(path), "/"), func(e string) bool { return e == "" || e == "." })
	for i, element := range elements {
		last := i == len(elements)-1
		if element != ".." {
			if !k.enter(element, last, last && toFile) {
				return false
			}
		} else if k.at == k.floor {
			return false
		} else {
			k.at = filepath.Dir(k.at)
		}
	}
	return true
}

func (k *walker) enter(entry string, last, isFile bool) bool {
	path := filepath.Join(k.at, entry)
	// fsnotify may open every file of a watched folder, so spare the likes of the home folder.
	if !last && !k.table.backend.exact() && modeOf(path).Type() == fs.ModeDir {
		k.at = path
		return true
	}
	p, err := k.table.watch(k.root, k.at, isFile)
	if err != nil {
		if errors.Is(err, fs.ErrPermission) && k.root == "" && modeOf(path).Type() == fs.ModeDir {
			k.at = path // a folder above the root may be open only for passing through
			return true
		}
		if !k.route.willHearOf(err) {
			k.err = err
		}
		return false
	}
	mode := modeOf(path)
	p.cross(entry, mode, k.route)
	if mode&linkModes != 0 {
		// Links above the root, such as macOS's /tmp and /var, are not worth polling for.
		if k.table.quirks.opensEntries && (k.root != "" || last) {
			k.err = errLinkUnseen
			return false
		}
		if target, err := os.Readlink(path); err == nil {
			k.links++
			return k.links <= maxLinks && k.walk(target, isFile)
		}
	}
	if isFile {
		k.route.end = p
	}
	k.at = path
	return isFile || mode.IsDir()
}

// modeOf returns zero for what is missing.
func modeOf(path string) fs.FileMode {
	info, err := os.Lstat(path)
	if err != nil {
		return 0
	}
	return info.Mode()
}
