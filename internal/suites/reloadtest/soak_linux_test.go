package reloadtest

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/pool"
)

// A footprint is what the process holds.
type footprint struct{ heapKiB, goroutines, descriptors, watches int }

func measure(s *studio) footprint {
	var memory runtime.MemStats
	runtime.GC()
	runtime.GC() // the second empties the pools
	runtime.ReadMemStats(&memory)
	f := footprint{heapKiB: int(memory.HeapAlloc >> 10), goroutines: runtime.NumGoroutine()}
	descriptors, err := filepath.Glob("/proc/self/fdinfo/*")
	s.must(err)
	for _, name := range descriptors {
		if info, err := os.ReadFile(name); err == nil {
			f.descriptors++
			f.watches += bytes.Count(info, []byte("inotify wd:"))
		}
	}
	return f
}

// editors save in the ways that real ones do.
var editors = []func(s *studio, name, content string){
	(*studio).write,
	saveByRename,
	saveWithBackup,
	func(s *studio, name, content string) { writeSlowly(s, name, content, 2*time.Millisecond) },
}

// playLevel makes a level under a name that was never used, loads it, edits it
// while it is loaded, and deletes it. It returns the number of saves.
func playLevel(s *studio, number int, random *rand.Rand) (saves int) {
	const parts, edits = 12, 20
	dir := fmt.Sprint("levels/", number)
	var names, contents []string
	for i := range parts {
		names, contents = append(names, fmt.Sprintf("room%d/%d.txt", i%3, i)), append(contents, version(0))
		s.write("content/"+dir+"/"+names[i], contents[i])
	}
	s.link("../../../library/shared.txt", "content/"+dir+"/shared.txt")
	s.write("content/"+dir+"/level.scene", strings.Join(names, " ")+" shared.txt")

	level := pool.New(dir)
	defer s.remove("content/" + dir)
	defer level.Close()
	whole := assets.Load[scene](s.manager, dir+"/level.scene", assets.In(level))
	room := assets.LoadDir[text](s.manager, dir+"/room0", assets.In(level))
	defer room.Unload()
	s.must(level.Wait(s.t.Context()))

	for n := range edits {
		i := random.IntN(parts)
		contents[i] = version(n + 1)
		editors[random.IntN(len(editors))](s, "content/"+dir+"/"+names[i], contents[i])
		time.Sleep(time.Duration(random.IntN(8)) * time.Millisecond)
	}
	s.write("library/shared.txt", version(number))
	await(s, whole, strings.Join(contents, "")+version(number))

	s.swap("content/"+dir+"/room0", "only.txt", "swapped")
	awaitMembers(s, room, dir+"/room0/only.txt=swapped")
	s.takeErrors() // the scene has lost parts
	return edits + 2
}

func TestSoakLeavesTheFootprintFlat(t *testing.T) {
	duration := 2 * time.Second
	if setting := os.Getenv("LARDER_SOAK"); setting != "" {
		var err error
		if duration, err = time.ParseDuration(setting); err != nil {
			t.Fatalf("LARDER_SOAK: %v", err)
		}
	}
	var studios []*studio
	for _, b := range backends {
		s := newStudio(t)
		s.write("library/shared.txt", version(0))
		s.write(heroFile, version(0))
		s.start(b)
		await(s, assets.Load[text](s.manager, hero), version(0)) // stays loaded throughout
		studios = append(studios, s)
	}
	random := rand.New(rand.NewPCG(1, 2))
	levels, saves := 0, 0
	playFor := func(d time.Duration) {
		for end := time.Now().Add(d); time.Now().Before(end); {
			for _, s := range studios {
				levels++
				saves += playLevel(s, levels, random)
			}
		}
	}
	s, idle := studios[0], measure(studios[0])
	playFor(duration / 10)
	warm := measure(s)
	for began := time.Now(); time.Since(began) < duration*9/10; {
		playFor(duration / 10)
		t.Logf("after %d levels and %d saves: %+v", levels, saves, measure(s))
	}

	// Workers come and go with demand, and the heap has caches; the rest is exact.
	spareGoroutines := len(studios) * (runtime.GOMAXPROCS(0) + 8)
	const spareHeapKiB = 512
	s.until(func() error {
		now := measure(s)
		if now.watches != idle.watches || now.descriptors > idle.descriptors ||
			now.goroutines > warm.goroutines+spareGoroutines || now.heapKiB > warm.heapKiB+spareHeapKiB {
			return fmt.Errorf("the footprint was %+v at first and %+v when warm, and is %+v", idle, warm, now)
		}
		return nil
	})
	t.Logf("at first %+v, when warm %+v", idle, warm)
}
