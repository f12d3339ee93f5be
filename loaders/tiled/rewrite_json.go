package tiled

import (
	"cmp"
	"strings"
)

// jsonLists gives the TMX element for the items of each of the format's arrays.
var jsonLists = map[string]string{
	"tilesets": "tileset", "objects": "object", "tiles": "tile", "animation": "frame",
	"wangsets": "wangset", "colors": "wangcolor", "wangtiles": "wangtile", "layers": "layer",
	"maps": "worldmap", "patterns": "pattern",
}

// rootKind says what a JSON file holds. Files from before Tiled 1.0 have no type,
// nor need a world that was typed by hand.
func rootKind(v *jsonValue) string {
	switch kind := v.member("type").text; {
	case kind == "map" || kind == "tileset" || kind == "template" || kind == "world":
		return kind
	case v.member("layers").kind == jsonArray:
		return "map"
	case v.member("tilewidth").kind == jsonNumber:
		return "tileset"
	case v.member("maps").kind == jsonArray || v.member("patterns").kind == jsonArray:
		return "world"
	}
	return ""
}

// rewrite gives a JSON object the shape of the TMX element with that name.
func rewrite(name string, v *jsonValue) *element {
	e := &element{name: name, line: v.line}
	oldTypes := byKey(v.member("propertytypes"))
	for _, m := range v.items {
		switch {
		case m.kind == jsonNull || m.key == "data" || m.key == "chunks":
		case m.key == "properties":
			rewriteProperties(e, m, oldTypes)
		case m.key == "polygon" || m.key == "polyline":
			e.add(m.key, attribute{"points", join(m.items, " ", func(p *jsonValue) string { return p.member("x").text + "," + p.member("y").text })})
		case m.key == "wangid":
			e.attrs = append(e.attrs, attribute{m.key, join(m.items, ",", func(n *jsonValue) string { return n.text })})
		case m.key == "ellipse" || m.key == "point" || m.key == "capsule":
			if m.text == "true" {
				e.add(m.key)
			}
		case jsonLists[m.key] != "":
			rewriteList(e, m)
		case m.kind == jsonObject:
			e.children = append(e.children, rewrite(m.key, m))
		case m.kind != jsonArray:
			e.attrs = append(e.attrs, attribute{m.key, m.text})
		}
	}
	rewriteImage(e)
	switch name {
	case "layer":
		rewriteLayer(e, v)
	case "text":
		e.text = []byte(v.member("text").text)
	case "tileset":
		rewriteOldTileProperties(e, v)
	}
	return e
}

func join(items []*jsonValue, separator string, format func(*jsonValue) string) string {
	parts := make([]string, len(items))
	for i, item := range items {
		parts[i] = format(item)
	}
	return strings.Join(parts, separator)
}

func rewriteList(parent *element, list *jsonValue) {
	if list.key == "animation" || list.key == "wangsets" {
		parent = parent.add(list.key)
	}
	for _, item := range list.items {
		e := rewrite(jsonLists[list.key], item)
		if list.kind == jsonObject { // before Tiled 1.2, tiles were keyed by ID
			e.set("id", item.key)
		}
		parent.children = append(parent.children, e)
	}
}

func rewriteImage(e *element) {
	source := e.string("image", "")
	if source == "" {
		return
	}
	e.add("image", attribute{"source", source}, attribute{"trans", e.string("transparentcolor", "")},
		attribute{"width", e.string("imagewidth", "")}, attribute{"height", e.string("imageheight", "")})
}

func rewriteLayer(e *element, v *jsonValue) {
	if kind := e.string("type", "tilelayer"); kind != "tilelayer" {
		e.name = kind
		return
	}
	data := e.add("data", attribute{"encoding", e.string("encoding", "")}, attribute{"compression", e.string("compression", "")})
	data.text = []byte(v.member("data").text)
	for _, item := range v.member("chunks").items {
		chunk := rewrite("chunk", item)
		chunk.text = []byte(item.member("data").text)
		data.children = append(data.children, chunk)
	}
}

// rewriteOldTileProperties moves the properties that a tileset held for its tiles before Tiled 1.2.
func rewriteOldTileProperties(tileset *element, v *jsonValue) {
	old := v.member("tileproperties").items
	if len(old) == 0 {
		return
	}
	tiles, types := map[string]*element{}, byKey(v.member("tilepropertytypes"))
	for tile := range tileset.all("tile") {
		tiles[tile.string("id", "")] = tile
	}
	for _, properties := range old {
		id := properties.key
		if tiles[id] == nil {
			tiles[id] = tileset.add("tile", attribute{"id", id})
		}
		rewriteProperties(tiles[id], properties, byKey(types[id]))
		delete(types, id)
	}
}

func byKey(object *jsonValue) map[string]*jsonValue {
	if object == nil || len(object.items) == 0 {
		return nil
	}
	members := make(map[string]*jsonValue, len(object.items))
	for _, m := range object.items {
		members[m.key] = m
	}
	return members
}

// rewriteProperties reads an array of properties, or an object of bare values:
// a class's members, or any properties before Tiled 1.2, which kept their types apart.
func rewriteProperties(owner *element, properties *jsonValue, oldTypes map[string]*jsonValue) {
	parent := owner.add("properties")
	for _, item := range properties.items {
		if properties.kind == jsonArray {
			rewriteTyped(parent.add("property", attribute{"name", item.member("name").text}), item)
			continue
		}
		var kind string
		if t := oldTypes[item.key]; t != nil {
			kind = t.text
		}
		rewriteValue(parent.add("property", attribute{"name", item.key}), kind, item)
	}
}

func rewriteTyped(e *element, v *jsonValue) {
	e.set("propertytype", v.member("propertytype").text)
	rewriteValue(e, v.member("type").text, v.member("value"))
}

func rewriteValue(e *element, kind string, v *jsonValue) {
	e.line = cmp.Or(v.line, e.line)
	inferred := "string"
	switch v.kind {
	case jsonObject:
		inferred = "class"
		rewriteProperties(e, v, nil)
	case jsonArray:
		inferred = "list"
		for _, item := range v.items {
			if item.member("value").kind != jsonNull {
				rewriteTyped(e.add("item"), item)
			} else {
				rewriteValue(e.add("item"), "", item)
			}
		}
	case jsonBool:
		inferred = "bool"
	case jsonNumber:
		if inferred = "int"; strings.ContainsAny(v.text, ".eE") {
			inferred = "float"
		}
	}
	e.set("type", cmp.Or(kind, inferred))
	e.set("value", v.text)
}
