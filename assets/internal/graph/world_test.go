package graph

import (
	"fmt"
	"slices"
	"strings"
	"unsafe"
)

func init() { strict = true }

// A world stands in for the driver, the workers, the sources and the user. Nothing
// in it happens by itself: each step is a line of a script.
type world struct {
	g       *Graph
	files   []*simFile
	assets  []*simAsset // those that live
	users   []*simUser
	values  []*simValue // those that have not been freed
	zombies []*simRun   // cancelled, and yet to finish
	saved   []*simFile  // written, and yet to be reported
	parked  []*Agenda
	lastKey uint64

	share, holdsBack bool
	parkAfter        int // steps of the next event; below 0 for never
	showing          bool
	log              *strings.Builder // nil unless somebody reads it
	fault            string
}

type simFile struct {
	File
	name        string
	words       []string // nil if it does not exist
	unavailable bool
	policy      Policy
	uses        int
}

type simAsset struct {
	Node
	file             *simFile
	queued, gated    bool
	run              *simRun
	announced, armed bool
	shows            *simValue
	state            State
	reported         bool
}

type simUser struct {
	Request
	asset *simAsset
}

type simValue struct {
	Value
	text            string
	sides           map[*simFile]string
	pins            int
	released, freed bool
}

func simOf(n *Node) *simAsset       { return (*simAsset)(unsafe.Pointer(n)) }
func simValueOf(v *Value) *simValue { return (*simValue)(unsafe.Pointer(v)) }
func simFileOf(f *File) *simFile    { return (*simFile)(unsafe.Pointer(f)) }
func (a *simAsset) String() string  { return a.file.name }
func (f *simFile) content() string  { return strings.Join(f.words, " ") }
func (w *world) failed() bool       { return w.fault != "" }
func without[T comparable](s []T, x T) []T {
	return slices.DeleteFunc(s, func(y T) bool { return x == y })
}

func newWorld() *world {
	return &world{parkAfter: -1, g: New(Config{
		Pinned:   func(v *Value) bool { return simValueOf(v).pins > 0 },
		Identify: func(n *Node) Identity { return Identity{Path: simOf(n).file.name} },
	})}
}

func (w *world) fail(format string, args ...any) {
	if w.fault == "" {
		w.fault = fmt.Sprintf(format, args...)
	}
}

func (w *world) say(what string, a *simAsset, detail func() string) {
	if w.log != nil {
		line := what + " " + a.file.name
		if detail != nil {
			line += detail()
		}
		fmt.Fprintf(w.log, "\t%s\n", line)
	}
}

func (w *world) file(name string) *simFile {
	for _, f := range w.files {
		if f.name == name {
			return f
		}
	}
	f := &simFile{name: name, policy: Loadable}
	f.Watched = true
	w.files = append(w.files, f)
	return f
}

func (f *simFile) asset() *simAsset { return simOf(f.owners) }

// obtain returns a file's asset, and what launches it once it has a request.
func (w *world) obtain(f *simFile) (a *simAsset, launch func()) {
	if a = f.asset(); a != nil {
		return a, func() {}
	}
	a = &simAsset{file: f, state: Loading}
	w.lastKey++
	w.g.Add(&a.Node, w.lastKey, &f.File, false, f.policy)
	w.assets = append(w.assets, a)
	return a, func() {
		if f.policy == 0 {
			w.g.Strip(&a.Node, errNoLoader)
		} else {
			w.g.Open(&a.Node, false)
		}
	}
}

// settle carries out what follows from an event, checking the invariants after every step.
func (w *world) settle() {
	for steps := 0; !w.failed(); steps++ {
		for c := w.g.Next(); c != nil; c = w.g.Next() {
			w.carryOut(c)
		}
		w.showing = false
		w.checkAlways()
		if steps == w.parkAfter && !w.g.Idle() {
			w.parked, w.parkAfter = append(w.parked, w.g.Park()), -1
		}
		if !w.g.Step() {
			return
		}
		if steps > 10_000 {
			w.fail("the agenda never empties")
		}
	}
}

func why(f *Failure) func() string {
	return func() (text string) {
		for ; f != nil && f.Below != nil; f = f.Below {
			text += ": needs " + simOf(f.Below.Asset).file.name
		}
		if f != nil && f.Err != nil {
			text += ": " + f.Err.Error()
		}
		return text
	}
}

func (w *world) carryOut(c *Command) {
	a := simOf(c.Node)
	switch c.Op {
	case Start:
		if a.queued || a.run != nil {
			w.fail("%v was started twice", a)
		}
		a.queued = true
	case Hurry, Cancel:
		if !a.queued && a.run == nil {
			w.fail("%v has no run to hurry or cancel", a)
		}
		if c.Op == Cancel {
			if w.say("cancel", a, nil); a.run != nil {
				w.zombies = append(w.zombies, a.run)
			}
			a.queued, a.run = false, nil
		}
	case Verify:
		a.gated = true
	case Announce, Conclude:
		if a.announced == (c.Op == Announce) {
			w.fail("%v was announced or concluded out of turn", a)
		}
		a.announced = c.Op == Announce
	case Show:
		w.show(a, simValueOf(c.Value))
	case Report:
		a.reported = true
	case Mark:
		a.state, a.reported = c.State, a.reported && c.State >= Ready
		if c.Failure != nil {
			w.say("fail", a, why(c.Failure))
		}
	case Delay, Retry, Disarm:
		if a.armed = c.Op != Disarm; c.Op == Retry {
			w.say("retry", a, func() string { return fmt.Sprint(" after backoff ", c.Retries) })
		}
	case Release:
		v := simValueOf(c.Value)
		if v.released {
			w.fail("%q was released twice", v.text)
		}
		v.released = true
	case Forget:
		simFileOf(c.File).uses--
	case Remove:
		w.say("end", a, nil)
		w.assets = without(w.assets, a)
	}
}

func (w *world) show(a *simAsset, v *simValue) {
	if w.g.config.FrameSync && a.shows != nil && v != nil && !w.showing {
		w.fail("%v changed outside a wave", a)
	}
	if a.shows = v; v != nil {
		w.say("show", a, func() string { return " = " + v.text })
		w.checkUnmixed(v)
	}
}

// free frees the oldest value that nothing holds, and reports whether there was one.
func (w *world) free() bool {
	i := slices.IndexFunc(w.values, func(v *simValue) bool { return v.released && v.pins == 0 })
	if i < 0 {
		return false
	}
	v := w.values[i]
	v.freed, w.values = true, slices.Delete(w.values, i, i+1)
	w.say("free", simOf(v.asset), func() string { return " = " + v.text })
	if v.HoldsOthers() {
		w.g.Freed(&v.Value)
	}
	w.settle()
	return true
}

func (w *world) notify() bool {
	saved := w.saved
	w.saved = nil
	for _, f := range saved {
		w.g.Changed(&f.File)
	}
	w.settle()
	return saved != nil
}

func (w *world) resume(i int) bool {
	if len(w.parked) == 0 {
		return false
	}
	i %= len(w.parked)
	w.g.Resume(w.parked[i])
	w.parked = slices.Delete(w.parked, i, i+1)
	w.settle()
	return true
}

func (w *world) showWave() bool {
	w.showing = true
	shown := w.g.ShowWave()
	w.settle()
	return shown
}

// open lets a revived asset go on. The watch vouches only for files that it has reported.
func (w *world) open() bool {
	i := slices.IndexFunc(w.assets, func(a *simAsset) bool { return a.gated })
	if i >= 0 {
		w.assets[i].gated = false
		w.g.Open(&w.assets[i].Node, w.saved != nil)
		w.settle()
	}
	return i >= 0
}

// ring rings the alarms: those of delays, and with retries the others too.
func (w *world) ring(retries bool) (rang bool) {
	for _, a := range w.assets {
		if a.armed && (retries || a.more.alarm == delayAlarm) {
			a.armed, rang = false, true
			w.g.Due(&a.Node)
		}
	}
	w.settle()
	return rang
}

func (w *world) refresh() bool {
	dirty := w.g.Dirty()
	for _, n := range dirty {
		w.g.Refresh(n)
	}
	w.settle()
	return len(dirty) > 0
}

// work lets runs go on until one has ended or must wait, and reports whether any could.
// With crowded, a run begins beside others only if one of them waits for it.
func (w *world) work(order int, crowded bool, may func(*simAsset) bool) bool {
	busy := crowded && slices.ContainsFunc(w.assets, func(a *simAsset) bool { return a.run != nil })
	for i, n := 0, len(w.assets); i < n; i++ {
		at := (i + order/2) % n
		if order%2 == 1 {
			at = n - 1 - at
		}
		a := w.assets[at]
		if (a.queued && (!busy || w.g.Need(&a.Node).Awaited) || a.run != nil) && may(a) && w.advanceRun(a) {
			for a.run != nil && !w.failed() && w.advanceRun(a) {
			}
			return true
		}
	}
	return false
}

// rest does all that is to be done, in an order that depends only on its argument, and compares the outcome with the files.
func (w *world) rest(order int) {
	w.parkAfter = -1
	outage := slices.ContainsFunc(w.files, func(f *simFile) bool { return f.unavailable })
	anyAsset := func(*simAsset) bool { return true }
	for rounds := 0; w.resume(0) || w.notify() || w.open() || w.finishZombie() || w.work(order, order%3 == 2, anyAsset) ||
		w.showWave() || w.free() || w.ring(!outage) || w.refresh(); rounds++ {
		if rounds > 3000 {
			w.fail("the graph never comes to rest")
		}
		if w.failed() {
			return
		}
	}
	w.checkAtRest(outage)
}

// attend waits for an asset as a pool would, under bounds so tight that only what is attended runs.
func (w *world) attend(a *simAsset) {
	w.parkAfter = -1
	var wait Wait
	w.g.Await(&wait, &a.Node, nil)
	w.settle()
	attended := func(a *simAsset) bool { return w.g.Need(&a.Node).Attended }
	for rounds := 0; !a.reported || a.state == Ready && a.more.below.unfinished > 0; rounds++ {
		if rounds > 3000 || !w.resume(0) && !w.open() && !w.work(0, false, attended) {
			if _, settled := a.Outcome(); !settled || !a.reported {
				w.fail("the wait for %v never ends", a)
			}
		}
		if w.failed() {
			return
		}
	}
	w.g.Await(&wait, nil, nil)
	w.settle()
}
