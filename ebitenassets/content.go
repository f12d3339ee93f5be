package ebitenassets

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
	"log/slog"
	"time"

	"github.com/hajimehoshi/ebiten/v2"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/datasource"
)

// Options configure a [Content]. Nil and the zero value are good defaults.
type Options struct {
	// NoFolder makes [Open] ignore the folder on disk. Set it in a shipped game, which would
	// otherwise take any folder of that name in the place where it is started.
	NoFolder bool
	// Shipped, if not nil, is what [Open] uses in place of the embedded files, such as a pack.
	// It stays the caller's to close.
	Shipped datasource.Connection
	// Silent loads sounds but plays none, and opens no device.
	Silent bool
	// Budget is the share of a tick for uploading and freeing textures. The default is 2 ms.
	Budget time.Duration
	// Logger is told which source was chosen, and what is amiss. The default is [slog.Default].
	Logger *slog.Logger
	// Manager configures the manager. FrameSync is always on. Without a Logger
	// of its own, its warnings and errors go to the one above.
	Manager assets.Options
}

// Content is a game's files, and the manager that loads them.
type Content struct {
	// Manager is for all that this package does not wrap: loaders of your own, groups, the inspector.
	Manager *assets.Manager

	log     *slog.Logger
	budget  time.Duration
	opened  datasource.Connection // to close with the manager, or nil
	speaker ticker                // nil until a sound is asked for
	silent  bool

	elapsed    time.Duration
	lastUpdate time.Time
}

// A ticker is the speaker, behind an interface so that a game without sound links no decoder.
type ticker interface {
	update()
	close()
}

// Open starts loading from a folder, with hot reload, if it is in the working directory or
// beside the program. Otherwise, and always in a browser or on a phone, it loads from the
// folder of that name in embedded, which may be nil. The log says which was chosen.
func Open(folder string, embedded fs.FS, opts *Options) (*Content, error) {
	o := opts.withDefaults()
	src, err := chooseSource(folder, embedded, o)
	if err != nil {
		return nil, err
	}
	opened := src
	if src == o.Shipped {
		opened = nil
	}
	return start(src, opened, o)
}

// New is [Open] for a source of your own choosing, such as an overlay of mods
// or a server. The source stays the caller's to close.
func New(src datasource.Connection, opts *Options) (*Content, error) {
	return start(src, nil, opts.withDefaults())
}

func start(src, opened datasource.Connection, o Options) (c *Content, err error) {
	c = &Content{log: o.Logger, budget: o.Budget, opened: opened, silent: o.Silent}
	if c.Manager, err = assets.New(src, &o.Manager); err == nil {
		err = c.Manager.Install(imageModule())
	}
	if err != nil {
		return nil, errors.Join(err, c.Close())
	}
	return c, nil
}

func (opts *Options) withDefaults() Options {
	o := *cmp.Or(opts, new(Options))
	o.Budget = cmp.Or(max(o.Budget, 0), 2*time.Millisecond)
	o.Logger = cmp.Or(o.Logger, slog.Default())
	o.Manager.Logger = cmp.Or(o.Manager.Logger, slog.New(warningsOnly{o.Logger.Handler()}))
	o.Manager.FrameSync = true
	return o
}

// Update shows reloads, uploads textures and tends the sound. Call it first in the game's Update.
func (c *Content) Update() {
	now := time.Now()
	if tps := ebiten.TPS(); tps > 0 {
		c.elapsed += time.Second / time.Duration(tps)
	} else if !c.lastUpdate.IsZero() {
		c.elapsed += now.Sub(c.lastUpdate)
	}
	c.lastUpdate = now
	c.Manager.Update(c.budget)
	if c.speaker != nil {
		c.speaker.update()
	}
}

// Elapsed is a clock for animations: the length of a tick for each call of Update so far.
func (c *Content) Elapsed() time.Duration { return c.elapsed }

// Close stops the sound, and closes the manager and the source that [Open] opened.
func (c *Content) Close() (err error) {
	if c.speaker != nil {
		c.speaker.close()
	}
	if c.Manager != nil {
		err = c.Manager.Close()
	}
	if c.opened != nil {
		err = errors.Join(err, c.opened.Close())
	}
	return err
}

// warningsOnly keeps the manager's routine records out of a game's log.
type warningsOnly struct{ slog.Handler }

func (h warningsOnly) Enabled(ctx context.Context, level slog.Level) bool {
	return level >= slog.LevelWarn && h.Handler.Enabled(ctx, level)
}

func (h warningsOnly) WithAttrs(attrs []slog.Attr) slog.Handler {
	return warningsOnly{h.Handler.WithAttrs(attrs)}
}

func (h warningsOnly) WithGroup(name string) slog.Handler {
	return warningsOnly{h.Handler.WithGroup(name)}
}
