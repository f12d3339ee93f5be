// Command bench runs Larder and plain Go on the same work, in turn and several
// times, and prints medians, spread and ratios as Markdown.
//
//	go run -C bench .                        the manual's rows, on supertux-data
//	go run -C bench . -dir /games/mine       the PNG files of any folder
//	go run -C bench . -rows png,get -runs 9  some rows only
//	go run -C bench . -write ../docs         rewrite the manual's figures and chart
package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"runtime/pprof"
	"slices"
	"strings"
	"time"
)

type benchmark struct {
	name string
	run  func(*session)
}

var benchmarks = []benchmark{
	{"png", benchPNG},
	{"cache", benchCache},
	{"files", benchSmallFiles},
	{"evicted", benchEvicted},
	{"get", benchGet},
	{"lookup", benchLookup},
	{"snapshot", benchSnapshot},
	{"load", benchLoadUnload},
	{"peak", benchPeakMemory},
	{"million", benchMillion},
	{"readers", benchReaders},
	{"save", benchSave},
	{"hitches", benchHitches},
}

// onRequest are the rows that run only if -rows names them, and so are not written to the manual.
var onRequest = []benchmark{{"tables", benchTables}, {"backoff", benchBackoff}}

// session is one run of the command: its settings, and what it has measured so far.
type session struct {
	runs    int
	game    string // the folder of PNG files; empty until supertux-data is needed
	scratch string
	report
}

func main() {
	if err := run(); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func run() (err error) {
	defer catch(&err)
	if os.Getenv(childGame) != "" {
		printPeakMemory()
		return nil
	}

	var s session
	flag.StringVar(&s.game, "dir", "", "load the PNG files under this `folder`, instead of fetching supertux-data")
	flag.IntVar(&s.runs, "runs", 7, "how many times to measure each contender")
	rows := flag.String("rows", "", "run only these, separated by commas: "+names())
	docs := flag.String("write", "", "rewrite the figures in performance.md, and performance.svg, in this `folder`")
	profile := flag.String("cpuprofile", "", "write a processor profile, labelled by contender, to this `file`")
	flag.Parse()
	chosen, err := choose(*rows)
	switch {
	case err != nil:
		return err
	case flag.NArg() > 0:
		return fmt.Errorf("unexpected argument %q; a folder goes after -dir", flag.Arg(0))
	case s.runs < 1:
		return errors.New("-runs must be at least 1")
	case *docs != "" && *rows != "":
		return errors.New("-write needs a full run; leave out -rows")
	case *docs != "":
		must(readPage(*docs)) // fail now, not after minutes
	}

	s.scratch = must(os.MkdirTemp("", "larder-bench-"))
	defer os.RemoveAll(s.scratch)
	removeOnInterrupt(s.scratch)
	if *profile != "" {
		f := must(os.Create(*profile))
		defer f.Close()
		check(pprof.StartCPUProfile(f))
		defer pprof.StopCPUProfile()
	}

	s.setting = describeMachine(s.runs)
	for _, b := range chosen {
		start := time.Now()
		fmt.Fprintf(os.Stderr, "%s ... ", b.name)
		b.run(&s)
		fmt.Fprintln(os.Stderr, time.Since(start).Round(100*time.Millisecond))
	}
	fmt.Print("\n", s.markdown())
	if *docs != "" {
		return s.write(*docs)
	}
	return nil
}

func names() string {
	var all []string
	for _, b := range slices.Concat(benchmarks, onRequest) {
		all = append(all, b.name)
	}
	return strings.Join(all, ", ")
}

func choose(rows string) ([]benchmark, error) {
	if rows == "" {
		return benchmarks, nil
	}
	var chosen []benchmark
	all := slices.Concat(benchmarks, onRequest)
	for name := range strings.SplitSeq(rows, ",") {
		i := slices.IndexFunc(all, func(b benchmark) bool { return b.name == strings.TrimSpace(name) })
		if i < 0 {
			return nil, fmt.Errorf("there is no row %q; there are %s", name, names())
		}
		chosen = append(chosen, all[i])
	}
	return chosen, nil
}

func removeOnInterrupt(dir string) {
	interrupt := make(chan os.Signal, 1)
	signal.Notify(interrupt, os.Interrupt)
	go func() {
		<-interrupt
		_ = os.RemoveAll(dir)
		os.Exit(130)
	}()
}

// A measurement that met an error is worthless, so check and must abandon the run.
type failure struct{ error }

func check(err error) {
	if err != nil {
		panic(failure{err})
	}
}

func must[T any](v T, err error) T {
	check(err)
	return v
}

func catch(err *error) {
	switch r := recover().(type) {
	case nil:
	case failure:
		*err = r.error
	default:
		panic(r)
	}
}
