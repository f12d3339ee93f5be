package main

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"log"
)

// pack writes fields of fixed size, and strings after their length, as Aseprite's files hold them.
func pack(fields ...any) (b []byte) {
	for _, field := range fields {
		var err error
		if text, ok := field.(string); ok {
			b = append(binary.LittleEndian.AppendUint16(b, uint16(len(text))), text...)
		} else if b, err = binary.Append(b, binary.LittleEndian, field); err != nil {
			log.Fatal(err)
		}
	}
	return b
}

func chunk(kind uint16, fields ...any) []byte {
	body := pack(fields...)
	return pack(uint32(6+len(body)), kind, body)
}

func deflated(data []byte) []byte {
	var b bytes.Buffer
	w := zlib.NewWriter(&b)
	_, _ = w.Write(data) // a buffer does not fail
	_ = w.Close()
	return b.Bytes()
}

// aseprite returns a file of one RGBA layer, with a tag for each animation.
func aseprite(all ...animation) []byte {
	const (
		fileMagic, frameMagic           uint16 = 0xa5e0, 0xf1fa
		layerChunk, celChunk, tagsChunk uint16 = 0x2004, 0x2005, 0x2018
		visibleAndEditable, compressed  uint16 = 3, 2
		side, depth                     uint16 = cell, 32
		opaque                          uint8  = 255
	)
	var tags, body []byte
	var count uint16
	for _, a := range all {
		tags = append(tags, pack(count, count+uint16(len(a.frames))-1, [13]byte{}, a.name)...)
		count += uint16(len(a.frames))
	}
	chunks := [][]byte{
		chunk(layerChunk, visibleAndEditable, [5]uint16{}, opaque, [3]byte{}, "Layer 1"),
		chunk(tagsChunk, uint16(len(all)), [8]byte{}, tags),
	}
	for _, a := range all {
		for _, frame := range a.frames {
			chunks = append(chunks, chunk(celChunk, [3]uint16{}, opaque, compressed, [7]byte{}, side, side, deflated(frame.Pix)))
			data := bytes.Join(chunks, nil)
			body = append(body, pack(uint32(16+len(data)), frameMagic, uint16(len(chunks)), uint16(a.milliseconds), [2]byte{}, uint32(len(chunks)), data)...)
			chunks = nil
		}
	}
	var header [128]byte
	const layersHaveOpacity uint32 = 1
	copy(header[:], pack(uint32(len(header)+len(body)), fileMagic, count, side, side, depth, layersHaveOpacity))
	return append(header[:], body...)
}
