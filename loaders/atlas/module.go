package atlas

import (
	"bytes"
	"cmp"
	"fmt"
	"image"
	"math"
	"path"
	"slices"
	"strings"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/internal/textenc"
	"github.com/larder-go/larder/loaders/images"
	"github.com/larder-go/larder/loaders/internal/jsonscan"
	"github.com/larder-go/larder/loaders/internal/sheet"
)

// Limits bounds one atlas. Past a limit the load fails with [assets.ErrTooLarge].
// A field that is not positive means its default.
type Limits struct {
	// MaxFrames bounds the frames, and apart from them the steps of all
	// animations together; default 131,072. A file may hold 64 JSON values for each.
	MaxFrames int
	MaxSheets int // default 256
	MaxDepth  int // of JSON nesting; default 1,000, at most 10,000
}

func (l Limits) maxValues() int {
	const perFrame, forMeta = 64, 1024
	return min(l.MaxFrames, (math.MaxInt-forMeta)/perFrame)*perFrame + forMeta
}

func (l Limits) withDefaults() Limits {
	l.MaxFrames = cmp.Or(max(l.MaxFrames, 0), 1<<17)
	l.MaxSheets = cmp.Or(max(l.MaxSheets, 0), 256)
	return l
}

// Module loads [*Atlas] from .json files. It includes [images.Module].
func Module() assets.Module { return ModuleWith(Limits{}) }

// ModuleWith is [Module] with other limits.
func ModuleWith(limits Limits) assets.Module {
	return assets.Module{
		Name:     "atlas",
		Includes: []assets.Module{images.Module()},
		OnLoad: func(m *assets.Manager) error {
			return assets.Register(m, assets.Loader[*Atlas]{
				Extensions:       []string{".json"},
				SharedExtensions: []string{".json"},
				Recognize:        IsAtlas,
				Load:             limits.withDefaults().load,
				Size:             (*Atlas).Size,
			})
		},
	}
}

// SheetsAs makes an atlas require its sheet files as T, such as a renderer's texture, so that
// their pixels need not stay in memory. Each [Sheet] then has the Path to get its T by, and
// [Atlas.Image] is blank. It takes the place of [assets.With].
func SheetsAs[T interface{ Bounds() image.Rectangle }]() assets.LoadOption { return sheet.As[T]() }

// IsAtlas reports whether a JSON file looks like an atlas and not like other data:
// whether one of its frames has a rectangle. The order of its members does not
// matter, and it also knows an atlas that is broken further on. It is safe for concurrent use.
func IsAtlas(data []byte) bool {
	text, err := textenc.Decode(data)
	if err != nil || !bytes.Contains(text, []byte(`"frame"`)) {
		return false
	}
	for name, value := range jsonscan.Members(text) {
		switch name {
		case "frames":
			if hasRectangle(value) {
				return true
			}
		case "textures":
			for _, texture := range jsonscan.Elements(value) {
				if hasRectangle(jsonscan.Member(texture, "frames")) {
					return true
				}
			}
		}
	}
	return false
}

func hasRectangle(frames []byte) bool {
	for _, entry := range eachFrame(frames) {
		if rect := jsonscan.Member(entry, "frame"); jsonscan.Member(rect, "x") != nil && jsonscan.Member(rect, "w") != nil {
			return true
		}
	}
	return false
}

func (l Limits) load(c *assets.LoadContext) (*Atlas, error) {
	b := newBuilder(l, c.Warn)
	if err := addParts(c, b); err != nil {
		return nil, err
	}
	a, err := b.finish()
	if err != nil {
		return nil, err
	}
	sheets, err := sheet.RequireAll(c, b.sheetRefs)
	if err != nil {
		return nil, err
	}
	if err := b.lay(sheets); err != nil {
		return nil, err
	}
	return a, nil
}

// addParts adds the asset's file and the rest of its multipack. The parts name
// each other, so they are side files: as dependencies they would be a cycle.
func addParts(c *assets.LoadContext, b *builder) error {
	data, err := c.Bytes() // a borrowed buffer would be held while this waits for other assets
	if err != nil {
		return err
	}
	related, err := b.add(path.Base(c.Path()), data)
	if err != nil {
		return err
	}
	seen := []string{c.Path()}
	for _, ref := range related {
		ref = strings.ReplaceAll(withoutQuery(ref), `\`, "/")
		name, err := c.Resolve(ref)
		if err == nil && slices.Contains(seen, name) {
			continue
		}
		seen = append(seen, name)
		if data, err = c.ReadFile(ref); err == nil {
			_, err = b.add(ref, data)
		}
		if err != nil {
			return fmt.Errorf("related pack %s: %w", ref, err)
		}
	}
	return nil
}
