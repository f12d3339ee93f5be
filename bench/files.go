package main

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"time"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/loaders"
)

const smallFileSize = 1024

func smallContent(name string) []byte {
	return bytes.Repeat([]byte(name), smallFileSize/len(name)+1)[:smallFileSize]
}

// spreadNames names n files, folder by folder.
func spreadNames(n, folders int) []string {
	names := make([]string, n)
	for i := range names {
		names[i] = fmt.Sprintf("d%03d/f%07d.bin", i/(n/folders), i)
	}
	return names
}

// smallFiles writes n files into 100 folders under a new one.
func (s *session) smallFiles(n int) (dir string, names []string) {
	dir, names = must(os.MkdirTemp(s.scratch, "")), spreadNames(n, 100)
	for i, name := range names {
		if i%(n/100) == 0 {
			check(os.Mkdir(filepath.Dir(filepath.Join(dir, name)), 0o755))
		}
		check(os.WriteFile(filepath.Join(dir, name), smallContent(name), 0o644))
	}
	return dir, names
}

func benchSmallFiles(s *session) {
	dir, names := s.smallFiles(50_000)
	defer os.RemoveAll(dir)
	load := folderLoad[[]byte]{dir, names, loaders.Module(), nil, func(_ *assets.Manager, handles []assets.Handle[[]byte]) {
		for i, h := range handles {
			expect(names[i]+" has its content", bytes.Equal(h.Or(nil), smallContent(names[i])), true)
		}
	}}
	times := inTurn(s.runs, usedHeap,
		contender{"larder", func() float64 {
			_, whole := load.run()
			return whole
		}},
		contender{"baseline", func() float64 {
			start := time.Now()
			loadByHand(dir, names, runtime.GOMAXPROCS(0), func(data []byte) ([]byte, error) { return data, nil })
			return since(start)
		}},
	)
	s.compare("50,000 files of 1 KiB, with `New` and `Close`", times[0], "errgroup, `os.ReadFile`", times[1], goal{0.8, 0.55})
}
