package growthtest

import (
	"bytes"
	"encoding/base64"
	"encoding/binary"
	"fmt"
	"image"
	"image/png"
	"math"
	"strconv"
	"strings"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/loaders"
	"github.com/larder-go/larder/loaders/atlas"
	"github.com/larder-go/larder/loaders/data"
	"github.com/larder-go/larder/loaders/fonts"
	"github.com/larder-go/larder/loaders/models"
	"github.com/larder-go/larder/loaders/shaders"
	"github.com/larder-go/larder/loaders/tiled"
)

// repeat copies each «part» of a pattern n times, with $ as the copy's number
// from 0 and ^ as the next. A part that ends in a comma loses the last one.
// Outside the parts, ^ is n.
func repeat(pattern string, n int) string {
	var out strings.Builder
	for pattern != "" {
		fixed, rest, _ := strings.Cut(pattern, "«")
		out.WriteString(strings.ReplaceAll(fixed, "^", strconv.Itoa(n)))
		var part string
		part, pattern, _ = strings.Cut(rest, "»")
		for i := 0; i < n && part != ""; i++ {
			if i == n-1 {
				part = strings.TrimSuffix(part, ",")
			}
			out.WriteString(numbered(part, i))
		}
	}
	return out.String()
}

func numbered(text string, i int) string {
	return strings.ReplaceAll(strings.ReplaceAll(text, "$", strconv.Itoa(i)), "^", strconv.Itoa(i+1))
}

// patterned returns a case of one repeated file, a.png, and side files given as
// name and pattern. A side file with $ in its name comes n times, and one with
// no pattern is a picture.
func patterned(name string, usual int, path string, load loader, pattern string, sides ...string) growthCase {
	return growthCase{name, usual, func(n int) files {
		all := files{path: repeat(pattern, n), "a.png": tinyPNG()}
		for s := 0; s < len(sides); s += 2 {
			if !strings.Contains(sides[s], "$") {
				all[sides[s]] = repeat(sides[s+1], n)
				continue
			}
			for i := range n {
				if content := sides[s+1]; content == "" {
					all[numbered(sides[s], i)] = all["a.png"]
				} else {
					all[numbered(sides[s], i)] = numbered(content, i)
				}
			}
		}
		return all
	}, path, load}
}

func tinyPNG() string {
	var out bytes.Buffer
	_ = png.Encode(&out, image.NewNRGBA(image.Rect(0, 0, 8, 8))) // a buffer takes anything
	return out.String()
}

type item struct {
	Name  string
	Price int
}

func typed[T any]() loader {
	return as[T](assets.Module{Name: "typed", OnLoad: func(m *assets.Manager) error {
		return assets.Register(m, data.Loader(&data.Options[T]{Strict: true}))
	}})
}

func init() {
	text, value, shader := as[string](loaders.Module()), as[data.Value](data.Module()), as[*shaders.Source](shaders.Module())
	cases = append(cases,
		patterned("text/lines", 20_000, "a.txt", text, "«caf\xe9 number $\r\n»"),
		patterned("text/one-line", 50_000, "a.txt", text, "«café number $ »"),
		patterned("json/keys", 2000, "a.json", value, `{«"key$":"text $",»}`),
		patterned("json/repeated-keys", 2000, "a.json", value, `{«"key":{"a":$,"a":$},»}`),
		patterned("json/rows", 2000, "a.json", typed[[]item](), `[«{"name":"n$","price":$},»]`),
		patterned("toml/keys", 2000, "a.toml", value, "«key$ = 'text $'\n»"),
		patterned("toml/tables", 1000, "a.toml", typed[map[string]item](), "«[item$]\nname = 'n$'\nprice = $\n»"),
		patterned("toml/rows", 1000, "a.toml", value, "«[[item]]\nname = 'n$'\n[item.cost]\ngold = $\n»"),
		patterned("toml/inline-rows", 1000, "a.toml", value, "items = [«{name = 'n$', price = $},»]"),
		patterned("yaml/keys", 2000, "a.yaml", value, "«key$: text $\n»"),
		patterned("yaml/rows", 1000, "a.yaml", typed[[]item](), "«- name: n$\n  price: $\n»"),
		patterned("yaml/anchors", 500, "a.yaml", value, "«a$: &a$ {x: 1}\nb$: {<<: *a$, y: 2} # note\n»"),
		patterned("yaml/documents", 1000, "a.yaml", value, "«---\nname: n$\n»"),
		patterned("yaml/one-line", 2000, "a.yaml", value, "[«[$, 1],»]"),
		patterned("csv/rows", 5000, "a.csv", typed[[]item](), "name,price\n«\"n$\",$\n»"),
		patterned("csv/grid", 2000, "a.csv", typed[[][]int](), "«$,1\n,\n\n»"),
		patterned("yaml/1.2", 1000, "a.yaml", value, "%YAML 1.2\n---\n[«why?, \"a\\/$\", 010,»]"),
		patterned("csv/columns", 500, "a.csv", value, "«c$,»\n"+strings.Repeat("«$,»\n", 10)),
		patterned("shader/lines", 2000, "a.frag", shader, "«float f$() { return 1.0; } // note\n»"),
		patterned("shader/includes", 100, "a.frag", shader, "«#include \"h$.h\"\n»", "h$.h", "#pragma once\n#include \"h0.h\"\nfloat f$;\n"),
	)

	font, sprites := as[*fonts.Bitmap](fonts.Module()), as[*atlas.Atlas](atlas.Module())
	const frame = `{"frame":{"x":0,"y":0,"w":1,"h":1},"duration":50}`
	cases = append(cases,
		patterned("bmfont/text", 1000, "a.fnt", font, "common lineHeight=8\npage id=0 file=a.png\n"+
			"«char id=$ x=0 y=0 width=1 height=1 xadvance=1\n»«kerning first=$ second=^ amount=1\n»"),
		patterned("bmfont/xml", 1000, "a.fnt", font, `<font><common lineHeight="8"/><page id="0" file="a.png"/>`+
			`«<char id="$" x="0" y="0" width="1" height="1" xadvance="1"/>»«<kerning first="$" second="^" amount="1"/>»</font>`),
		patterned("bmfont/json", 500, "a.fnt", font, `{"common":{"lineHeight":8},"pages":["a.png"],"chars":[«{"id":$,"x":0,"y":0,"width":1,"height":1,"xadvance":1},»]}`),
		growthCase{"bmfont/binary", 2000, binaryFont, "a.fnt", font},
		patterned("bmfont/pages", 20, "a.fnt", font, "common lineHeight=8\n«page id=$ file=p$.png\nchar id=$ x=0 y=0 width=1 height=1 xadvance=1 page=$\n»", "p$.png", ""),
		patterned("atlas/frames", 500, "a.json", sprites, `{"frames":{«"f$":`+frame+`,»}}`),
		patterned("atlas/animations", 200, "a.json", sprites, `{"frames":{«"f$":`+frame+`,»},"animations":{«"a$":["f$"],»},`+
			`"meta":{"frameTags":[«{"name":"t$","from":$,"to":$},»],"slices":[«{"name":"s$","keys":[{"frame":$}]},»]}}`),
		patterned("atlas/packs", 20, "a.json", sprites, `{"frames":{},"meta":{"image":"p0.png","related_multi_packs":[«"p$.json",»]}}`, "p$.json", `{"frames":{"f$":`+frame+`}}`, "p$.png", ""),
	)

	level, tileset := as[*tiled.Map](tiled.Module()), as[*tiled.Tileset](tiled.Module())
	const (
		rock = `<tileset tilewidth="1" tileheight="1"><image source="a.png"/></tileset>`
		tmx  = `<map width="1" height="1" tilewidth="1" tileheight="1">` + rock
		tmj  = `{"width":1,"height":1,"tilewidth":1,"tileheight":1,"tilesets":[{"tilewidth":1,"tileheight":1,"image":"a.png"}],`
		tile = `<template><tileset firstgid="1" source="a.tsx"/><object gid="1"/></template>`
	)
	chunk := strings.Repeat("1,", 255) + "1"
	cases = append(cases,
		patterned("tmx/cells", 40_000, "a.tmx", level, tmx+`<layer width="^"><data encoding="csv">«1,»</data></layer></map>`),
		patterned("tmx/base64", 10_000, "a.tmx", level, tmx+`<layer width="^" height="3"><data encoding="base64">«AQAAAAIAAAADAAAA»</data></layer></map>`),
		patterned("tmx/cell-elements", 5000, "a.tmx", level, tmx+`<layer width="^"><data>«`+"\n"+`<tile gid="1"/>»</data></layer></map>`),
		patterned("tmx/chunks", 200, "a.tmx", level, `<map infinite="1" tilewidth="1" tileheight="1">`+rock+
			`<layer><data encoding="csv">«<chunk x="$0000" y="0" width="16" height="16">`+chunk+`</chunk>»</data></layer></map>`),
		patterned("tmx/layers", 200, "a.tmx", level, tmx+`«<group><layer name="l$"><data encoding="csv">1</data></layer></group>»</map>`),
		patterned("tmx/objects", 1000, "a.tmx", level, tmx+`<objectgroup>«<object id="^" gid="1"><properties><property name="p" value="$"/></properties></object>»</objectgroup></map>`),
		patterned("tmx/polygon", 5000, "a.tmx", level, tmx+`<objectgroup><object><polygon points="«$,1 »"/></object></objectgroup></map>`),
		patterned("tmx/templates", 100, "a.tmx", level, tmx+`<objectgroup>«<object template="t$.tx"/><object template="t0.tx"/>»</objectgroup></map>`, "t$.tx", tile, "a.tsx", rock),
		patterned("tmx/tilesets", 50, "a.tmx", level, tmx+`«<tileset firstgid="^00" source="t$.tsx"/>»</map>`, "t$.tsx", rock),
		patterned("tsx/tiles", 500, "a.tsx", tileset, `<tileset>«<tile id="$"><objectgroup><object/></objectgroup><animation><frame tileid="$" duration="1"/></animation></tile>»`+
			`<wangsets><wangset><wangcolor/>«<wangtile tileid="$" wangid="0,1,0,1,0,1,0,1"/>»</wangset></wangsets></tileset>`),
		patterned("tsx/pictures", 100, "a.tsx", tileset, `<tileset>«<tile id="$"><image source="p$.png"/></tile>»</tileset>`, "p$.png", ""),
		patterned("tmj/cells", 40_000, "a.tmj", level, tmj+`"layers":[{"width":^,"data":[«1,»]}]}`),
		patterned("tmj/layers", 200, "a.tmj", level, tmj+`"layers":[«{"name":"l$","data":[1]},»]}`),
		patterned("tmj/objects", 1000, "a.tmj", level, tmj+`"layers":[{"type":"objectgroup","objects":[«{"id":^,"polygon":[{"x":1,"y":$}]},»]}]}`),
		patterned("tmj/properties", 1000, "a.tmj", level, tmj+`"layers":[],"properties":[«{"name":"p$","type":"int","value":$},»]}`),
		patterned("world/maps", 100, "a.world", as[*tiled.World](tiled.Module()), `{"maps":[«{"fileName":"m$.tmx","x":$},»]}`, "m$.tmx", tmx+"</map>"),
		patterned("tsj/tiles", 500, "a.tsj", tileset, `{"type":"tileset","tiles":[«{"id":$,"animation":[{"tileid":$,"duration":1}]},»]}`),
	)

	model := as[*models.Model](models.Module())
	const (
		gltf     = `{"asset":{"version":"2.0"},`
		triangle = "v 0 0 0\nv 1 0 0\nv 0 1 0\n"
	)
	buffer := `"buffers":[{"byteLength":36,"uri":"data:;base64,` + base64.StdEncoding.EncodeToString(make([]byte, 36)) + `"}],"bufferViews":[{"buffer":0,"byteLength":36}],`
	cases = append(cases,
		growthCase{"glb/vertices", 30_000, pointCloud, "a.glb", model},
		patterned("gltf/data-uri", 10_000, "a.gltf", model, gltf+`"buffers":[{"uri":"data:;base64,«AAAAAAAAAAAAAAAA»","byteLength":^0}],"bufferViews":[{"buffer":0,"byteLength":^0}],`+
			`"accessors":[{"bufferView":0,"componentType":5122,"count":^,"type":"VEC3"}],"meshes":[{"primitives":[{"attributes":{"POSITION":0}}]}]}`),
		patterned("gltf/meshes", 500, "a.gltf", model, gltf+buffer+`"accessors":[«{"bufferView":0,"componentType":5126,"count":3,"type":"VEC3"},»],`+
			`"meshes":[«{"primitives":[{"attributes":{"POSITION":$}}]},»]}`),
		patterned("gltf/nodes", 1000, "a.gltf", model, gltf+`"nodes":[«{"children":[^]},»,{}],"skins":[{"joints":[«$,»]}]}`),
		patterned("gltf/channels", 500, "a.gltf", model, gltf+buffer+`"nodes":[«{},»],"accessors":[{"componentType":5126,"count":3,"type":"SCALAR"},«{"bufferView":0,"componentType":5126,"count":3,"type":"VEC3"},»],`+
			`"animations":[{"samplers":[«{"input":0,"output":^},»],"channels":[«{"sampler":$,"target":{"node":$,"path":"scale"}},»]}]}`),
		patterned("gltf/materials", 100, "a.gltf", model, gltf+`"images":[«{"uri":"p$.png"},»],"textures":[«{"source":$},»],"materials":[«{"normalTexture":{"index":$}},»]}`, "p$.png", ""),
		patterned("obj/faces", 10_000, "a.obj", model, triangle+"s 1\n«v $ 1 ^\nvt 0 $\nf -1/-1 -2/-1 -3/-1\n»"),
		patterned("obj/objects", 500, "a.obj", model, triangle+"«o part$\nf 1 2 3\n»"),
		growthCase{"obj/convex-polygon", 500, func(n int) files { return polygon(n, 1) }, "a.obj", model},
		growthCase{"obj/concave-polygon", 500, func(n int) files { return polygon(n, 0.98) }, "a.obj", model},
		patterned("mtl/materials", 100, "a.obj", model, triangle+"mtllib a.mtl\n«usemtl m$\nf 1 2 3\n»", "a.mtl", "«newmtl m$\nKd 1 0 0\nmap_Kd p$.png\n»", "p$.png", ""),
		patterned("mtl/libraries", 50, "a.obj", model, triangle+"«mtllib l$.mtl\nusemtl m$\nf 1 2 3\n»", "l$.mtl", "newmtl m$\nKd 1 0 0\n"),
	)
}

// chunked returns content after its length, as BMFont's blocks and GLB's chunks have it.
func chunked(before, after, content string) string {
	return before + string(binary.LittleEndian.AppendUint32(nil, uint32(len(content)))) + after + content
}

func binaryFont(n int) files {
	glyphs, pairs := make([]byte, 20*n), make([]byte, 10*n)
	for i := range n {
		binary.LittleEndian.PutUint32(glyphs[20*i:], uint32(i))
		binary.LittleEndian.PutUint32(pairs[10*i:], uint32(i))
	}
	return files{"a.png": tinyPNG(), "a.fnt": "BMF\x03" + chunked("\x02", "", string(make([]byte, 15))) + chunked("\x03", "", "a.png\x00") +
		chunked("\x04", "", string(glyphs)) + chunked("\x05", "", string(pairs))}
}

func pointCloud(n int) files {
	text := fmt.Sprintf(`{"asset":{"version":"2.0"},"buffers":[{"byteLength":%d}],"bufferViews":[{"buffer":0,"byteLength":%[1]d}],`+
		`"accessors":[{"bufferView":0,"componentType":5126,"count":%d,"type":"VEC3"}],"meshes":[{"primitives":[{"attributes":{"POSITION":0}}]}]}`, 12*n, n)
	return files{"a.glb": "glTF\x02\x00\x00\x00\x00\x00\x00\x00" + chunked("", "JSON", text) + chunked("", "BIN\x00", string(make([]byte, 12*n)))}
}

// polygon returns a gear whose every other corner lies at the inner radius, with teeth that shrink as they multiply.
func polygon(n int, inner float64) files {
	var out strings.Builder
	for i := range n {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / float64(n))
		radius := math.Pow(inner, float64(i%2)*500/float64(n))
		fmt.Fprintf(&out, "v %g %g 0\n", radius*cos, radius*sin)
	}
	return files{"a.obj": out.String() + repeat("f« ^»", n)}
}
