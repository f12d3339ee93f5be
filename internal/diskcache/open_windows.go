package diskcache

import (
	"os"

	"github.com/larder-go/larder/internal/winfile"
)

// openEntry lets another process evict the entry meanwhile, and succeeds while one is renaming it into place.
func openEntry(path string) (*os.File, error) { return winfile.Open(path) }
