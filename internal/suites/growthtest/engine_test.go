package growthtest

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"testing/fstest"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/pool"
	"github.com/larder-go/larder/tasking"
)

// A node is a file of words: "+x" requires x, "@x" links it, "<x" reads it as a side file, "^" calls OnMain.
// Its value is its length.
type node int

func loadNode(c *assets.LoadContext) (node, error) {
	data, err := c.Bytes()
	for word := range strings.FieldsSeq(string(data)) {
		switch word[0] {
		case '+':
			assets.Require[node](c, word[1:])
		case '@':
			assets.Link[node](c, word[1:])
		case '^':
			err = errors.Join(err, c.OnMain(func() error { return nil }))
		case '<':
			_, sideErr := c.ReadFile(word[1:])
			err = errors.Join(err, sideErr)
		}
	}
	return node(len(data)), err
}

var nodeModule = assets.Module{OnLoad: func(m *assets.Manager) error {
	return assets.Register(m, assets.Loader[node]{Load: loadNode, Free: func(node) {}})
}}

// level loads the files that match a pattern into a pool, rebuilds them all if
// there is a file "base", and unloads them.
var level = loader{nodeModule, func(ctx context.Context, m *assets.Manager, pattern string) error {
	p := pool.New("level")
	defer p.Unload()
	group := assets.LoadGlob[node](m, pattern, assets.In(p))
	if err := m.WaitOnMain(ctx, p.Wait); err != nil {
		return err
	}
	if base := assets.Load[node](m, "base", assets.In(p)); base.State() == assets.Ready {
		rebuild(base, group.Handles())
	}
	return nil
}}

// after is level once the files that match another pattern have loaded or failed.
func after(first string) loader {
	return loader{nodeModule, func(ctx context.Context, m *assets.Manager, pattern string) error {
		_ = assets.LoadGlob[node](m, first).Wait(ctx) // some are meant to fail
		return level.run(ctx, m, pattern)
	}}
}

// besideACycle loads and unloads a file, for as many times as it has bytes, while a ring of as many assets has failed.
var besideACycle = loader{nodeModule, func(ctx context.Context, m *assets.Manager, path string) error {
	if _, err := assets.Load[node](m, "top").Wait(ctx); !errors.Is(err, assets.ErrCycle) {
		return fmt.Errorf("the ring gave %v", err)
	}
	size, err := assets.Load[node](m, path).Wait(ctx)
	for range 10 * size {
		assets.Load[node](m, path).Unload()
	}
	return err
}}

// sources loads one file from each of as many sources as a file has bytes, and pools puts that file in as many pools.
var sources, pools = many(func() []assets.LoadOption {
	return []assets.LoadOption{assets.From(datasource.FromFS(fstest.MapFS{"count": {}}))}
}), many(func() []assets.LoadOption { return []assets.LoadOption{assets.In(pool.New("one"))} })

func many(options func() []assets.LoadOption) loader {
	return loader{nodeModule, func(ctx context.Context, m *assets.Manager, path string) error {
		size, err := assets.Load[node](m, path).Wait(ctx)
		var all tasking.Tracker
		for range size {
			assets.Load[node](m, path, append(options(), assets.Track(&all))...)
		}
		return errors.Join(err, all.Wait(ctx))
	}}
}

// subscribers reloads a file for as many handles as it has bytes.
var subscribers = loader{nodeModule, func(ctx context.Context, m *assets.Manager, path string) error {
	first := assets.Load[node](m, path)
	size, err := first.Wait(ctx)
	if err != nil {
		return err
	}
	handles := make([]assets.Handle[node], size)
	for i := range handles {
		handles[i] = assets.Load[node](m, path)
	}
	rebuild(first, handles)
	return nil
}}

// rebuild reloads base, and waits until each of the handles has told of its second version.
func rebuild(base assets.Handle[node], handles []assets.Handle[node]) {
	var told sync.WaitGroup
	told.Add(len(handles))
	for _, h := range handles {
		h.Subscribe(func(node) {
			if h.Version() == 2 {
				h.Unsubscribe()
				told.Done()
			}
		})
	}
	base.Reload()
	told.Wait()
}

// family makes n files, named by a prefix and their number.
func (f files) family(prefix string, n int, content func(i int) string) files {
	for i := range n {
		f[fmt.Sprint(prefix, i)] = content(i)
	}
	return f
}

func same(content string) func(int) string { return func(int) string { return content } }

// hub is a file that refers to n others in one way.
func hub(name, way string, n int) files {
	var words strings.Builder
	for i := range n {
		fmt.Fprint(&words, way, "leaf", i, " ")
	}
	return files{name: words.String()}.family("leaf", n, same(""))
}

// chain is n files, each of which refers to the one before in one way.
func chain(way string, n int) files {
	f := files{"base": "", "top": fmt.Sprint(way, "step", n-1)}.family("step", n, func(i int) string { return fmt.Sprint(way, "step", i-1) })
	f["step0"] = "+base"
	return f
}

func init() {
	withoutBase := func(f files) files { delete(f, "base"); f["step0"] = ""; return f }
	cases = append(cases, []growthCase{
		{"engine/assets", 2000, func(n int) files { return files{}.family("top", n, same("")) }, "top*", level},
		{"engine/dependencies", 2000, func(n int) files { return hub("top", "+", n) }, "top", level},
		{"engine/links", 2000, func(n int) files { return hub("top", "@", n) }, "top", level},
		{"engine/side files", 2000, func(n int) files { return hub("top", "<", n) }, "top", level},
		{"engine/dependents", 2000, func(n int) files { return files{"base": ""}.family("top", n, same("+base")) }, "top*", level},
		{"engine/readers of one file", 2000, func(n int) files { return files{"shared": ""}.family("top", n, same("<shared")) }, "top*", level},
		{"engine/dependents of many links", 1000, func(n int) files { return hub("base", "@", n).family("top", n, same("+base")) }, "top*", level},
		{"engine/dependents of many dependencies", 1000, func(n int) files { return hub("base", "+", n).family("top", n, same("+base")) }, "top*", level},
		{"engine/depth", 200, func(n int) files { return chain("+", n) }, "top", level},
		{"engine/depth of links", 200, func(n int) files { return withoutBase(chain("@", n)) }, "top", level},
		{"engine/uploads under waiting parents", 1000, func(n int) files {
			return files{}.family("top", n, func(i int) string { return fmt.Sprint("+texture", i) }).family("texture", n, same("^"))
		}, "top*", level},
		{"engine/linkers of one atlas", 1000, func(n int) files { return hub("atlas", "+", n).family("top", n, same("@atlas")) }, "top*", after("leaf*")},
		{"engine/requests beside a cycle", 200, func(n int) files {
			f := chain("+", n)
			f["base"], f["count"] = "+top", strings.Repeat("x", n)
			return f
		}, "count", besideACycle},
		{"engine/sources", 500, func(n int) files { return files{"count": strings.Repeat("x", n)} }, "count", sources},
		{"engine/pools", 2000, func(n int) files { return files{"count": strings.Repeat("x", n)} }, "count", pools},
		{"engine/subscribers", 2000, func(n int) files { return files{"base": strings.Repeat("x", n)} }, "base", subscribers},
	}...)
}
