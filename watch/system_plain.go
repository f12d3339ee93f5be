//go:build !linux && !darwin && !windows

package watch

import (
	"io/fs"
	"os"
)

const readFlags = os.O_RDONLY

func identityOf(fs.FileInfo) (changeTime int64, inode uint64) { return 0, 0 }
