package tiled_test

import (
	"encoding/base64"
	"fmt"
	"testing"

	"github.com/larder-go/larder/internal/testkit/fuzzcheck"
	"github.com/larder-go/larder/loaders/internal/fixture"
	"github.com/larder-go/larder/loaders/tiled"
)

const zstdMagic = "\x28\xb5\x2f\xfd"

func zstdMap(width, height int, packed []byte) fixture.Files {
	const layer = `<layer width="%d" height="%d"><data encoding="base64" compression="zstd">%s</data></layer>`
	return fixture.Files{"a.tmx": tmx("", fmt.Sprintf(layer, width, height, base64.StdEncoding.EncodeToString(packed)))}
}

func TestAZstdLayerDoesNotPayForItsWindows(t *testing.T) {
	const cells, widest = 40, 17 << 3 // 128 MiB
	var packed []byte
	for i := range cells { // a frame each, in ever wider windows
		packed = append(append(packed, zstdMagic...), 0, byte(widest-cells+1+i), 4<<3|1, 0, 0, byte(i+1), 0, 0, 0)
	}
	fuzzcheck.Frugal(t, len(packed))
	m := fixture.Load[*tiled.Map](with(t, zstdMap(cells, 1, packed)), "a.tmx")
	fixture.Equal(t, "the last cell", m.Layers[0].At(cells-1, 0), cells)
}

func TestAZstdLayerDoesNotPayForCellsThatItCannotHold(t *testing.T) {
	packed := append([]byte(zstdMagic), 0, 0, 4<<3|1, 0, 0, 1, 0, 0, 0)
	fuzzcheck.Frugal(t, len(packed))
	_ = fixture.Refused[*tiled.Map](with(t, zstdMap(8000, 8000, packed)), "a.tmx", "the data has 1 cells")
}

func TestAZstdLayerOfTheHighestRatioLoads(t *testing.T) {
	const blocks, runOf128KiB = 64, 128<<10<<3 | 1<<1
	packed := append([]byte(zstdMagic), 0, 7<<3)
	for range blocks {
		packed = append(packed, runOf128KiB&0xff, runOf128KiB>>8&0xff, runOf128KiB>>16, 1)
	}
	packed[len(packed)-4] |= 1 // the last block
	m := fixture.Load[*tiled.Map](with(t, zstdMap(32<<10, blocks, packed)), "a.tmx")
	fixture.Equal(t, "cells", m.CellCount(), blocks*32<<10)
}
