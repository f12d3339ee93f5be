package ebitenassets

import (
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"runtime"

	"github.com/larder-go/larder/datasource"
)

// hasFolders is a constant, so that the other platforms link no watcher.
const hasFolders = runtime.GOOS != "js" && runtime.GOOS != "android" && runtime.GOOS != "ios"

func chooseSource(folder string, embedded fs.FS, o Options) (datasource.Connection, error) {
	why := "the folder is switched off"
	if !hasFolders {
		why = "this platform has no folders"
	} else if !o.NoFolder {
		if dir, found := findFolder(folder); found {
			o.Logger.Info("content comes from the folder", "folder", dir, "reload", !o.Manager.NoReload)
			return datasource.OpenDir(dir, nil)
		}
		why = "the folder is neither in the working directory nor beside the program"
	}
	if o.Shipped != nil {
		o.Logger.Info("content comes from the shipped source", "source", o.Shipped, "why", why)
		return o.Shipped, nil
	}
	name := path.Clean(filepath.ToSlash(folder))
	if embedded != nil {
		if info, err := fs.Stat(embedded, name); err == nil && info.IsDir() {
			o.Logger.Info("content comes from the embedded copy", "folder", name, "why", why)
			files, err := fs.Sub(embedded, name)
			return datasource.FromFS(files), err
		}
	}
	return nil, fmt.Errorf("ebitenassets: content %q: %w: %s, and it is not embedded", folder, fs.ErrNotExist, why)
}

func findFolder(folder string) (dir string, found bool) {
	places := []string{folder}
	if program, err := os.Executable(); err == nil && !filepath.IsAbs(folder) {
		places = append(places, filepath.Join(filepath.Dir(program), folder))
	}
	for _, place := range places {
		if info, err := os.Stat(place); err == nil && info.IsDir() {
			dir, err = filepath.Abs(place)
			return dir, err == nil
		}
	}
	return "", false
}
