package datasource

import (
	"context"
	"io"
	"math"

	"github.com/larder-go/larder/internal/winfile"
)

// readFile holds the file in a way that makes an editor wait instead of fail. An [os.Root] cannot ask for that.
func (d *Dir) readFile(ctx context.Context, name string, opts ReadOptions) (data []byte, err error) {
	if d.opts.Confined {
		return d.readThroughFile(ctx, name, opts)
	}
	err = d.do(ctx, "read", name, func(tree fileTree) error {
		file, err := winfile.OpenBrief(openTree(d.root).path(name))
		if err != nil {
			return explainMissing(tree, name, err)
		}
		defer file.Close()
		facts, err := file.Facts()
		if err == nil {
			data, err = readAll(ctx, io.NewSectionReader(file, 0, math.MaxInt64), name, facts.Size, opts)
		}
		return err
	})
	return data, err
}

// awaitTruncation has no purpose where Watch.Status looks at the file itself.
func awaitTruncation(uintptr) {}
