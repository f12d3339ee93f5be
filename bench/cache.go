package main

import (
	"fmt"
	"hash/maphash"
	"image"
	"io/fs"
	"os"
	"path/filepath"
	"unsafe"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/loaders/audio"
	"github.com/larder-go/larder/loaders/images"
)

// benchCache measures what the decoded cache saves at start-up, for each kind of file that the game has.
func benchCache(s *session) {
	dir := s.level().dir
	pixels := func(m *image.RGBA) []byte { return m.Pix }
	compareCached(s, "PNG", findFiles(dir, ".png"), images.Module(), pixels)
	compareCached(s, "JPEG", findFiles(dir, ".jpg"), images.Module(), pixels)

	sounds := findFiles(dir, ".ogg")
	var short []string
	for _, name := range sounds.names {
		if must(os.Stat(filepath.Join(dir, name))).Size() < 200<<10 { // music is streamed, not decoded whole
			short = append(short, name)
		}
	}
	compareCached(s, "Vorbis", level{dir, short}, audio.Module(), func(s *audio.Sound) []byte {
		return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(s.Samples))), 4*len(s.Samples))
	})
}

func compareCached[T any](s *session, format string, l level, module assets.Module, bytesOf func(T) []byte) {
	if len(l.names) == 0 {
		return
	}
	cache := must(os.MkdirTemp(s.scratch, "cache"))
	defer os.RemoveAll(cache)
	seed, sums, hits := maphash.MakeSeed(), map[string]uint64{}, int64(0)
	plain := folderLoad[T]{l.dir, l.names, module, nil, func(m *assets.Manager, handles []assets.Handle[T]) {
		hits = m.Stats().CacheHits
		for _, h := range handles {
			value, _ := h.Get()
			sum := maphash.Bytes(seed, bytesOf(value))
			if first, ok := sums[h.Path()]; ok {
				expect(h.Path()+": checksum", sum, first)
			}
			sums[h.Path()] = sum
		}
	}}
	cached := plain
	cached.options = &assets.Options{CacheDir: cache}
	freshHeap()
	_, first := cached.run()
	times := inTurn(s.runs, freshHeap, plain.contender(), cached.contender())
	work := fmt.Sprintf("%s %s files", formatCount(len(l.names)), format)
	s.compare(work+" at start-up, with `CacheDir`", times[1], "Larder without it", times[0], goal{})
	s.note(work+" with `CacheDir`: first run until closed; files stored; their size",
		fmt.Sprintf("%s; %s; %s", formatTime(first), formatCount(int(hits)), formatBytes(folderSize(cache))), "")
}

func folderSize(dir string) (size int64) {
	check(filepath.WalkDir(dir, func(_ string, e fs.DirEntry, err error) error {
		if err == nil && !e.IsDir() {
			size += must(e.Info()).Size()
		}
		return err
	}))
	return size
}
