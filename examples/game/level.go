package main

import (
	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/ebitenassets"
	"github.com/larder-go/larder/examples/game/internal/world"
	"github.com/larder-go/larder/pool"
	"github.com/larder-go/larder/tasking"
)

const firstLevel = "maps/orchard.tmx"

// A stage is a map with what the rules need from it. Building it in a loader
// keeps that work off the game loop, and makes an unplayable map a failed load.
type stage struct {
	*ebitenassets.TileMap
	layout *world.Layout
}

func loadStage(c *assets.LoadContext) (*stage, error) {
	m, err := assets.Require[*ebitenassets.TileMap](c, "/"+c.Path()).Wait()
	if err != nil {
		return nil, err
	}
	layout, err := world.NewLayout(m.Map)
	return &stage{m, layout}, err
}

// A level is a pool and the requests in it. Every level asks for all it needs.
// What two levels ask for is loaded once, and survives the change between them.
type level struct {
	path                string
	pool                *pool.Pool
	stage               assets.Handle[*stage]
	hero, slime, things ebitenassets.Sprite
	lighting            assets.Handle[*lighting]
	sounds              map[world.Event]ebitenassets.Effect
}

// requestLevel returns at once.
func requestLevel(files *ebitenassets.Content, path string, p tasking.Priority) *level {
	l := &level{path: path, pool: pool.New(path), sounds: map[world.Event]ebitenassets.Effect{}}
	in, priority := assets.In(l.pool), assets.Priority(p)
	l.stage = assets.Load[*stage](files.Manager, path, in, priority)
	l.hero = ebitenassets.LoadSprite(files, "sprites/hero.json", in, priority)
	l.slime = ebitenassets.LoadSprite(files, "sprites/slime.aseprite", in, priority)
	l.things = ebitenassets.LoadSprite(files, "sprites/things.json", in, priority)
	l.lighting = assets.Load[*lighting](files.Manager, "shaders/light.kage", in, priority)
	for _, event := range world.Events {
		l.sounds[event] = ebitenassets.LoadEffect(files, "sounds/"+string(event)+".wav", in, priority)
	}
	return l
}

// unload ends the level's requests. The level may be nil.
func (l *level) unload() {
	if l != nil {
		l.pool.Close()
	}
}
