//go:build js

// Command visit reads, from inside a page, every file of the pack and the file "a" of
// the folder that the page names, and leaves their digest in the page's "outcome".
package main

import (
	"context"
	"fmt"
	"hash/crc32"
	"syscall/js"

	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/datasource/fetchsource"
)

func visit(ctx context.Context) (uint32, error) {
	sum := crc32.NewIEEE()
	add := func(c datasource.Connection, name string) error {
		data, err := datasource.ReadFile(ctx, c, name, datasource.ReadOptions{})
		sum.Write(data)
		return err
	}
	opts := &fetchsource.Options{CacheDir: "game"}
	pack, err := fetchsource.Open(js.Global().Get("pack").String(), opts)
	if err != nil {
		return 0, err
	}
	defer pack.Close()
	err = datasource.Walk(ctx, pack, ".", func(name string, e datasource.Entry) error {
		if e.IsDir {
			return nil
		}
		return add(pack, name)
	})
	if err != nil {
		return 0, err
	}
	loose, err := fetchsource.Open(js.Global().Get("folder").String(), opts)
	if err != nil {
		return 0, err
	}
	defer loose.Close()
	err = add(loose, "a")
	return sum.Sum32(), err
}

func main() { js.Global().Set("outcome", fmt.Sprint(visit(context.Background()))) }
