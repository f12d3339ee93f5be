package graph

import (
	"errors"
	"slices"
	"strings"

	"github.com/larder-go/larder/assets/internal/fingerprint"
)

var (
	errNoLoader    = errors.New("no loader")
	errMissing     = errors.New("missing")
	errUnavailable = errors.New("unavailable")
	errBroken      = errors.New("broken")
)

// A simRun is a loader that does one thing at a time. A file is words: "+x" requires
// x, "?x" requires it but can do without, "&x" requires it without waiting, "@x" links
// it, "<x" reads it as a side file, "!" fails, and any other word stands for itself.
type simRun struct {
	Run
	asset      *simAsset
	next       func(*world, *simRun) (progress bool)
	words      []string
	own        fingerprint.Print
	waitingOn  *Edge
	optional   bool
	wait       Wait
	value      simValue
	sides      []fingerprint.File
	err, fatal error
}

func (f *simFile) read() (fingerprint.Print, error) {
	switch {
	case f.unavailable:
		return fingerprint.New(fingerprint.Unavailable, 0, 0), errUnavailable
	case f.words == nil:
		return fingerprint.New(fingerprint.Missing, 0, 0), errMissing
	}
	return fingerprint.Of([]byte(f.content())), nil
}

// advanceRun lets a's run do its next thing, and reports false if there is none or it must wait.
func (w *world) advanceRun(a *simAsset) bool {
	switch {
	case a.queued:
		a.queued, a.run = false, &simRun{asset: a, next: (*world).readOwn}
		w.g.Begin(&a.run.Run, &a.Node)
	case a.run == nil:
		return false
	case !a.run.next(w, a.run):
		w.settle()
		return false
	}
	w.settle()
	return true
}

func (w *world) readOwn(r *simRun) bool {
	r.own, r.err = r.asset.file.read()
	r.words, r.next = r.asset.file.words, (*world).parse
	if r.Compares {
		same := r.own.Equal(r.Before)
		for f, before := range r.SideFiles {
			now, _ := simFileOf(f).read()
			same = same && now.Equal(before)
		}
		if same {
			r.next = func(w *world, r *simRun) bool { r.asset.run = nil; w.g.Finish(&r.Run, Result{}); return true }
			return true
		}
		w.g.Build(&r.Run)
	}
	w.say("load", r.asset, nil)
	return true
}

func (w *world) parse(r *simRun) bool {
	switch {
	case r.waitingOn != nil:
		return w.observe(r)
	case r.err == nil && len(r.words) > 0:
		word := r.words[0]
		r.words = r.words[1:]
		w.parseWord(r, word)
	case r.err == nil && len(r.Unobserved()) > 0:
		r.waitingOn, r.optional, r.words = r.Unobserved()[0], false, nil
		r.next = func(w *world, r *simRun) bool {
			text := r.value.text
			done := w.observe(r)
			if r.value.text = text; r.waitingOn == nil {
				r.next = (*world).parse
			}
			return done
		}
	default:
		w.finish(r)
	}
	return true
}

func (w *world) parseWord(r *simRun, word string) {
	switch kind := word[0]; kind {
	case '+', '?', '&', '@':
		child, launch := w.obtain(w.file(word[1:]))
		ed, ring := w.g.Connect(&r.Run, new(Request), &child.Node, Ask{Link: kind == '@'})
		if launch(); ring != nil && r.fatal == nil {
			var names []string
			for _, n := range append(ring, ring[0]) {
				names = append(names, simOf(n).file.name)
			}
			r.fatal = errors.New("cycle " + strings.Join(names, " -> "))
		}
		if kind == '+' || kind == '?' {
			r.waitingOn, r.optional = ed, kind == '?'
		}
	case '<':
		f := w.file(word[1:])
		text, seen := r.value.sides[f]
		if f == r.asset.file || seen {
			r.value.text += "[" + text + "]"
			return
		}
		var found fingerprint.Print
		found, r.err = f.read()
		f.uses++
		r.Read(&f.File).Use(found)
		if r.value.sides == nil {
			r.value.sides = map[*simFile]string{}
		}
		r.value.sides[f], r.sides = f.content(), append(r.sides, fingerprint.File{Name: f.name, Print: found})
		r.value.text += "[" + f.content() + "]"
	case '!':
		r.err = errBroken
	default:
		r.value.text += word
	}
}

// A dependencyError is what a loader returns when a dependency has failed.
type dependencyError struct{ *Failure }

func (e dependencyError) Error() string { return "needs " + simOf(e.Asset).file.name }

func (w *world) observe(r *simRun) bool {
	ed, err := r.waitingOn, r.fatal
	if !ed.ClosesRing() {
		v, failure, settled := w.g.Observe(&r.Run, ed)
		if !settled {
			isNew := r.wait.on == nil
			w.g.Await(&r.wait, ed.child, &r.Run)
			return isNew
		}
		if err = nil; failure != nil {
			err = dependencyError{failure}
		} else {
			r.value.text += "(" + simValueOf(v).text + ")"
		}
	}
	if w.g.Await(&r.wait, nil, &r.Run); !r.optional {
		r.err = err
	}
	r.waitingOn = nil
	return true
}

func (w *world) finish(r *simRun) {
	result := Result{Own: r.own, Err: r.err}
	if dep, ok := errors.AsType[dependencyError](r.err); ok {
		result.Passing = dep.passing
	}
	if result.Passing = result.Passing || errors.Is(r.err, errUnavailable); r.fatal != nil {
		result.Err, result.Passing = r.fatal, false
	}
	if v := &r.value; r.err == nil {
		r.Seal(&v.Value, Contents{Size: int64(min(len(v.text), 20)), Own: r.own, Files: r.sides})
		result.Value = &w.twinOf(r, v).Value
	}
	if r.asset.run == r {
		r.asset.run = nil
	}
	w.g.Finish(&r.Run, result)
}

// twinOf notes a new value, and returns it or the twin of an equal earlier one.
func (w *world) twinOf(r *simRun, v *simValue) *simValue {
	i := slices.IndexFunc(w.values, func(earlier *simValue) bool {
		return w.share && !r.Forced && !earlier.released && !v.HasLinks() && earlier.in.origin == nil && earlier.text == v.text && earlier.SameInputs(&v.Value)
	})
	if w.values = append(w.values, v); i < 0 {
		return v
	}
	twin := &simValue{text: v.text, sides: v.sides}
	r.Share(&twin.Value, &w.values[i].Value)
	w.values = append(w.values, twin)
	return twin
}

// finishZombie ends the oldest cancelled run, with a value if it has not failed.
func (w *world) finishZombie() bool {
	if len(w.zombies) == 0 {
		return false
	}
	r := w.zombies[0]
	w.zombies = w.zombies[1:]
	w.finish(r)
	w.settle()
	return true
}
