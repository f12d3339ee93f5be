//go:build !amd64 || purego

package mp3

func midSide(left, right *grid) { midSidePortable(left, right) }

func (t *hybridTables) transformLong(g, tail *grid, block int) {
	t.transformLongPortable(g, tail, block)
}

func (t *synthesisTables) filter(dst *run, h *history, g *grid) { t.filterPortable(dst, h, g) }
