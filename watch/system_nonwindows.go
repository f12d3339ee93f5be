//go:build !windows

package watch

import "os"

// handlesHinder says that a file or folder that is open can make another program's save fail.
const handlesHinder = false

func (w *Watcher) factsOf(it item) (facts, error) {
	info, err := w.stat(it)
	if err != nil {
		return facts{looked: true}, err
	}
	f := facts{looked: true, exists: true, mode: info.Mode(), size: info.Size(), modTime: info.ModTime().UnixNano()}
	f.changeTime, f.inode = identityOf(info)
	return f, nil
}

func openPath(path string) (*os.File, error) { return os.OpenFile(path, readFlags, 0) }
