package profile_test

import (
	"bytes"
	"encoding/json"
	"math"
	"slices"
	"testing"

	"github.com/larder-go/larder/internal/testkit/leakcheck"
	"github.com/larder-go/larder/profile"
)

func TestMain(m *testing.M) { leakcheck.Main(m) }

type event struct {
	Ph, Name, Cat, Bp string
	Pid, Tid, ID      int
	Ts, Dur           float64
	Args              struct {
		Path, Type, Detail, Heap, Error, Name string
		Bytes                                 int64
		Value                                 float64
		Reload                                bool
	}
	row string
}

func nanos(micros float64) int64 { return int64(math.Round(micros * 1000)) }

func (e event) start() int64 { return nanos(e.Ts) }
func (e event) end() int64   { return nanos(e.Ts) + nanos(e.Dur) }

func (e event) contains(inner event) bool {
	return e.Tid == inner.Tid && e.start() <= inner.start() && inner.end() <= e.end()
}

// joins reports whether the end of an arrow is just inside a zone's start, clear of its edge.
func (e event) joins(zone event) bool {
	return e.Tid == zone.Tid && e.start() == zone.start()+1
}

type trace []event

// read writes a trace, and checks what viewers demand: zones on a row nest, every arrow and wait has
// both ends, in order, and arrows begin and end on zones.
func read(t testing.TB, rec *profile.Recorder) trace {
	t.Helper()
	var file bytes.Buffer
	var parsed struct{ TraceEvents trace }
	if err := rec.WriteTrace(&file); err != nil {
		t.Fatal(err)
	}
	if err := json.Unmarshal(file.Bytes(), &parsed); err != nil {
		t.Fatal(err)
	}
	all := parsed.TraceEvents
	rows, open, begun := map[int]string{}, map[int][]event{}, map[int]event{}
	zones := map[int]trace{}
	for i, e := range all {
		all[i].row = rows[e.Tid]
		if e.Ts < 0 || e.Dur < 0 {
			t.Fatalf("negative time in %+v", e)
		}
		switch e.Ph {
		case "M":
			if e.Name == "thread_name" {
				rows[e.Tid] = e.Args.Name
			}
		case "X":
			stack := open[e.Tid]
			for len(stack) > 0 && stack[len(stack)-1].end() <= e.start() {
				stack = stack[:len(stack)-1]
			}
			if len(stack) > 0 && !stack[len(stack)-1].contains(e) {
				t.Fatalf("%+v overlaps %+v", e, stack[len(stack)-1])
			}
			open[e.Tid], zones[e.Tid] = append(stack, e), append(zones[e.Tid], e)
		case "s", "b":
			begun[e.ID] = e
		case "f", "e":
			if b, ok := begun[e.ID]; !ok || b.Name != e.Name || b.Cat != e.Cat || b.Ts > e.Ts {
				t.Fatalf("%+v does not follow from %+v", e, b)
			}
			delete(begun, e.ID)
		}
		if (e.Ph == "s" || e.Ph == "f") && !slices.ContainsFunc(zones[e.Tid], e.joins) {
			t.Fatalf("%+v is on no zone", e)
		}
	}
	if len(begun) > 0 {
		t.Fatalf("never ended: %+v", begun)
	}
	return all
}

func (all trace) where(keep func(event) bool) (found trace) {
	for _, e := range all {
		if keep(e) {
			found = append(found, e)
		}
	}
	return found
}

func (all trace) named(phase, name string) trace {
	return all.where(func(e event) bool { return e.Ph == phase && e.Name == name })
}

func (all trace) of(path string) trace {
	return all.where(func(e event) bool { return e.Args.Path == path })
}

func (all trace) only(t *testing.T) event {
	t.Helper()
	if len(all) != 1 {
		t.Fatalf("want one event, got %+v", all)
	}
	return all[0]
}

func (all trace) values() (values []float64) {
	for _, e := range all {
		values = append(values, e.Args.Value)
	}
	return values
}
