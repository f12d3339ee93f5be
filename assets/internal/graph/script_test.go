package graph

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

var (
	operations = flag.Int("sim.operations", 150_000, "how many random operations to simulate")
	firstSeed  = flag.Uint64("sim.seed", 1, "the seed of the first script")
	update     = flag.Bool("sim.update", false, "rewrite what the scenarios expect")
)

// A line of a script is a verb and its arguments. One that does not apply does
// nothing, so any part of a script is a script.
type line []string

func (l line) number() int {
	n, _ := strconv.Atoi(l[len(l)-1])
	return n
}

func (l line) priority() Priority {
	return map[string]Priority{"low": Low, "high": High}[l[len(l)-1]]
}

func (w *world) do(l line) {
	switch l[0] {
	case "framesync":
		w.g.config.FrameSync = w.g.config.FrameSync || w.lastKey == 0
	case "keepalive":
		w.g.config.KeepAlive = int64(l.number())
	case "share":
		w.share = true
	case "park":
		w.parkAfter = l.number()
	case "resume":
		w.resume(l.number())
	case "notify":
		w.notify()
	case "open":
		w.open()
	case "zombie":
		w.finishZombie()
	case "update":
		for w.showWave() {
		}
	case "wave":
		w.showWave()
	case "free":
		w.free()
	case "ring":
		w.ring(true)
	case "refresh":
		w.refresh()
	case "work":
		w.work(l.number(), false, func(*simAsset) bool { return true })
	case "rest":
		w.rest(l.number())
	case "unpin":
		for _, v := range w.values {
			v.pins = 0
		}
	default:
		w.doWithFile(l, w.file(l[1]))
	}
}

func (w *world) doWithFile(l line, f *simFile) {
	a := f.asset()
	switch l[0] {
	case "write", "save", "delete":
		if f.words = l[2:]; l[0] == "delete" {
			f.words = nil
		}
		if w.saved = append(w.saved, f); l[0] != "write" {
			w.notify()
		}
	case "outage", "mend":
		f.unavailable = l[0] == "outage"
	case "manual", "delayed":
		if w.lastKey == 0 {
			f.policy, w.holdsBack = Loadable|map[string]Policy{"manual": Manual, "delayed": Delayed}[l[0]], true
		}
	case "unregister":
		if f.policy = 0; a != nil && a.loadable() {
			w.g.Strip(&a.Node, errNoLoader)
		}
	case "register":
		if f.policy |= Loadable; a != nil && !a.loadable() {
			w.g.Bind(&a.Node, f.policy)
		}
	case "load":
		a, launch := w.obtain(f)
		u := &simUser{asset: a}
		w.users = append(w.users, u)
		w.g.Request(&u.Request, &a.Node, l.priority())
		launch()
	default:
		if a != nil {
			w.doWithAsset(l, a)
		}
	}
	w.settle()
}

func (w *world) doWithAsset(l line, a *simAsset) {
	user := slices.IndexFunc(w.users, func(u *simUser) bool { return u.asset == a })
	switch {
	case l[0] == "step":
		w.advanceRun(a)
	case l[0] == "run":
		w.work(0, false, func(other *simAsset) bool { return other == a })
	case l[0] == "watch": // a goroutine of its loader waits for some asset, perhaps one that waits for it
		if other := w.file(l[len(l)-1]).asset(); a.run != nil && other != nil {
			w.g.Await(new(Wait), &other.Node, &a.run.Run)
		}
	case l[0] == "reload":
		w.g.RetryBelow(&a.Node)
		w.g.Reload(&a.Node)
	case l[0] == "priority?":
		w.say("priority of", a, func() string { return " is " + [...]string{"low", "normal", "high"}[a.Priority()-Low] })
	case user < 0:
	case l[0] == "unload":
		w.g.End(&w.users[user].Request)
		w.users = slices.Delete(w.users, user, user+1)
	case l[0] == "priority":
		w.g.SetPriority(&w.users[user].Request, l.priority())
	case l[0] == "pin":
		if a.shows != nil {
			a.shows.pins++
		}
	case l[0] == "wait":
		w.attend(a)
	default:
		w.fail("there is no verb %q", l[0])
	}
}

// play runs a script, then ends every request, and returns the first fault.
func play(script []line, log *strings.Builder) (fault string) {
	w := newWorld()
	defer func() {
		if cause := recover(); cause != nil {
			fault = fmt.Sprint("panic: ", cause)
		}
	}()
	w.log = log
	for _, l := range script {
		if log != nil {
			fmt.Fprintln(log, strings.Join(l, " "))
		}
		if len(l) > 0 && l[0] != "#" && !w.failed() {
			w.do(l)
		}
	}
	w.log = nil
	for len(w.users) > 0 && !w.failed() {
		w.do(line{"unload", w.users[0].asset.file.name})
	}
	for _, l := range []line{{"unpin"}, {"rest"}, {"keepalive", "0"}, {"load", "last"}, {"unload", "last"}, {"rest"}} {
		if !w.failed() {
			w.do(l)
		}
	}
	if len(w.assets)+len(w.values) > 0 {
		w.fail("%d assets and %d values have outlived every request", len(w.assets), len(w.values))
	}
	return w.fault
}

// verbs repeat in proportion to how often they are drawn.
var verbs = strings.Fields(`load load load load unload unload unload unload write write write save save save delete notify notify
	step step step step step step step step step step step step step step step step run run run run work work work work work work
	park park park resume resume resume open open zombie wave wave update free free free free ring refresh
	watch priority reload pin unpin wait unregister register register register outage mend mend mend rest`)

var names = strings.Fields("a b c d e f g")

// randomScript returns the script of a seed.
func randomScript(seed uint64) (script []line) {
	random := rand.New(rand.NewPCG(seed, 0))
	pick := func(from ...string) string { return from[random.IntN(len(from))] }
	names, backwards := names[:3+random.IntN(5)], random.IntN(4) // in eight references
	content := func(l line) line {
		l = append(l, pick("x", "y", "x", "y", "x", "y", "x", "y", "x", "!"))
		for at, n := slices.Index(names, l[1]), random.IntN(4); n > 0; n-- {
			targets := names[at+1:]
			if random.IntN(8) < backwards {
				targets = names[:at+1]
			}
			if len(targets) > 0 {
				l = append(l, pick("+", "+", "+", "?", "&", "@", "@", "<")+pick(targets...))
			}
		}
		// A dependency that is asked for twice is one dependency, so "?x" decides over "&x".
		return slices.DeleteFunc(slices.Clone(l), func(word string) bool { return word[0] == '&' && slices.Contains(l, "?"+word[1:]) })
	}
	for _, l := range []line{{"framesync"}, {"keepalive", "30"}, {"share"}} {
		if random.IntN(2) == 0 {
			script = append(script, l)
		}
	}
	for _, name := range names {
		if seed%3 == 0 && random.IntN(2) == 0 {
			script = append(script, line{pick("manual", "manual", "manual", "delayed"), name})
		}
		script = append(script, content(line{"save", name}))
	}
	for range 20 + random.IntN(400) {
		switch l := (line{pick(verbs...), pick(names...)}); l[0] {
		case "write", "save":
			script = append(script, content(l))
		case "watch":
			script = append(script, append(l, pick(names...)))
		case "load", "priority":
			script = append(script, append(l, pick("low", "normal", "high")))
		case "park", "resume", "work", "rest":
			script = append(script, line{l[0], pick("0", "1", "2", "3", "4", "5", "8")})
		case "notify", "open", "zombie", "wave", "update", "free", "ring", "refresh", "unpin":
			script = append(script, l[:1])
		default:
			script = append(script, l)
		}
	}
	for _, name := range names {
		script = append(script, line{"mend", name})
	}
	return append(script, line{"rest"})
}

// shrink drops lines, and words of files, for as long as the script still fails.
func shrink(script []line) []line {
	try := func(shorter []line) bool {
		fails := play(shorter, nil) != ""
		if fails {
			script = shorter
		}
		return fails
	}
	for changed := true; changed; {
		changed = false
		for size := len(script) / 2; size > 0; size /= 2 {
			for at := len(script) - size; at >= 0; at = min(at, len(script)) - size {
				changed = try(slices.Delete(slices.Clone(script), at, at+size)) || changed
			}
		}
		for at := range script {
			for word := len(script[at]) - 1; word >= 2; word-- {
				shorter := slices.Clone(script)
				shorter[at] = slices.Delete(slices.Clone(script[at]), word, word+1)
				changed = try(shorter) || changed
			}
		}
	}
	return script
}

func TestGraphKeepsItsInvariantsInAnyOrderOfEvents(t *testing.T) {
	limit, done, seed := *operations, 0, *firstSeed
	if testing.Short() {
		limit /= 10
	}
	for ; done < limit; seed++ {
		script := randomScript(seed)
		if done += len(script); play(script, nil) != "" {
			var log strings.Builder
			fault := play(shrink(script), &log)
			t.Fatalf("seed %d: %s\n%s", seed, fault, &log)
		}
	}
	t.Logf("%d operations, seeds %d to %d", done, *firstSeed, seed-1)
}

func TestASeedReplaysExactly(t *testing.T) {
	for seed := range uint64(50) {
		var first, second strings.Builder
		play(randomScript(seed), &first)
		play(randomScript(seed), &second)
		if first.String() != second.String() {
			t.Fatalf("seed %d did something else the second time", seed)
		}
	}
}

// A scenario is a script, with what each line leads to indented below it.
func TestScenarios(t *testing.T) {
	paths, _ := filepath.Glob("testdata/*.txt")
	if len(paths) == 0 {
		t.Fatal("there are no scenarios")
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			want, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			var script []line
			for text := range strings.Lines(string(want)) {
				if !strings.HasPrefix(text, "\t") {
					script = append(script, strings.Fields(text))
				}
			}
			var got strings.Builder
			if fault := play(script, &got); fault != "" {
				t.Errorf("%s\n%s", fault, &got)
			} else if *update {
				err = os.WriteFile(path, []byte(got.String()), 0o600)
			} else if got.String() != strings.ReplaceAll(string(want), "\r", "") {
				t.Errorf("got\n%s", &got)
			}
			if err != nil {
				t.Fatal(err)
			}
		})
	}
}
