//go:build native

package main

import (
	"bytes"
	"fmt"
	"image"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"testing/fstest"
	"time"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/bench/native"
	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/loaders/images"
)

const photoPackage = "mate-backgrounds"

func init() {
	onRequest = append(onRequest, benchmark{"jpeg", benchJPEG}, benchmark{"jpeg-cores", benchJPEGCores},
		benchmark{"spng", benchSPNG}, benchmark{"webp", benchWebP})
}

func benchJPEG(s *session) {
	baseline, progressive := photographs()
	progressive = slices.DeleteFunc(progressive, func(file []byte) bool { return len(file) > 2<<20 }) // larger copies of another
	g := goal{1.5, 1}
	s.comparePictures("JPEG, %d baseline photographs", baseline, "libjpeg-turbo", native.JPEG, g)
	s.comparePictures("JPEG, %d progressive photographs", progressive, "libjpeg-turbo", native.JPEG, g)
	s.comparePictures("JPEG, the game's %d files", readAllOfType(s.level().dir, ".jpg"), "libjpeg-turbo", native.JPEG, g)
}

func benchJPEGCores(s *session) {
	baseline, progressive := photographs()
	for i, files := range [][][]byte{baseline, progressive} {
		largest := [][]byte{slices.MaxFunc(files, func(a, b []byte) int { return len(a) - len(b) })}
		with := func(name string, workers int) contender {
			return contender{name, func() float64 { return loadPictures(largest, workers).clock }}
		}
		times := inTurn(s.runs, usedHeap, with("larder", runtime.GOMAXPROCS(0)), with("baseline", 1))
		kind := [...]string{"baseline", "progressive"}[i]
		s.compare(fmt.Sprintf("One %s JPEG of %s, by the clock", kind, formatBytes(int64(len(largest[0])))), times[0], "one worker", times[1], goal{})
	}
}

func benchSPNG(s *session) {
	s.comparePictures("PNG, %d of the game's files", everyNth(4, readAllOfType(s.level().dir, ".png")), "libspng", native.PNG, goal{0.3, 0.2})
}

// benchWebP has libwebp encode the game's pictures, as the game has no WebP files.
func benchWebP(s *session) {
	encode := func(files [][]byte, lossless bool) (encoded [][]byte) {
		for _, m := range loadPictures(files, 1).pictures {
			encoded = append(encoded, native.EncodeWebP(m, lossless))
		}
		return encoded
	}
	dir := s.level().dir
	s.comparePictures("WebP, %d lossy files", encode(readAllOfType(dir, ".jpg"), false), "libwebp", native.WebP, goal{})
	s.comparePictures("WebP, %d lossless files", encode(everyNth(40, readAllOfType(dir, ".png")), true), "libwebp", native.WebP, goal{})
}

func photographs() (baseline, progressive [][]byte) {
	for _, file := range readAllOfType(must(fetchPackage(photoPackage)), ".jpg") {
		// The picture's frame header is the last; one before it is a thumbnail's.
		if bytes.LastIndex(file, []byte{0xff, 0xc2}) > bytes.LastIndex(file, []byte{0xff, 0xc0}) {
			progressive = append(progressive, file)
		} else {
			baseline = append(baseline, file)
		}
	}
	return baseline, progressive
}

func readAllOfType(dir, extension string) (files [][]byte) {
	check(filepath.WalkDir(dir, func(path string, e fs.DirEntry, err error) error {
		if err == nil && e.Type().IsRegular() && filepath.Ext(path) == extension {
			files = append(files, must(os.ReadFile(path)))
		}
		return err
	}))
	if files == nil {
		check(fmt.Errorf("there are no %s files under %s", extension, dir))
	}
	return files
}

func everyNth(n int, files [][]byte) (some [][]byte) {
	for group := range slices.Chunk(files, n) {
		some = append(some, group[0])
	}
	return some
}

type pictureLoad struct {
	pictures         []*image.NRGBA
	clock, processor float64
}

// loadPictures loads files from memory, through a manager.
func loadPictures(files [][]byte, workers int) (l pictureLoad) {
	folder := fstest.MapFS{}
	for i, file := range files {
		folder[fmt.Sprintf("%06d.png", i)] = &fstest.MapFile{Data: file} // the content chooses the format
	}
	names := slices.Sorted(maps.Keys(folder))
	m := must(assets.New(datasource.FromFS(folder), &assets.Options{Workers: workers}))
	check(m.Install(images.Module()))

	start, before := time.Now(), processorTime()
	handles := loadAll[*image.NRGBA](m, names)
	l.clock, l.processor = since(start), processorTime()-before

	for _, h := range handles {
		l.pictures = append(l.pictures, h.Or(nil))
	}
	check(m.Close())
	return l
}

// comparePictures times Larder's whole loads, on one worker, against a peer that only
// decodes, into memory that is ready for it. The two must give the same pixels.
func (s *session) comparePictures(work string, files [][]byte, peerName string, peer func(pixels, data []byte) bool, g goal) {
	var outputs [][]byte
	for i, m := range loadPictures(files, 1).pictures {
		outputs = append(outputs, make([]byte, len(m.Pix)))
		expect(fmt.Sprintf("file %d has the pixels of %s", i, peerName), peer(outputs[i], files[i]) && bytes.Equal(outputs[i], m.Pix), true)
	}
	times := inTurn(s.runs, usedHeap,
		contender{"larder", func() float64 { return loadPictures(files, 1).processor }},
		contender{peerName, func() float64 {
			start := processorTime()
			for i, file := range files {
				expect("decoded by "+peerName, peer(outputs[i], file), true)
			}
			return processorTime() - start
		}})
	s.compare(fmt.Sprintf(work, len(files))+", processor time", times[0], peerName, times[1], g)
}
