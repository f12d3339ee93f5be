package growthtest

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"slices"

	"github.com/larder-go/larder/loaders/aseprite"
	"github.com/larder-go/larder/loaders/atlas"
)

func init() {
	add := func(name string, usual int, file func(n int) []byte) {
		content := func(n int) files { return files{"a.ase": string(file(n))} }
		cases = append(cases, growthCase{name, usual, content, "a.ase", as[*atlas.Atlas](aseprite.Module())})
	}
	add("aseprite/rows", 256, func(n int) []byte {
		return spriteFile(pictureWidth, n, [][]byte{spriteLayer(), spriteLayer(), spriteCel(0, pictureWidth, n), spriteCel(1, pictureWidth, n)})
	})
	add("aseprite/frames", 200, func(n int) []byte {
		frames := slices.Repeat([][][]byte{{spriteCel(0, 32, 32)}}, n)
		tag := pack(binary.LittleEndian, [9]uint16{1: 1}, byte(0)) // of the first two frames
		frames[0] = [][]byte{spriteLayer(), spriteChunk(0x2018, uint16(n), [8]byte{}, bytes.Repeat(tag, n))}
		return spriteFile(32, 32, frames...)
	})
	add("aseprite/layers", 200, func(n int) []byte {
		chunks := slices.Repeat([][]byte{spriteLayer()}, n)
		for i := range n {
			chunks = append(chunks, spriteCel(i, 16, 16))
		}
		return spriteFile(16, 16, chunks)
	})
	cases = append(cases, patterned("atlas/timeline", 500, "a.json", as[*atlas.Atlas](atlas.Module()),
		`{"frames":{«"a ^0.ase":{"frame":{"x":0,"y":0,"w":1,"h":1}},»},"meta":{"frameTags":[«{"from":^0,"to":^0},»],"layers":[«{"cels":[{"frame":^0,"data":"a"}]},»]}}`))
}

func spriteFile(width, height int, frames ...[][]byte) []byte {
	file := pack(binary.LittleEndian, [64]uint16{2: 0xa5e0, uint16(len(frames)), uint16(width), uint16(height), 32, 1})
	for _, chunks := range frames {
		body := slices.Concat(chunks...)
		file = append(file, pack(binary.LittleEndian, [4]uint32{uint32(16 + len(body)), 0xf1fa, 100, uint32(len(chunks))}, body)...)
	}
	return file
}

func spriteChunk(kind uint16, values ...any) []byte {
	body := pack(binary.LittleEndian, values...)
	return pack(binary.LittleEndian, uint32(6+len(body)), kind, body)
}

// spriteLayer is visible, and multiplies.
func spriteLayer() []byte { return spriteChunk(0x2004, [9]uint16{0: 1, 5: 1, 6: 255}) }

func spriteCel(layer, width, height int) []byte {
	var pixels bytes.Buffer
	w := zlib.NewWriter(&pixels)
	_, _ = w.Write(noiseBytes(4*width*height, 0x83))
	_ = w.Close()
	return spriteChunk(0x2005, [10]uint16{0: uint16(layer), 3: 2<<8 | 255, 8: uint16(width), uint16(height)}, pixels.Bytes())
}
