package growthtest

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"sync"
	"testing"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/datasource"
)

// latePicture holds back p0.png until a number of other files have been read.
type latePicture struct {
	*datasource.Memory
	others map[string]func()
	read   sync.WaitGroup
}

func (s *latePicture) ReadFile(ctx context.Context, name string, opts datasource.ReadOptions) ([]byte, error) {
	if name == "p0.png" {
		s.read.Wait()
	} else if done := s.others[name]; done != nil {
		done()
	}
	return s.Memory.ReadFile(ctx, name, opts)
}

// Any number of loaders may wait at once, so none may hold a pooled buffer of megabytes meanwhile.
func TestALoaderThatWaitsForAPictureHoldsLittle(t *testing.T) {
	const waiting, mostEach = 50, 1 << 20
	for _, name := range []string{"bmfont/pages", "atlas/packs", "tsx/pictures", "gltf/materials"} {
		c := cases[slices.IndexFunc(cases, func(c growthCase) bool { return c.name == name })]
		content, src := c.files(1), &latePicture{Memory: datasource.NewMemory(), others: map[string]func(){}}
		src.read.Add(waiting)
		for i := range waiting {
			parent := fmt.Sprint(i, c.path)
			content[parent], src.others[parent] = content[c.path], sync.OnceFunc(src.read.Done)
		}
		for file, data := range content {
			must(t, src.WriteFile(t.Context(), file, []byte(data)))
		}
		m, err := assets.New(src, &assets.Options{Workers: 2})
		must(t, err)
		must(t, m.Install(c.load.module))

		runtime.GC()
		runtime.GC() // the second empties the pool
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		results := make(chan error)
		for parent := range src.others {
			go func() { results <- c.load.run(t.Context(), m, parent) }()
		}
		for range waiting {
			err = errors.Join(err, <-results)
		}
		runtime.ReadMemStats(&after)
		must(t, errors.Join(err, m.Close(), src.Close()))
		if each := (after.TotalAlloc - before.TotalAlloc) / waiting; each > mostEach {
			t.Errorf("%s: each load took %d bytes", name, each)
		}
	}
}
