package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"image"
	"image/png"
	"io"
	"log/slog"
	"reflect"
	"slices"
	"text/tabwriter"
	"time"

	"github.com/hajimehoshi/ebiten/v2"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/ebitenassets"
	"github.com/larder-go/larder/tasking"
)

const (
	rounds                = 10
	largeCount, largeSize = 16, 1024
)

// A trial is some work to time the game loop under.
type trial struct {
	name string
	// prepare, if not nil, runs once and is not timed.
	prepare func() error
	// begin starts a round, and returns what tells that it is over.
	begin func() (over func() bool)

	updates, ticks []time.Duration // of Content.Update, and of the game's whole Update
}

// A measuredRun plays the game through its trials, a tick at a time.
type measuredRun struct {
	*game
	trials []*trial // those that are left
	round  int
	over   func() bool // nil between rounds
}

// measure reports how long Update takes while levels load and while every texture reloads.
func measure(g *game, out io.Writer) error {
	g.log = slog.New(slog.DiscardHandler)
	small := &trial{}
	small.prepare = func() error { return g.prepareReloads(small, "all %d textures reload at once") }
	large := &trial{}
	large.prepare = func() error {
		return g.prepareReloads(large, fmt.Sprintf("%%d textures reload, %d of them %d×%[2]d", largeCount, largeSize))
	}
	trials := []*trial{{name: "a level and the next load", begin: g.loadFromNothing}, small, {prepare: g.addLargeTextures}, large}
	if err := ebiten.RunGame(&measuredRun{game: g, trials: trials}); err != nil {
		return err
	}
	if len(large.updates) == 0 {
		return errors.New("the game was closed before the measurement ended")
	}

	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	ms := func(d time.Duration) string { return fmt.Sprintf("%.2f ms", d.Seconds()*1000) }
	fmt.Fprintf(table, "%d rounds in which\tticks\tbudget\tlongest Content.Update\tlongest game Update\n", rounds)
	for _, t := range trials {
		if len(t.updates) > 0 {
			fmt.Fprintf(table, "%s\t%d\t%s\t%s\t%s\n", t.name, len(t.updates), ms(budget), ms(slices.Max(t.updates)), ms(slices.Max(t.ticks)))
		}
	}
	return table.Flush()
}

func (r *measuredRun) Update() error {
	start := time.Now()
	if err := r.game.Update(); err != nil {
		return err
	}
	took, t := time.Since(start), r.trials[0]
	if problems := r.news.problems; len(problems) > 0 {
		return fmt.Errorf("cannot measure while %s is broken: %s", problems[0].file, problems[0].cause)
	}
	if r.over != nil {
		t.updates, t.ticks = append(t.updates, r.updateTook), append(t.ticks, took)
		if r.over() && r.settled() {
			r.over = nil
		}
		return nil
	}
	if !r.settled() {
		return nil
	}
	if r.round == 0 && t.prepare != nil {
		if err := t.prepare(); err != nil {
			return err
		}
	}
	if t.begin != nil && r.round < rounds {
		r.round++
		r.over = t.begin()
	} else if r.trials, r.round = r.trials[1:], 0; len(r.trials) == 0 {
		return ebiten.Termination
	}
	return nil
}

// settled reports that the game is being played, and that Larder has nothing left to do.
func (g *game) settled() bool {
	return g.world != nil && g.next != nil && g.updateTook < budget/10 &&
		!slices.ContainsFunc(g.files.Manager.Assets(), func(a assets.Info) bool { return a.State == assets.Loading || a.Reloading })
}

// loadFromNothing unloads both levels before it asks again, so that nothing is shared.
func (g *game) loadFromNothing() (over func() bool) {
	g.level.unload()
	g.next.unload()
	g.level, g.next, g.world = requestLevel(g.files, firstLevel, tasking.Normal), nil, nil
	return g.settled
}

// prepareReloads makes each round of t change the bytes of every loaded picture in one batch.
func (g *game) prepareReloads(t *trial, name string) error {
	files, versions := map[string][]byte{}, map[assets.Key]uint64{}
	for _, a := range g.files.Manager.Assets() {
		if a.Type == reflect.TypeFor[*ebiten.Image]() {
			file, err := datasource.ReadFile(context.Background(), g.content.Overlay, a.Path, datasource.ReadOptions{})
			if err != nil {
				return err
			}
			// A byte after its end makes it another file with the same picture.
			files[a.Path], versions[a.Key] = append(slices.Clone(file), 0), a.Version
		}
	}
	layer, mounted := datasource.NewMemory(), false
	t.name = fmt.Sprintf(name, len(versions))
	t.begin = func() func() bool {
		if mounted = !mounted; mounted {
			g.content.Mount(layer)
		} else {
			g.content.Unmount(layer)
		}
		for key := range versions {
			versions[key]++
		}
		return func() bool {
			return !slices.ContainsFunc(g.files.Manager.Assets(), func(a assets.Info) bool { return a.Version < versions[a.Key] })
		}
	}
	return layer.Apply(files)
}

// addLargeTextures loads pictures of the size that a bigger game has.
func (g *game) addLargeTextures() error {
	pixels := image.NewRGBA(image.Rect(0, 0, largeSize, largeSize))
	for i := range pixels.Pix {
		pixels.Pix[i] = 255
	}
	var file bytes.Buffer
	if err := png.Encode(&file, pixels); err != nil {
		return err
	}
	layer, files := datasource.NewMemory(), map[string][]byte{}
	for i := range largeCount {
		files[fmt.Sprintf("large/%d.png", i)] = file.Bytes()
	}
	if err := layer.Apply(files); err != nil {
		return err
	}
	g.content.Mount(layer)
	for path := range files {
		ebitenassets.LoadImage(g.files, path, assets.In(g.common))
	}
	return nil
}
