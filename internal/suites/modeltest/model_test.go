package modeltest

import (
	"flag"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"pgregory.net/rapid"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/internal/testkit/leakcheck"
)

func TestMain(m *testing.M) {
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.checks": "60", "rapid.nofailfile": "true"} {
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
	leakcheck.Main(m)
}

// An op is one step of a script. What a and b mean depends on the verb.
type op struct {
	verb  string
	a, b  int
	saves map[string]string
}

// A script is a workload, the same for every setting.
type script struct {
	files   map[string]string
	ops     []op
	seed    uint64
	faulty  bool
	share   bool
	manual  bool // the odd files' loader has ManualReload
	oneSlot bool // MaxConcurrency 1
	pressed bool // files claim to be large, and failed reads heal only by being tried again
}

const fileCount = 8

func fileName(i int) string { return fmt.Sprint("f", i%fileCount) }

// verbs repeat in proportion to how often they are drawn.
var verbs = strings.Fields(`load load load load unload unload unload save save save save save save mod delete break
	wait snapshot release subscribe unsubscribe priority reload mount unmount unregister register register
	update update update pause pause pause pool quiet quiet`)

// drawContent draws a file for the loader in loader_test.go. References mostly
// point to higher numbers, which leaves cycles possible but not the rule.
func drawContent(t *rapid.T, file int, cycles bool) string {
	words := []string{rapid.SampledFrom([]string{"a", "b", "c"}).Draw(t, "text")}
	for range rapid.IntRange(0, 3).Draw(t, "references") {
		kind := rapid.SampledFrom([]string{"+", "+", "+", "+", "?", "&", "@", "<", "^"}).Draw(t, "kind")
		if cycles && rapid.IntRange(0, 5).Draw(t, "backwards") == 5 {
			words = append(words, kind+fileName(rapid.IntRange(0, file).Draw(t, "target")))
		} else if file+1 < fileCount {
			words = append(words, kind+fileName(rapid.IntRange(file+1, fileCount-1).Draw(t, "target")))
		}
	}
	// A dependency that is asked for twice is one dependency, so "?x" decides over "&x".
	all := slices.Clone(words)
	words = slices.DeleteFunc(words, func(word string) bool { return word[0] == '&' && slices.Contains(all, "?"+word[1:]) })
	return strings.Join(words, " ")
}

func drawScript(t *rapid.T) script {
	cycles := rapid.Bool().Draw(t, "cycles")
	s := script{
		files: map[string]string{}, seed: rapid.Uint64().Draw(t, "seed"), faulty: rapid.Bool().Draw(t, "faulty"),
		share: rapid.Bool().Draw(t, "share"), manual: rapid.IntRange(0, 4).Draw(t, "manual") == 4, oneSlot: rapid.Bool().Draw(t, "oneSlot"),
	}
	for i := range fileCount {
		s.files[fileName(i)] = drawContent(t, i, cycles)
	}
	step := rapid.Custom(func(t *rapid.T) op {
		// Scrambled, since rapid favours small numbers and would favour the first verbs.
		o := op{verb: verbs[rapid.Uint32().Draw(t, "verb")*2654435761>>8%uint32(len(verbs))], a: rapid.IntRange(0, 63).Draw(t, "a"), b: rapid.IntRange(0, 63).Draw(t, "b")}
		if o.verb == "save" || o.verb == "mod" {
			o.saves = map[string]string{}
			for i := range 1 + o.b%3 {
				file := (o.a + i*o.b) % fileCount
				o.saves[fileName(file)] = drawContent(t, file, cycles)
			}
		}
		return o
	})
	for _, ops := range rapid.SliceOfN(rapid.SliceOfN(step, 12, 60), 1, 60).Draw(t, "ops") {
		s.ops = append(s.ops, ops...)
	}
	return s
}

func settings() (all []assets.Options) {
	for _, workers := range []int{1, 4} {
		for _, frameSync := range []bool{false, true} {
			for _, keepAlive := range []int64{0, 40} {
				all = append(all, assets.Options{Workers: workers, FrameSync: frameSync, KeepAlive: keepAlive})
			}
		}
	}
	return all
}

func TestEngineAgreesWithTheModel(t *testing.T) { checkModel(t, func(*script, *assets.Options) {}) }

func TestEngineAgreesWithTheModelUnderPressure(t *testing.T) {
	checkModel(t, func(s *script, opts *assets.Options) {
		s.pressed = true
		opts.IOWorkers, opts.MaxUploads, opts.MaxBytesInFlight = 1+int(s.seed/2%2), 1+int(s.seed/4%2), claimedSize*int64(1+s.seed/8%3)-1
	})
}

func checkModel(t *testing.T, adjust func(*script, *assets.Options)) {
	var operations atomic.Int64
	rapid.Check(t, func(t *rapid.T) {
		s := drawScript(t)
		for _, opts := range settings() {
			adjust(&s, &opts)
			rapid.SyncTest(t, func(t *rapid.T) {
				if faults := replay(s, opts); len(faults) > 0 {
					t.Fatalf("with %+v:\n%s", opts, strings.Join(faults, "\n"))
				}
			})
			operations.Add(int64(len(s.ops)))
		}
	})
	t.Logf("%d operations", operations.Load())
}

// Each of these seeds once showed a fault that is rare among the others: a first load that
// started again for ever without waiting for what it needed, and a ring through old values that outlived its requests.
func TestEngineAgreesWithTheModelOnRareSeeds(t *testing.T) {
	for _, seed := range []string{"22008", "700001953"} {
		t.Run(seed, func(t *testing.T) {
			for name, value := range map[string]string{"rapid.seed": seed, "rapid.checks": "1"} {
				before := flag.Lookup(name).Value.String()
				t.Cleanup(func() { _ = flag.Set(name, before) }) // it was valid
				if err := flag.Set(name, value); err != nil {
					t.Fatal(err)
				}
			}
			TestEngineAgreesWithTheModel(t)
		})
	}
}
