package aseprite_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"time"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/loaders/aseprite"
	"github.com/larder-go/larder/loaders/atlas"
)

func Example() {
	m, err := assets.New(datasource.FromFS(os.DirFS("content")), nil)
	if err != nil {
		log.Fatal(err)
	}
	defer m.Close()
	if err := m.Install(aseprite.Module()); err != nil {
		log.Fatal(err)
	}

	bareheaded := assets.With(aseprite.Params{Without: "helmet"})
	hero, err := assets.Load[*atlas.Atlas](m, "hero.aseprite", bareheaded).Wait(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	walk, _ := hero.Animation("walk")
	frame := hero.Frames[walk.At(150*time.Millisecond)]
	fmt.Println(hero.Sheets[frame.Sheet].Image.SubImage(frame.Rect).Bounds())
}
