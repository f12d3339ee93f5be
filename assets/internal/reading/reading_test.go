package reading

import (
	"errors"
	"io"
	"io/fs"
	"log/slog"
	"slices"
	"testing"
	"time"

	"github.com/larder-go/larder/assets/internal/fault"
	"github.com/larder-go/larder/assets/internal/fingerprint"
	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/tasking"
)

type quietRun struct{ used []fingerprint.Print }

func (r *quietRun) Track(string) (Input, bool) { return r, false }
func (r *quietRun) Use(p fingerprint.Print)    { r.used = append(r.used, p) }
func (*quietRun) Now() (never time.Time)       { return never }
func (*quietRun) Traced(time.Time, int64)      {}

// read runs a loader of the file "own", and returns what it has found.
func read(t *testing.T, loader func(*Files)) (found Found, run *quietRun) {
	conn, scheduler := datasource.NewMemory(), tasking.NewScheduler(nil)
	defer conn.Close()
	if err := conn.Apply(map[string][]byte{"own": []byte("head and tail"), "Side": []byte("side")}); err != nil {
		t.Fatal(err)
	}
	log := slog.New(slog.DiscardHandler)
	config := &Config{IOWorkers: 1, MaxFileSize: 100, Passes: func(error) bool { return false }, Log: log, WatchLog: log}
	var f Files
	task, run := new(tasking.Task), new(quietRun)
	f.Init(Setup{Context: t.Context(), Source: NewSource(conn, config, func(datasource.Changes) {}), Task: task, Run: run, Name: "own"})
	scheduler.NewLane().Submit(task, tasking.JobFunc(func() { loader(&f); f.End(&found) }), tasking.Normal)
	scheduler.Close()
	if _, err := f.Own(false); !errors.Is(err, fault.ErrLoadEnded) {
		t.Errorf("after the end: %v", err)
	}
	return found, run
}

func TestStreamLeavesTheFingerprintOfWhatWasRead(t *testing.T) {
	found, _ := read(t, func(f *Files) {
		r, _ := f.Open()
		_, _ = io.ReadFull(r, make([]byte, 4))
	})
	if want := fingerprint.New(fingerprint.Prefix, fingerprint.Of([]byte("head")).Hash, 4); found.Own != want {
		t.Errorf("got %v, want %v", found.Own, want)
	}
	read(t, func(f *Files) {
		if !f.OwnMatches(found.Own) || f.OwnMatches(fingerprint.Of([]byte("head"))) {
			t.Error("a prefix is taken for the whole, or the other way round")
		}
	})
}

func TestOnlySideFilesThatWereUsedAreInputsAndAMissingOneGetsASuggestion(t *testing.T) {
	found, run := read(t, func(f *Files) {
		_, err := f.Side("side")
		if !errors.Is(err, fs.ErrNotExist) || f.Suggest(err) != "Side" || !f.SidesMatch([]fingerprint.File{{Name: "Side", Print: fingerprint.Of([]byte("side"))}}) {
			t.Errorf("got %v, and the suggestion %q", err, f.Suggest(err))
		}
	})
	missing := fingerprint.New(fingerprint.Missing, 0, 0)
	if found.Commit(); !slices.Equal(run.used, []fingerprint.Print{missing}) || !slices.Equal(found.Watched, []string{"side", "Side"}) {
		t.Errorf("used %v, and watched %v", run.used, found.Watched)
	}
}

func TestBufferIsAtMostTwiceItsFile(t *testing.T) {
	for _, size := range []int{0, 5, smallestBuffer + 1, largestBuffer/2 + 1, largestBuffer + 1} {
		b := borrowBuffer(largestBuffer)
		want := slices.Repeat([]byte{7}, size)
		got, kept := fitBuffer(append((*b)[:0], want...), b)
		if !slices.Equal(got, want) || kept != nil && len(*kept) > max(2*size, smallestBuffer) {
			t.Errorf("%d bytes have changed, or lie in too large a buffer", size)
		}
	}
}
