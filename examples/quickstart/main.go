// Quickstart registers a loader, loads a level through a pool, edits one of its
// files and shows the reload. It works in a temporary folder.
package main

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"time"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/pool"
)

// A Monster is saved as one line, such as "Goblin 12".
type Monster struct {
	Name   string
	Health int
}

func loadMonster(c *assets.LoadContext) (Monster, error) {
	var monster Monster
	data, err := c.Bytes()
	if err != nil {
		return monster, err
	}
	_, err = fmt.Sscan(string(data), &monster.Name, &monster.Health)
	return monster, err
}

func main() {
	if err := run(); err != nil {
		log.Fatal(err)
	}
}

func run() error {
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()

	// Some content to load.
	dir, err := os.MkdirTemp("", "larder-quickstart-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	for name, line := range map[string]string{"goblin.monster": "Goblin 12", "troll.monster": "Troll 80"} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(line), 0o644); err != nil {
			return err
		}
	}

	// A source says where bytes come from, and a loader what they mean.
	src, err := datasource.OpenDir(dir, nil)
	if err != nil {
		return err
	}
	defer src.Close()
	m, err := assets.New(src, nil)
	if err != nil {
		return err
	}
	defer m.Close()
	if err := assets.Register(m, assets.Loader[Monster]{Extensions: []string{".monster"}, Load: loadMonster}); err != nil {
		return err
	}

	// Load returns at once. A game would draw level.Work().Fraction while it waits.
	level := pool.New("level-1")
	defer level.Unload()
	goblin := assets.Load[Monster](m, "goblin.monster", assets.In(level))
	troll := assets.Load[Monster](m, "troll.monster", assets.In(level))
	if err := level.Wait(ctx); err != nil {
		return err
	}
	fmt.Printf("loaded %d assets: %+v and %+v\n", level.Stats().Total, goblin.Or(Monster{}), troll.Or(Monster{}))

	// A game calls goblin.Get() every frame. This program has none, so it subscribes.
	reloaded := make(chan Monster, 1)
	goblin.Subscribe(func(monster Monster) {
		if monster.Health != 12 { // the first call brings the current value
			reloaded <- monster
		}
	})

	fmt.Println("saving goblin.monster")
	if err := os.WriteFile(filepath.Join(dir, "goblin.monster"), []byte("Goblin 25"), 0o644); err != nil {
		return err
	}
	select {
	case monster := <-reloaded:
		fmt.Printf("reloaded: %+v, version %d\n", monster, goblin.Version())
		return nil
	case <-ctx.Done():
		return fmt.Errorf("waiting for the reload: %w", ctx.Err())
	}
}
