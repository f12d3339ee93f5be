package limittest

import "strings"

func init() {
	layer := asepriteChunk(0x2004, little[uint16](1, 0, 0, 0, 0, 0, 255, 0, 0))
	hugeCel := func(side uint16) string {
		return asepriteChunk(0x2005, little[uint16](0, 0, 0, 2<<8|255, 0, 0, 0, 0, side, side))
	}
	movedLink := func(i int) string {
		return asepriteFrame(1, asepriteChunk(0x2005, little[uint16](0, uint16(i), 0, 1<<8|255, 0, 0, 0, 0, 0)))
	}
	nestedGroup := func(i int) string {
		return asepriteChunk(0x2004, little[uint16](1, 1, uint16(i), 0, 0, 0, 255, 0, 0))
	}
	var groups strings.Builder
	numbered(1000, nestedGroup)(&groups)
	excesses = append(excesses, []excess{
		{"Aseprite size", "a.ase", pixelLimit, file(asepriteHeader(1, 60_000), asepriteFrame(0, ""))},
		{"Aseprite frames", "a.ase", pixelLimit, file(asepriteHeader(60_001, 512), asepriteFrame(2, layer+hugeCel(1)), numbered(60_000, movedLink))},
		{"Aseprite cel", "a.ase", pixelLimit, file(asepriteHeader(1, 8), asepriteFrame(2, layer+hugeCel(30_000)))},
		{"Aseprite drawing", "a.ase", "1073741824", file(asepriteHeader(60_001, 8), asepriteFrame(2, layer+hugeCel(10_000)), numbered(60_000, movedLink))},
		{"Aseprite layers", "a.ase", "524288", file(asepriteHeader(1, 8), asepriteFrameStart(2_000_000, 2_000_000*len(layer)), repeat(layer, 2_000_000))},
		{"Aseprite nesting", "a.ase", "32 levels", file(asepriteHeader(1, 8), asepriteFrame(1000, groups.String()))},
	}...)
}

func asepriteHeader(frames, side uint16) string {
	return little[uint16](0, 0, 0xa5e0, frames, side, side, 32, 1) + strings.Repeat("\x00", 112)
}

func asepriteFrame(count uint32, chunks string) string {
	return asepriteFrameStart(count, len(chunks)) + chunks
}

func asepriteFrameStart(count uint32, length int) string {
	return little(uint32(16+length), 0xf1fa, 100, count)
}

func asepriteChunk(kind uint16, body string) string {
	return little(uint32(6+len(body))) + little(kind) + body
}
