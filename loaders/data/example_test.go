package data_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"slices"
	"testing/fstest"

	"golang.org/x/text/encoding/charmap"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/loaders/data"
)

func Example() {
	type Weapon struct {
		Name      string
		MaxDamage float64
	}
	m, err := assets.New(datasource.FromFS(fstest.MapFS{
		"shop.csv":  {Data: []byte("Winter shop\nName;Max damage\nAxe;7,5\n")},
		"loot.yaml": {Data: []byte("- name: Bow\n  maxDamage: 4\n")},
	}), nil)
	if err != nil {
		log.Fatal(err)
	}
	defer m.Close()
	err = assets.Register(m, data.Loader(&data.Options[[]Weapon]{
		Validate: func(weapons []Weapon) error {
			if slices.ContainsFunc(weapons, func(w Weapon) bool { return w.MaxDamage <= 0 }) {
				return errors.New("every weapon must do damage")
			}
			return nil
		},
	}))
	if err != nil {
		log.Fatal(err)
	}

	fmt.Println(assets.Load[[]Weapon](m, "shop.csv").Wait(context.Background()))
	fmt.Println(assets.Load[[]Weapon](m, "loot.yaml").Wait(context.Background()))
	// Output:
	// [{Axe 7.5}] <nil>
	// [{Bow 4}] <nil>
}

func ExampleParams() {
	type Texts []map[string]string
	m, err := assets.New(datasource.FromFS(fstest.MapFS{
		"texts.csv": {Data: []byte("key;pl_PL\nload;Za\xb3aduj: \n")},
	}), nil)
	if err != nil {
		log.Fatal(err)
	}
	defer m.Close()
	err = assets.Register(m, data.Loader(&data.Options[Texts]{Params: data.Params{Separator: ';', Verbatim: true}}))
	if err != nil {
		log.Fatal(err)
	}

	polish := assets.With(data.Params{CodePage: charmap.Windows1250})
	texts, err := assets.Load[Texts](m, "texts.csv", polish).Wait(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%q\n", texts[0]["pl_PL"])
	// Output: "Załaduj: "
}
