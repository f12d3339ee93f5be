// Editor changes the numbers in a folder's tuning.json, and shows each edit as a
// game would get it, before it is saved. Change the file in another program
// meanwhile to see a conflict.
//
//	go run ./examples/editor FOLDER
package main

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"log"
	"os"
	"strconv"
	"strings"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/loaders"
)

const file = "tuning.json"

var errUsage = errors.New("commands: set NAME NUMBER, save, force, discard, quit")

// Tuning is saved as JSON, such as {"gravity": 9.8}.
type Tuning map[string]float64

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: editor FOLDER")
	}
	if err := run(context.Background(), os.Args[1], os.Stdin, log.New(os.Stdout, "", 0)); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context, folder string, commands io.Reader, out *log.Logger) error {
	base, err := datasource.OpenDir(folder, nil)
	if err != nil {
		return err
	}
	defer base.Close()
	drafts := datasource.NewDrafts(base)
	defer drafts.Close()
	m, err := assets.New(drafts, nil)
	if err != nil {
		return err
	}
	defer m.Close()
	if err := assets.Register(m, loaders.JSON[Tuning]()); err != nil {
		return err
	}

	out.Println(errUsage)
	drafts.OnConflict(func(name string) { out.Println("another program changed", name) })
	// The preview knows nothing of drafts: it is the code that a game has.
	tuning := assets.Load[Tuning](m, file)
	if _, err := tuning.Wait(ctx); err != nil {
		out.Println(err)
	}
	tuning.Subscribe(func(t Tuning) { out.Println("preview:", t) })

	e := editor{base: base, drafts: drafts}
	lines := bufio.NewScanner(commands)
	for lines.Scan() && lines.Text() != "quit" {
		if err := e.do(ctx, strings.Fields(lines.Text())); err != nil {
			out.Println(err)
		} else if len(drafts.Unsaved()) == 0 {
			out.Println("nothing is unsaved")
		}
	}
	return lines.Err()
}

type editor struct {
	base   datasource.Connection
	drafts *datasource.Drafts
	theirs []byte // the other program's version that the user was last shown
}

func (e *editor) do(ctx context.Context, words []string) error {
	if len(words) == 3 && words[0] == "set" {
		number, err := strconv.ParseFloat(words[2], 64)
		if err != nil {
			return err
		}
		return e.set(ctx, words[1], number)
	}
	switch strings.Join(words, " ") {
	case "save":
		return e.explain(ctx, e.drafts.Save(ctx, file))
	case "force":
		return e.explain(ctx, e.drafts.SaveOver(ctx, file, e.theirs))
	case "discard":
		e.drafts.Discard(file)
		return nil
	}
	return errUsage
}

func (e *editor) set(ctx context.Context, name string, number float64) error {
	return e.drafts.Edit(ctx, file, func(data []byte) ([]byte, error) {
		var tuning Tuning
		if len(data) > 0 {
			if err := json.Unmarshal(data, &tuning); err != nil {
				return nil, err
			}
		}
		if tuning == nil {
			tuning = Tuning{}
		}
		tuning[name] = number
		return json.MarshalIndent(tuning, "", "\t")
	})
}

// explain adds the other side to a save's conflict.
func (e *editor) explain(ctx context.Context, saveErr error) (err error) {
	if !errors.Is(saveErr, datasource.ErrConflict) {
		return saveErr
	}
	e.theirs, err = datasource.ReadFile(ctx, e.base, file, datasource.ReadOptions{})
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return fmt.Errorf("%w, to %#q; force keeps yours, and discard theirs", saveErr, e.theirs)
}
