package growthtest

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/pool"
)

// A node is a file of words: "+x" requires x, "@x" links it, "<x" reads it as a side file.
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
	if err := p.Wait(ctx); err != nil {
		return err
	}
	if base := assets.Load[node](m, "base", assets.In(p)); base.State() == assets.Ready {
		rebuild(base, group.Handles())
	}
	return nil
}}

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
		{"engine/subscribers", 2000, func(n int) files { return files{"base": strings.Repeat("x", n)} }, "base", subscribers},
	}...)
}
