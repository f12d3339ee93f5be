package inspect

import (
	"context"
	"io"
	"maps"
	"testing"
	"testing/synctest"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/datasource"
)

// A silentSource is a server that never answers.
type silentSource struct{ datasource.Connection }

func (*silentSource) Open(ctx context.Context, _ string) (io.ReadCloser, error) {
	<-ctx.Done()
	return nil, ctx.Err()
}

func TestStatusHasWhatIsInFlightAgainstItsBounds(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const size, budget = 100_000, 1 << 20
		s := newScene(t, nil, &assets.Options{Workers: 1, IOWorkers: 3, FrameSync: true, MaxUploads: 4, MaxBytesInFlight: budget})
		s.stallUploads(10, size)
		synctest.Wait()
		server := &silentSource{s.src}
		for _, path := range []string{"a.txt", "b.txt", "c.txt", "d.txt", "e.txt"} {
			assets.Load[string](s.m, path, assets.From(server))
		}
		synctest.Wait()
		want := map[string]gauge{
			"workers": {0, 1}, "reads": {3, 3}, "bytes": {4 * size, budget}, "uploads": {4, 4},
			"waiting": {4, 1024}, "waiting_bytes": {4 * size, budget},
		}
		if got := get[status](s, "status.json").InFlight; !maps.Equal(got, want) {
			t.Errorf("got %v, want %v", got, want)
		}

		must(t, s.m.Close())
		for name, g := range get[status](s, "status.json").InFlight {
			if g.Used != 0 {
				t.Errorf("%s is %v after Close", name, g)
			}
		}
	})
}

func TestStatusHasTheWritesThatWaitForTheCache(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newScene(t, map[string][]byte{"a.slow": []byte("first"), "b.slow": []byte("second")}, &assets.Options{CacheDir: t.TempDir()})
		gate := make(chan struct{})
		defer close(gate)
		type slow []byte
		must(t, assets.Register(s.m, assets.Loader[slow]{
			Extensions: []string{".slow"},
			Load:       func(c *assets.LoadContext) (slow, error) { return c.Bytes() },
			Cache: &assets.Codec[slow]{
				Version: "1",
				Encode: func(dst []byte, value slow) ([]byte, error) {
					<-gate
					return append(dst, value...), nil
				},
				Decode: func(data []byte) (slow, error) { return append(slow{}, data...), nil },
			},
		}))
		s.load("stays", "a.slow")
		s.load("goes", "b.slow").Unload()
		synctest.Wait()
		got := get[status](s, "status.json").InFlight
		for name, want := range map[string]gauge{"cache_writes": {2, 65536}, "cache_held": {1, 16}, "cache_held_bytes": {6, 32 << 20}} {
			if got[name] != want {
				t.Errorf("%s is %v, want %v", name, got[name], want)
			}
		}
	})
}
