package watch

import (
	"errors"
	"fmt"
	"syscall"
	"testing"
)

func TestFoldersBeyondTheBudgetOpenNothing(t *testing.T) {
	r := &rig{t: t, dir: t.TempDir()}
	l := &ledger{quirks: quirksOf("darwin")}
	b := l.backend() // with a budget of 100
	var granted []watchID
	for folder := range 5 {
		for file := range 29 {
			r.write(fmt.Sprint(folder, "/", file), "")
		}
		id, err := b.add(r.at(fmt.Sprint(folder)), true)
		if err == nil {
			granted = append(granted, id)
		} else if !errors.Is(err, syscall.EMFILE) {
			t.Fatal(err)
		}
	}
	if len(granted) != 3 || len(l.held) != 90 || b.budget.used.Load() != 90 {
		t.Fatalf("%d folders are watched, with %d descriptors and %d counted", len(granted), len(l.held), b.budget.used.Load())
	}
	b.remove(granted[0])
	if _, err := b.add(r.at("4"), true); err != nil {
		t.Errorf("what a folder gave back is not to be had: %v", err)
	}
}

func TestFolderIsPolledBeyondTheBudgetAndWhenItOutgrowsIt(t *testing.T) {
	allowed := &budget{limit: 20}
	r := rigLike(t, "darwin", allowed)
	for i := range 30 {
		r.write(fmt.Sprint("large/", i), "")
	}
	r.write("growing/0", "")
	r.Add("large/0")
	r.Add("growing/0")
	if !r.isPolled("large") || r.isPolled("growing") {
		t.Fatalf("polled are large: %v, growing: %v", r.isPolled("large"), r.isPolled("growing"))
	}
	r.write("large/0", "changed")
	r.awaitFile("large/0")

	for i := range 30 {
		r.write(fmt.Sprint("growing/", i+1), "")
	}
	r.until("the folder to be polled", func() bool { return r.isPolled("growing") })
	r.awaitFile("growing/0") // what events may have missed
	r.write("growing/0", "changed")
	r.awaitFile("growing/0")
	if used := allowed.used.Load(); used > allowed.limit {
		t.Errorf("%d descriptors are in use", used)
	}
	r.Add("unwritten")
	must(t, r.Close())
	if used := allowed.used.Load(); used != 0 {
		t.Errorf("%d descriptors are counted after Close", used)
	}
}
