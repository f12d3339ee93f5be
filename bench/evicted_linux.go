package main

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"golang.org/x/sys/unix"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/loaders"
)

// benchEvicted reads every file of the game from the disk, as the first start after a boot does.
func benchEvicted(s *session) {
	const readers = 32
	dir := s.level().dir
	var names []string
	var sizes []int64
	check(fs.WalkDir(os.DirFS(dir), ".", func(name string, e fs.DirEntry, err error) error {
		if err == nil && e.Type().IsRegular() {
			names, sizes = append(names, name), append(sizes, must(e.Info()).Size())
		}
		return err
	}))
	evict := func() {
		for _, name := range names {
			f := must(os.Open(filepath.Join(dir, name)))
			check(unix.Fadvise(int(f.Fd()), 0, 0, unix.FADV_DONTNEED))
			check(f.Close())
		}
		usedHeap()
	}
	load := folderLoad[[]byte]{dir, names, loaders.Module(), nil, func(_ *assets.Manager, handles []assets.Handle[[]byte]) {
		for i, h := range handles {
			expect(names[i]+": size", int64(len(h.Or(nil))), sizes[i])
		}
	}}
	unix.Sync() // only pages that have been written out can be evicted
	times := inTurn(s.runs, evict, load.contender(), contender{"baseline", func() float64 {
		start := time.Now()
		loadByHand(dir, names, readers, func(data []byte) ([]byte, error) { return data, nil })
		return since(start)
	}})
	work := fmt.Sprintf("%s files of a game, from the disk", formatCount(len(names)))
	s.compare(work, times[0], fmt.Sprintf("errgroup of %d, `os.ReadFile`", readers), times[1], goal{1, 0.8})
}
