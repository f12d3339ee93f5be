package main

import (
	"cmp"
	"errors"
	"log/slog"
	"slices"
	"time"

	"github.com/hajimehoshi/ebiten/v2"
	"github.com/hajimehoshi/ebiten/v2/inpututil"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/ebitenassets"
	"github.com/larder-go/larder/examples/game/internal/world"
	"github.com/larder-go/larder/loaders/data"
	"github.com/larder-go/larder/pool"
	"github.com/larder-go/larder/tasking"
)

const (
	screenWidth, screenHeight = 400, 225
	zoom                      = 3

	// budget is Larder's share of a frame, for uploads and for freeing textures.
	budget = 2 * time.Millisecond
)

// A game holds handles, never values: it asks for the values in every frame, and so shows every save.
type game struct {
	files   *ebitenassets.Content
	content *content
	log     *slog.Logger

	common *pool.Pool // what outlives every level
	tuning assets.Handle[*world.Tuning]
	font   ebitenassets.BitmapFont
	music  *ebitenassets.Music

	level, next *level
	world       *world.World // nil while the level loads

	news       *news
	view       *view
	updateTook time.Duration // by the latest Content.Update
}

func newGame(files *ebitenassets.Content, c *content, log *slog.Logger) (*game, error) {
	m := files.Manager
	err := errors.Join(
		m.Install(ebitenassets.Module()), // the game's own loaders require its types
		assets.Register(m, data.Loader(&data.Options[*world.Tuning]{Strict: true, Validate: (*world.Tuning).Check})),
		assets.Register(m, assets.Loader[*stage]{Load: loadStage}),
		assets.Register(m, assets.Loader[*lighting]{Load: loadLighting}),
	)
	if err != nil {
		return nil, err
	}
	g := &game{files: files, content: c, log: log, common: pool.New("common"), news: watchNews(m), view: newView()}
	in, first := assets.In(g.common), assets.Priority(tasking.High) // the loading screen needs these
	g.font = ebitenassets.LoadBitmapFont(files, "fonts/crumb.fnt", in, first)
	g.tuning = assets.Load[*world.Tuning](m, "tuning.json", in, first)
	g.level = requestLevel(files, firstLevel, tasking.Normal)
	g.music = ebitenassets.LoadMusic(files, "music/theme.ogg", in)
	g.music.Play()
	return g, nil
}

func (g *game) Layout(_, _ int) (int, int) { return screenWidth, screenHeight }

func (g *game) Update() error {
	// Reloads appear here and nowhere else, so a value is good until the next call.
	start := time.Now()
	g.files.Update()
	g.updateTook = time.Since(start)
	g.news.update()

	switch {
	case inpututil.IsKeyJustPressed(ebiten.KeyEscape) && canQuit:
		return ebiten.Termination
	case inpututil.IsKeyJustPressed(ebiten.KeyM):
		g.content.toggleMod()
		g.log.Info("mod", "name", g.content.modName, "mounted", g.content.modMounted)
	}

	stage, haveStage := g.level.stage.Get()
	tuning, haveTuning := g.tuning.Get()
	if !haveStage || !haveTuning {
		return nil // the loading screen stays, with the cause if one has failed
	}
	g.music.SetVolume(tuning.Volume / 2)
	if g.world == nil {
		if g.level.pool.Progress() < 1 || g.common.Progress() < 1 {
			return nil
		}
		g.world = world.New(stage.layout)
		g.log.Info("playing", "level", g.level.path)
	}
	g.prefetch(cmp.Or(stage.Map.Properties["next"].Value, firstLevel))

	events := g.world.Step(stage.layout, tuning, readInput())
	for _, event := range events {
		g.level.sounds[event].Play(tuning.Volume)
		g.log.Debug("event", "kind", event, "remaining", len(g.world.Remaining()))
	}
	if slices.Contains(events, world.Left) || inpututil.IsKeyJustPressed(ebiten.KeyN) {
		g.enter(g.next.path)
	}
	return nil
}

// prefetch loads the next level behind everything else. An edit may name another at any time.
func (g *game) prefetch(path string) {
	if g.next == nil || g.next.path != path {
		stale := g.next
		g.next = requestLevel(g.files, path, tasking.Low)
		stale.unload()
	}
}

// enter changes the level. Asking first and unloading afterwards keeps all that is shared
// or prefetched, and raises the priority of whatever the prefetch has not reached.
func (g *game) enter(path string) {
	entered := requestLevel(g.files, path, tasking.Normal)
	g.level.unload()
	g.next.unload()
	g.level, g.next, g.world = entered, nil, nil
}

func readInput() world.Input {
	held := func(keys ...ebiten.Key) float64 {
		if slices.ContainsFunc(keys, ebiten.IsKeyPressed) {
			return 1
		}
		return 0
	}
	return world.Input{
		Move: world.Vec{
			X: held(ebiten.KeyArrowRight, ebiten.KeyD) - held(ebiten.KeyArrowLeft, ebiten.KeyA),
			Y: held(ebiten.KeyArrowDown, ebiten.KeyS) - held(ebiten.KeyArrowUp, ebiten.KeyW),
		},
		Dash: inpututil.IsKeyJustPressed(ebiten.KeySpace),
	}
}

func (g *game) Draw(screen *ebiten.Image) {
	tuning := g.tuning.Or(plainTuning)
	h := hud{screen: screen, font: g.font, tuning: tuning}
	if stage, ok := g.level.stage.Get(); ok && g.world != nil {
		g.view.draw(screen, g.level, stage, g.world, tuning)
		h.status(g.level.things, stage, g.world)
		h.keys(g.content)
	} else {
		h.loading(g.level.path, g.level.pool.Work().Fraction)
	}
	h.news(g.news)
}
