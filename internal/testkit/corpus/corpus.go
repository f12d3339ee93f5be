// Package corpus finds the public test files and games that some tests read.
package corpus

import (
	"os"
	"path/filepath"
	"testing"
)

// Dir returns the folder of one set under LARDER_CORPUS, by default
// ../shared/corpus from the repository's root. Without it the test is skipped,
// or fails when LARDER_REQUIRE_ALL is set, as CI does.
func Dir(t testing.TB, set string) string {
	t.Helper()
	root := os.Getenv("LARDER_CORPUS")
	if root == "" {
		root = filepath.Join(repositoryRoot(), "..", "shared", "corpus")
	}
	return existing(t, filepath.Join(root, set), "the test corpus; set LARDER_CORPUS")
}

// Game returns the folder of "pingus" or "supertux" under LARDER_GAMES, where
// each is its Debian data package unpacked. It skips or fails as Dir does.
func Game(t testing.TB, name string) string {
	t.Helper()
	const need = "the unpacked Debian packages pingus-data and supertux-data; set LARDER_GAMES"
	root := os.Getenv("LARDER_GAMES")
	if root == "" {
		Missing(t, need)
	}
	return existing(t, filepath.Join(root, name), need)
}

// Missing skips a test for lack of something, or fails it when LARDER_REQUIRE_ALL is set.
func Missing(t testing.TB, need string) {
	t.Helper()
	if os.Getenv("LARDER_REQUIRE_ALL") != "" {
		t.Fatalf("needs %s", need)
	}
	t.Skipf("needs %s", need)
}

func existing(t testing.TB, dir, need string) string {
	t.Helper()
	if _, err := os.Stat(dir); err != nil {
		Missing(t, need)
	}
	return dir
}

func repositoryRoot() string {
	start, _ := os.Getwd()
	for dir := start; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, ".ci", "run")); err == nil {
			return dir
		}
	}
	return start
}
