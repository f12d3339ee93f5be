package gocode

import (
	"context"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"
)

// list asks the go command for packages, with all that they import.
func list(ctx context.Context, dir string, patterns []string) ([]*packages.Package, error) {
	return packages.Load(&packages.Config{
		Context: ctx,
		Dir:     dir,
		Mode:    packages.NeedName | packages.NeedFiles | packages.NeedImports | packages.NeedDeps | packages.NeedModule,
		// Without a C compiler the go command would leave out the files that use cgo. The user's setting comes later, and wins.
		Env: append([]string{"CGO_ENABLED=1"}, os.Environ()...),
	}, patterns...)
}

// locate returns where to run the go command, so that a folder may be in any module, and
// what to ask it for. It spells out "folder/...", for which the go command would skip the
// packages that have files only for other systems.
func locate(pattern string) (dir string, patterns []string, err error) {
	dir, below := strings.CutSuffix(filepath.ToSlash(pattern), "/...")
	if info, err := os.Stat(dir); err != nil || !info.IsDir() {
		return "", []string{pattern}, nil
	}
	if dir, err = filepath.Abs(dir); err != nil || !below {
		return dir, []string{"."}, err
	}
	tree, seen := os.DirFS(dir), map[string]bool{}
	err = fs.WalkDir(tree, ".", func(name string, e fs.DirEntry, err error) error {
		if err != nil || name == "." {
			return err
		}
		ignored := strings.HasPrefix(e.Name(), ".") || strings.HasPrefix(e.Name(), "_")
		if e.IsDir() {
			if _, err := fs.Stat(tree, name+"/go.mod"); err == nil || ignored || e.Name() == "testdata" || e.Name() == "vendor" {
				return fs.SkipDir
			}
		} else if folder := "./" + strings.TrimSuffix(name, e.Name()); !ignored && isProgramFile(name) && !seen[folder] {
			seen[folder], patterns = true, append(patterns, folder)
		}
		return nil
	})
	if patterns == nil && err == nil {
		err = errNoPackages
	}
	return dir, patterns, err
}

func isProgramFile(name string) bool {
	return strings.HasSuffix(name, ".go") && !strings.HasSuffix(name, "_test.go")
}

// excludedFiles returns the files of a package that are for other systems or build tags.
func excludedFiles(pkg *packages.Package) []string {
	return slices.DeleteFunc(slices.Clone(pkg.IgnoredFiles), func(name string) bool { return !isProgramFile(name) })
}

// isOfTheGame reports a package that may hold the game's paths: one that is on the
// developer's disk, or a library that loads through Larder.
func isOfTheGame(pkg *packages.Package) bool {
	m := pkg.Module
	if m == nil || m.Path == larderModule || m.Path == ebitenPackage {
		return false
	}
	return m.Main || m.Replace != nil && m.Replace.Version == "" || pkg.Imports[assetsPackage] != nil || pkg.Imports[ebitenPackage] != nil
}
