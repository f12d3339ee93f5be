//go:build native

package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/bench/native"
	"github.com/larder-go/larder/loaders/models"
)

func init() { onRequest = append(onRequest, benchmark{"obj", benchOBJ}) }

func benchOBJ(s *session) {
	if corpus := os.Getenv("LARDER_CORPUS"); corpus != "" {
		s.compareOBJ("copies of a game's models", sceneOBJ(filepath.Join(corpus, "game-kenney")))
	} else {
		fmt.Fprint(os.Stderr, "(without the game's models: LARDER_CORPUS is not set) ")
	}
	s.compareOBJ("one mesh of quads", terrainOBJ())
}

// compareOBJ times the way from a file's name to its triangles, and for Larder also New and Close.
func (s *session) compareOBJ(content string, text []byte) {
	const name = "model.obj"
	dir := must(os.MkdirTemp(s.scratch, "obj"))
	check(os.WriteFile(filepath.Join(dir, name), text, 0o644))
	work := fmt.Sprintf("OBJ, %s, %s", formatBytes(int64(len(text))), content)

	var triangles [2]int64
	load := folderLoad[*models.Model]{dir: dir, names: []string{name}, module: models.Module()}
	load.inspect = func(_ *assets.Manager, handles []assets.Handle[*models.Model]) {
		m, _ := handles[0].Get()
		triangles[0] = int64(m.TriangleCount())
	}
	var processor [2]sample
	timed := func(name string, used *sample, run func()) contender {
		return contender{name, func() float64 {
			start, before := time.Now(), processorTime()
			run()
			*used = append(*used, processorTime()-before)
			return since(start)
		}}
	}
	clock := inTurn(s.runs, freshHeap,
		timed("larder", &processor[0], func() { load.run() }),
		timed("tinyobjloader", &processor[1], func() { triangles[1] = native.OBJ(filepath.Join(dir, name)) }))
	expect("triangles from Larder", triangles[0], triangles[1])
	for i := range processor {
		processor[i] = processor[i][1:] // inTurn does not count its first run
		slices.Sort(processor[i])
	}
	s.compare(work+", by the clock", clock[0], "tinyobjloader", clock[1], goal{0.5, 0.25})
	s.compare(work+", processor time", processor[0], "tinyobjloader", processor[1], goal{})
}
