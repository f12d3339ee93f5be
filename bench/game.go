package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"strings"
)

const gamePackage = "supertux-data"

// level is some files under one folder.
type level struct {
	dir   string
	names []string
}

func (s *session) level() level {
	if s.game == "" {
		s.game = must(fetchGame())
	}
	return findLevel(s.game)
}

func findLevel(dir string) level {
	l := findFiles(dir, ".png")
	if len(l.names) == 0 {
		check(fmt.Errorf("there are no PNG files under %s", dir))
	}
	return l
}

func findFiles(dir, extension string) level {
	l := level{dir: dir}
	check(fs.WalkDir(os.DirFS(dir), ".", func(name string, e fs.DirEntry, err error) error {
		if err != nil {
			return fmt.Errorf("%s: %w", dir, err)
		}
		if !e.IsDir() && strings.EqualFold(path.Ext(name), extension) {
			l.names = append(l.names, name)
		}
		return nil
	}))
	return l
}

func fetchGame() (string, error) { return fetchPackage(gamePackage) }

// fetchPackage unpacks a Debian package into the user's cache folder, once. It needs no root.
func fetchPackage(name string) (string, error) {
	cache, err := os.UserCacheDir()
	if err != nil {
		return "", err
	}
	cache = filepath.Join(cache, "larder-bench")
	game := filepath.Join(cache, name)
	if _, err := os.Stat(game); err == nil {
		return game, nil
	}
	if err := os.MkdirAll(cache, 0o755); err != nil {
		return "", err
	}
	work, err := os.MkdirTemp(cache, "fetch-")
	if err != nil {
		return "", err
	}
	defer os.RemoveAll(work)

	if err := runIn(work, "apt-get", "download", name); err != nil {
		return "", fmt.Errorf("%w\nRun apt-get update first, or give any folder of PNG files with -dir", err)
	}
	files, _ := fs.Glob(os.DirFS(work), "*.deb")
	if len(files) != 1 {
		return "", errors.New("apt-get download left no package")
	}
	if err := runIn(work, "dpkg", "-x", files[0], "unpacked"); err != nil {
		return "", err
	}
	return game, os.Rename(filepath.Join(work, "unpacked"), game)
}

func runIn(dir, program string, args ...string) error {
	cmd := exec.Command(program, args...)
	cmd.Dir = dir
	if out, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("%s: %w\n%s", cmd, err, out)
	}
	return nil
}
