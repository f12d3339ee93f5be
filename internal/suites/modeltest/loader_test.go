package modeltest

import (
	"errors"
	"strings"
	"sync/atomic"

	"github.com/larder-go/larder/assets"
)

// A doc's file is words: "+x" requires x, "?x" requires it but can do without,
// "&x" requires it without waiting, "@x" links it, "<x" reads it as a side file,
// "^" calls OnMain, "!" fails, and any other word stands for itself.
type doc struct {
	text  string
	deps  map[string]*doc
	sides map[string]string
	links []assets.AnyHandle
	freed atomic.Bool
}

// Files with odd numbers load as a second type, so that one can be unregistered under the other.
type oddDoc struct{ *doc }

func isOdd(name string) bool { return name[1]%2 == 1 }

func docOf(v any) *doc {
	if odd, ok := v.(oddDoc); ok {
		return odd.doc
	}
	d, _ := v.(*doc)
	return d
}

func require(c *assets.LoadContext, name string) func() (*doc, error) {
	if !isOdd(name) {
		return assets.Require[*doc](c, name).Wait
	}
	dep := assets.Require[oddDoc](c, name)
	return func() (*doc, error) {
		odd, err := dep.Wait()
		return odd.doc, err
	}
}

func (r *replayer) parse(c *assets.LoadContext) (*doc, error) {
	data, err := c.Bytes()
	if err != nil {
		return nil, err
	}
	d := &doc{deps: map[string]*doc{}, sides: map[string]string{}}
	for word := range strings.FieldsSeq(string(data)) {
		if err := r.parseWord(c, d, word); err != nil {
			return nil, err
		}
	}
	r.alive.Add(1)
	return d, nil
}

func (r *replayer) parseWord(c *assets.LoadContext, d *doc, word string) error {
	switch name := word[1:]; word[0] {
	case '+', '?':
		dep, err := require(c, name)()
		if err == nil {
			d.deps[name], d.text = dep, d.text+"("+dep.text+")"
		} else if word[0] == '+' {
			return err
		}
	case '&':
		require(c, name)
	case '@':
		if isOdd(name) {
			d.links = append(d.links, assets.Link[oddDoc](c, name).Any())
		} else {
			d.links = append(d.links, assets.Link[*doc](c, name).Any())
		}
	case '<':
		side, err := c.ReadFile(name)
		d.sides[name], d.text = string(side), d.text+"["+string(side)+"]"
		return err
	case '^':
		return c.OnMain(func() error { r.checkOnMain("OnMain"); return nil })
	case '!':
		return errors.New("broken")
	default:
		d.text += word
	}
	return nil
}

func (r *replayer) free(d *doc) {
	r.checkOnMain("Free")
	r.alive.Add(-1)
	if d.freed.Swap(true) {
		r.fault("%q was freed twice", d.text)
	}
	for name, dep := range d.deps {
		if dep.freed.Load() {
			r.fault("%s was freed before its parent %q", name, d.text)
		}
	}
}

func (r *replayer) register(odd bool) {
	var slots int
	if r.script.oneSlot {
		slots = 1
	}
	var err error
	if odd {
		err = assets.Register(r.m, assets.Loader[oddDoc]{
			MaxConcurrency: slots, ShareByContent: r.script.share, ManualReload: r.script.manual,
			Load: func(c *assets.LoadContext) (oddDoc, error) {
				d, err := r.parse(c)
				return oddDoc{d}, err
			},
			Free: func(odd oddDoc) { r.free(odd.doc) },
		})
	} else {
		err = assets.Register(r.m, assets.Loader[*doc]{MaxConcurrency: slots, ShareByContent: r.script.share, Load: r.parse, Free: r.free})
	}
	r.must(err)
	r.registered[odd] = true
}
