package main

import (
	"context"
	"fmt"
	"image"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"time"
	"unsafe"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/loaders/images"
	"github.com/larder-go/larder/pool"
)

// A peak belongs to a whole process, so each is measured in a new one, told what to do by these variables.
const (
	childGame  = "LARDER_BENCH_GAME"
	childCache = "LARDER_BENCH_CACHE"
)

func benchPeakMemory(s *session) {
	cache := filepath.Join(s.scratch, "peak-cache")
	defer os.RemoveAll(cache)
	for _, c := range []struct{ name, cache string }{{"", ""}, {", filling the cache", cache}, {", from the cache", cache}} {
		child := exec.Command(must(os.Executable()))
		child.Env = append(os.Environ(), childGame+"="+s.level().dir, childCache+"="+c.cache)
		child.Stderr = os.Stderr
		var peak, decoded int64
		must(fmt.Sscan(string(must(child.Output())), &peak, &decoded))
		s.note(fmt.Sprintf("Peak memory for %s of pixels%s", formatBytes(decoded), c.name), formatBytes(peak), formatBytes(decoded*13/10+64e6))
	}
}

func printPeakMemory() {
	l := findLevel(os.Getenv(childGame))
	var decoded int64
	options := &assets.Options{CacheDir: os.Getenv(childCache)}
	folderLoad[*image.RGBA]{l.dir, l.names, images.Module(), options, func(_ *assets.Manager, handles []assets.Handle[*image.RGBA]) {
		for _, h := range handles {
			decoded += int64(len(h.Or(nil).Pix))
		}
	}}.run()
	fmt.Println(peakMemory(), decoded)
}

// peakMemory is the largest resident size so far on Linux, and elsewhere all that Go has mapped.
func peakMemory() int64 {
	var kib int64
	if _, err := fmt.Sscan(systemFact("/proc/self/status", "VmHWM"), &kib); err == nil {
		return kib << 10
	}
	var m runtime.MemStats
	runtime.ReadMemStats(&m)
	return int64(m.Sys)
}

func benchMillion(s *session) {
	const few, many = 100_000, 1_000_000
	var bytesEach float64
	small, large := tinyAssets(few, new(float64)), tinyAssets(many, &bytesEach)
	times := inTurn(min(s.runs, 3), freshHeap, small, large)
	s.note("Bytes for each of a million small assets, beyond its value", fmt.Sprintf("%.0f", bytesEach), "600")
	s.note("Time for each of 100,000, and of a million", times[0].String()+", "+times[1].String(), "")
	s.note("Time for each of a million, over that for each of 100,000", formatRatio(times[1].median()/times[0].median()), "1.5")
}

// tinyAssets loads n integers from a watched source in memory. Their cost includes
// the request, its place in a pool, the watch and the path.
func tinyAssets(n int, bytesEach *float64) contender {
	return contender{"larder", func() float64 {
		names := spreadNames(n, n/1000)
		m := must(assets.New(memorySource(names), nil))
		defer m.Close()
		check(assets.Register(m, assets.Loader[int]{Load: func(c *assets.LoadContext) (int, error) {
			data, err := c.BorrowBytes()
			return len(data), err
		}}))
		p := pool.New("bench")
		in := assets.In(p)
		handles := make([]assets.Handle[int], n)

		before, start := liveHeap(), time.Now()
		for i, name := range names {
			handles[i] = assets.Load[int](m, strings.Clone(name), in)
		}
		check(p.Wait(context.Background()))
		elapsed := since(start)
		*bytesEach = float64(liveHeap()-before)/float64(n) - float64(unsafe.Sizeof(int(0)))

		for i, h := range handles {
			expect("a small asset's value", h.Or(0), len(names[i]))
		}
		return elapsed / float64(n)
	}}
}
