package growthtest

import (
	"context"
	"errors"
	"math"
	"runtime"
	"runtime/debug"
	"strings"
	"testing"
	"time"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/internal/testkit/leakcheck"
)

func TestMain(m *testing.M) { leakcheck.Main(m) }

// files holds contents by name.
type files map[string]string

// growthCase is one format, growing in one dimension.
type growthCase struct {
	name  string
	usual int               // the n of an ordinary file
	files func(n int) files // the work must be in proportion to n
	path  string            // of the file to load
	load  loader
}

// cases is filled by the files of each family.
var cases []growthCase

// loader is what a manager needs to load one type, and the request for it.
type loader struct {
	module assets.Module
	run    func(ctx context.Context, m *assets.Manager, path string) error
}

func as[T any](module assets.Module, opts ...assets.LoadOption) loader {
	return loader{module, func(ctx context.Context, m *assets.Manager, path string) error {
		_, err := assets.Load[T](m, path, opts...).Wait(ctx)
		return err
	}}
}

type cost struct {
	cpu   time.Duration
	bytes uint64
}

func (c cost) least(other cost) cost { return cost{min(c.cpu, other.cpu), min(c.bytes, other.bytes)} }

// warmUp is loaded first, so that the manager's one-time costs do not hide the file's.
type warmUp struct{}

// measure loads the case in a new manager. The collector rests meanwhile, since
// it would run in the larger load alone.
func (c growthCase) measure(tb testing.TB, content files) cost {
	tb.Helper()
	src := datasource.NewMemory()
	for name, data := range content {
		must(tb, src.WriteFile(tb.Context(), name, []byte(data)))
	}
	m, err := assets.New(src, &assets.Options{FrameSync: strings.HasPrefix(c.name, "engine/uploads")})
	must(tb, err)
	defer func() { must(tb, errors.Join(m.Close(), src.Close())) }()
	must(tb, m.Install(c.load.module))
	must(tb, src.WriteFile(tb.Context(), "warm-up", []byte{0}))
	must(tb, assets.Register(m, assets.Loader[warmUp]{Load: func(c *assets.LoadContext) (warmUp, error) {
		_, err := c.BorrowBytes()
		return warmUp{}, err
	}}))

	runtime.GC()
	defer debug.SetGCPercent(debug.SetGCPercent(-1))
	_, err = assets.Load[warmUp](m, "warm-up").Wait(tb.Context())
	must(tb, err)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	start := cpuTime()
	err = c.load.run(tb.Context(), m, c.path)
	spent := cpuTime() - start
	runtime.ReadMemStats(&after)
	must(tb, err)
	return cost{spent, after.TotalAlloc - before.TotalAlloc}
}

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

func TestEveryCaseLoads(t *testing.T) {
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) { c.measure(t, c.files(max(c.usual/100, 4))) })
	}
}

// BenchmarkGrowth compares the cheapest load of each size, as noise only adds.
func BenchmarkGrowth(b *testing.B) {
	for _, c := range cases {
		b.Run(c.name, func(b *testing.B) {
			// On one processor a load always finds the pooled buffers of the one before.
			defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
			usual, tenfold := c.files(c.usual), c.files(10*c.usual)
			small := cost{math.MaxInt64, math.MaxUint64}
			large := small
			for b.Loop() {
				small, large = small.least(c.measure(b, usual)), large.least(c.measure(b, tenfold))
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(small.cpu.Seconds()*1000, "usual-ms")
			b.ReportMetric(float64(large.cpu)/float64(small.cpu), "time-x")
			b.ReportMetric(float64(large.bytes)/float64(small.bytes), "bytes-x")
		})
	}
}
