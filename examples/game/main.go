// Game is a small top-down game on Ebitengine whose every file can be edited
// while it runs. It shows how Larder is meant to be used: start with game.go
// and level.go.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log/slog"
	"os"
	"runtime"

	"github.com/hajimehoshi/ebiten/v2"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/ebitenassets"
	"github.com/larder-go/larder/inspect"
)

// canQuit is false in a browser, where ending the game would leave a dead page.
const canQuit = runtime.GOOS != "js"

type settings struct {
	content, mod, inspect, screenshot string
	frames                            int
	measure, verbose                  bool
}

func main() {
	var s settings
	flag.StringVar(&s.content, "content", "", "load from `LOCATION`: a folder, zip or URL (default: the content folder if found, else an embedded copy)")
	flag.StringVar(&s.mod, "mod", "", "start with the mod in `DIR` mounted; the M key unmounts and mounts it")
	flag.StringVar(&s.inspect, "inspect", "", "serve the inspector at `ADDR`, such as localhost:7070")
	flag.IntVar(&s.frames, "frames", 0, "exit after `N` ticks")
	flag.StringVar(&s.screenshot, "screenshot", "", "with --frames, save the last screen as a PNG `FILE`")
	flag.BoolVar(&s.measure, "measure", false, "report the longest Update during loads and reloads, then exit")
	flag.BoolVar(&s.verbose, "verbose", false, "log every load and every event of the game")
	flag.Parse()
	if err := s.check(flag.Args()); err != nil {
		fmt.Fprintln(os.Stderr, "game:", err)
		os.Exit(2)
	}
	if err := run(s); err != nil {
		fmt.Fprintln(os.Stderr, "game:", err)
		os.Exit(1)
	}
}

func (s settings) check(args []string) error {
	switch {
	case len(args) > 0:
		return fmt.Errorf("unexpected argument %q; see --help", args[0])
	case s.frames < 0, s.frames == 0 && s.screenshot != "":
		return errors.New("--frames must be at least 1, and --screenshot needs it")
	case s.measure && s.frames > 0:
		return errors.New("--measure ends by itself, and cannot be used with --frames")
	}
	return nil
}

func run(s settings) error {
	logger := func(level slog.Level) *slog.Logger {
		if s.verbose {
			level = slog.LevelDebug
		}
		return slog.New(slog.NewTextHandler(os.Stderr, &slog.HandlerOptions{Level: level}))
	}
	log := logger(slog.LevelInfo)

	content, err := openContent(context.Background(), s.content, s.mod)
	if err != nil {
		return err
	}
	defer func() { _ = content.close() }() // nothing was written
	log.Info("content", "source", content.base)

	files, err := ebitenassets.New(content.Overlay, &ebitenassets.Options{
		Budget: budget, Logger: log, Manager: assets.Options{Logger: logger(slog.LevelWarn)},
	})
	if err != nil {
		return err
	}
	defer files.Close()
	if s.inspect != "" {
		server, err := inspect.Listen(files.Manager, s.inspect)
		if err != nil {
			return err
		}
		defer server.Close()
		log.Info("inspector", "url", server.URL())
	}

	g, err := newGame(files, content, log)
	if err != nil {
		return err
	}
	ebiten.SetWindowTitle("Night Forage")
	ebiten.SetWindowSize(screenWidth*zoom, screenHeight*zoom)
	ebiten.SetWindowResizingMode(ebiten.WindowResizingModeEnabled)
	switch {
	case s.measure:
		return measure(g, os.Stdout)
	case s.frames > 0:
		return ebiten.RunGame(&timedRun{g, s.frames, s.screenshot})
	}
	return ebiten.RunGame(g)
}
