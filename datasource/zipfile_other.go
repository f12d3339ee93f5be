//go:build !windows

package datasource

import (
	"io/fs"
	"os"
)

// zipReadsAreCostly says that each read of a zipFile may have to open it.
const zipReadsAreCostly = false

// A zipFile is one version of the file behind a [Zip]. It stays readable after another has taken its name.
type zipFile struct {
	*os.File
	size   int64
	opened fs.FileInfo
}

// openZipFile returns a file that is held once.
func openZipFile(path string) (*zipFile, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	info, err := file.Stat()
	if err != nil {
		file.Close()
		return nil, err
	}
	return &zipFile{file, info.Size(), info}, nil
}

func (f *zipFile) overwritten() bool { return writtenSince(f, f.opened) }

// hold and letGo bracket a run of reads.
func (*zipFile) hold()  {}
func (*zipFile) letGo() {}

// A fileVersion tells whether the file at a path is still the same.
type fileVersion struct{ info fs.FileInfo }

func versionAt(path string) (fileVersion, error) {
	info, err := os.Stat(path)
	return fileVersion{info}, err
}

func (v fileVersion) equal(other fileVersion) bool {
	a, b := v.info, other.info
	return a.Size() == b.Size() && a.ModTime().Equal(b.ModTime()) && os.SameFile(a, b)
}
