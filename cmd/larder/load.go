package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/pool"
)

type loadFlags struct {
	sourceFlags
	json        bool
	traceFile   string
	inspectAddr string
}

func (a *app) loadCommand() *cobra.Command {
	var f loadFlags
	cmd := &cobra.Command{
		Use:   "load SOURCE [PATH...]",
		Short: "Load assets, and with --watch reload them on save",
		Long: `Load the given paths, or every file that a loader knows by its extension,
and exit with status 1 if any failed.

` + sourceHelp + ` A PATH is a file, a folder or a glob, relative to the
source's root. In a glob, ** stands for any number of folders.`,
		Example: `  larder load content
  larder load content --watch
  larder load game.zip maps 'sprites/**/*.png' --json
  larder load https://example.com/assets hero.png --watch --poll 2s
  larder load content --cache .cache --trace load.json
  larder load content --inspect localhost:7070`,
		Args: arguments("SOURCE", "[PATH...]"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if f.poll < 0 {
				return usageError{errors.New("--poll cannot be negative")}
			}
			f.reload = f.reload || f.poll > 0 || f.inspectAddr != ""
			return a.load(cmd.Context(), args[0], args[1:], f)
		},
	}
	flags := cmd.Flags()
	f.register(flags)
	flags.BoolVarP(&f.reload, "watch", "w", false, "keep running, reload files as they are saved, and load new ones")
	flags.BoolVar(&f.json, "json", false, "print a line of JSON for each load and reload")
	flags.DurationVar(&f.poll, "poll", 0, "watch by asking the source every `INTERVAL`, such as 2s")
	flags.StringVar(&f.traceFile, "trace", "", "write a trace for Perfetto to `FILE` on exit")
	flags.StringVar(&f.inspectAddr, "inspect", "", "watch, and serve the inspector on `ADDR`; :PORT is on loopback")
	return cmd
}

// A request is one file that the command loads.
type request struct {
	path   string
	named  bool // on the command line, and not merely found
	handle assets.AnyHandle

	// What was last reported.
	reports int
	version uint64
	err     error
}

// A loadRun is one run of the load command. Only its own goroutine uses it.
type loadRun struct {
	*session
	report   reporter
	targets  []target
	searcher *searcher
	pool     *pool.Pool
	requests map[string]*request
	problems []problem
}

func (a *app) load(ctx context.Context, location string, paths []string, f loadFlags) (err error) {
	s, err := a.openSession(ctx, location, f.sourceFlags)
	if err != nil {
		return err
	}
	defer s.close()
	finishTools, err := a.startTools(s.manager, f)
	if err != nil {
		return err
	}
	defer func() {
		if lost := finishTools(); lost != nil {
			err = lost
		}
	}()

	r := &loadRun{session: s, searcher: &searcher{Connection: s.src}, pool: pool.New("load"), requests: map[string]*request{}}
	r.report = &textReporter{out: a.stdout}
	if f.json {
		r.report = &jsonReporter{out: a.stdout}
	}
	var changes *follower
	if f.reload {
		if changes, err = newFollower(r, a.logs.Source("watch")); err != nil {
			return err
		}
		defer changes.close()
	}

	// Lines of JSON on the same terminal show progress well enough.
	showBar := a.stderr.terminal && (!f.json || !a.stdout.terminal)
	if err := r.loadFirst(ctx, paths, f.reload, a.stderr, showBar); err != nil {
		return err
	}
	if f.reload {
		if f.poll == 0 && !strings.Contains(location, "poll=") && s.isPlainServer(ctx) {
			a.stderr.printf("larder: a plain web server does not report changes; add --poll INTERVAL, such as --poll 2s\n")
		}
		a.stderr.printf("Watching %s. Press Ctrl-C to stop.\n", s.name())
		changes.follow(ctx, a.stdout)
	}
	if r.failing() {
		return errReported
	}
	return nil
}

func (r *loadRun) loadFirst(ctx context.Context, paths []string, watching bool, stderr *stream, showBar bool) error {
	start := time.Now()
	r.targets = r.resolveTargets(ctx, paths)
	requests, err := r.selectFiles(ctx, watching)
	if err != nil {
		return err
	}
	for _, p := range r.problems {
		r.report.first(outcome{path: p.path, err: p.err})
	}

	hideBar := func() {}
	if showBar {
		hideBar = showProgress(stderr, r.pool, len(requests))
	}
	r.start(ctx, requests)
	for _, request := range requests {
		_, _ = request.handle.Wait(ctx) // the handle keeps the error
		if o, news := request.poll(); news {
			r.report.first(o)
		}
	}
	_ = r.pool.Wait(ctx) // for linked assets
	elapsed := time.Since(start)
	hideBar()
	r.report.summary(r.manager.Stats(), elapsed)
	return ctx.Err()
}

// selectFiles returns a request, not yet started, for each file of the targets.
func (r *loadRun) selectFiles(ctx context.Context, mayAppear bool) (requests []*request, err error) {
	for _, t := range r.targets {
		if t.err != nil {
			r.problems = append(r.problems, problem{t.path, fmt.Errorf("%s: %w", t.path, t.err)})
			continue
		}
		files := []string{t.path}
		if t.dir != "" {
			if files, err = r.searcher.search(ctx, t, t.dir); err != nil {
				return nil, err
			}
			files = r.loadable(ctx, files)
		}
		if len(files) == 0 && t.path != "." && !mayAppear {
			r.problems = append(r.problems, t.nothingFound())
		}
		requests = append(requests, r.add(files, t.dir == "")...)
	}
	r.problems = append(r.problems, r.searcher.problems...)
	if slices.ContainsFunc(r.targets, func(t target) bool { return t.path == "." }) {
		r.problems = append(r.problems, unusableEntries(r.src)...)
	}
	return requests, nil
}

// add returns requests for those of the files that have none yet.
func (r *loadRun) add(files []string, named bool) (added []*request) {
	for _, name := range files {
		if r.requests[name] == nil {
			r.requests[name] = &request{path: name}
			added = append(added, r.requests[name])
		}
		r.requests[name].named = r.requests[name].named || named
	}
	return added
}

func (r *loadRun) start(ctx context.Context, requests []*request) {
	files := make([]string, len(requests))
	for i, request := range requests {
		files[i] = request.path
	}
	for i, handle := range r.loadAll(ctx, files, r.pool) {
		requests[i].handle = handle
	}
}

// failing reports whether anything is failed now. A file that was only found,
// and deleted since, is not.
func (r *loadRun) failing() bool {
	for _, request := range r.requests {
		deleted := !request.named && request.reports > 1 && isMissing(request.err, request.path)
		if request.err != nil && !deleted {
			return true
		}
	}
	return len(r.problems) > 0
}

// isMissing reports whether err says that the file itself does not exist, and
// not one that it refers to.
func isMissing(err error, name string) bool {
	cause, ok := errors.AsType[*fs.PathError](err)
	return ok && cause.Path == name && errors.Is(cause, fs.ErrNotExist)
}

// poll returns the request's state, and whether that is news since the last call.
func (q *request) poll() (o outcome, news bool) {
	if q.handle.State() == assets.Loading {
		return o, false
	}
	version, err := q.handle.Version(), q.handle.Err()
	if version == q.version && err == q.err { //nolint:errorlint // each attempt has an error of its own
		return o, false
	}
	o = outcome{path: q.path, typ: q.handle.Type(), err: err, reload: q.reports > 0}
	o.value, _ = q.handle.Get()
	q.reports, q.version, q.err = q.reports+1, version, err
	return o, true
}
