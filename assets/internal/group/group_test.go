package group

import (
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/tasking"
)

// A host writes down what it is asked for.
type host struct {
	sync.Mutex
	lane    *tasking.Lane
	log     []string
	breathe func()
	listed  chan error
}

func (*host) Watch() datasource.Watch               { return nil }
func (*host) Explain(cause error) error             { return cause }
func (*host) RetryAfter(error, uint8) time.Duration { return 0 }
func (*host) WarnOfFolder(string)                   {}
func (*host) Later(func())                          {}
func (*host) Relisting()                            {}

func (*host) Accepts() (func(string) bool, error) {
	return func(name string) bool { return name != "d/other" }, nil
}

func (h *host) Breathe()                                { h.breathe() }
func (h *host) Submit(t *tasking.Task, job tasking.Job) { h.lane.Submit(t, job, tasking.Normal) }
func (h *host) Request(name string) string              { h.log = append(h.log, "+"+name); return name }
func (h *host) End(name string, _ bool)                 { h.log = append(h.log, "-"+name) }
func (h *host) Listed(err error)                        { h.listed <- err }

func (h *host) await(t *testing.T) {
	if err := <-h.listed; err != nil {
		t.Fatal(err)
	}
}

func TestGroupAsksOnlyForTheDifferenceAndCanBeUnloadedHalfWay(t *testing.T) {
	src, scheduler := datasource.NewMemory(), tasking.NewScheduler(nil)
	defer src.Close()
	h := &host{lane: scheduler.NewLane(), breathe: func() {}, listed: make(chan error, 1)}
	selection, _ := Dir("d")
	g := New[string](h, src, selection)
	scan := func(files map[string][]byte) {
		if err := src.Apply(files); err != nil {
			t.Fatal(err)
		}
		h.Lock()
		defer h.Unlock()
		g.Scan()
	}
	scan(map[string][]byte{"d/b": {}, "d/c": {}, "d/other": {}})
	h.await(t)
	scan(map[string][]byte{"d/a": {}, "d/b": nil})
	h.await(t)
	unloaded := make(chan bool)
	h.breathe = func() {
		if h.log[len(h.log)-1] == "+d/d" {
			g.Unload()
			close(unloaded)
		}
	}
	scan(map[string][]byte{"d/d": {}, "d/e": {}})
	<-unloaded
	scheduler.Close()
	if want := []string{"+d/b", "+d/c", "+d/a", "-d/b", "+d/d", "-d/a", "-d/c", "-d/d"}; !slices.Equal(h.log, want) || g.Members() != nil {
		t.Errorf("got %v", h.log)
	}
}
