package tiled

import "unsafe"

// The sizes leave out what other assets hold: external tilesets and shared pictures.

func (m *Map) size() int64 {
	n := int64(unsafe.Sizeof(*m)) + m.Properties.size()
	for _, set := range m.Tilesets {
		if set.Path == "" {
			n += set.size()
		}
	}
	counted := imageSet{}
	for l := range m.AllLayers() {
		n += int64(unsafe.Sizeof(*l)) + l.Properties.size() + counted.add(l.Image) + objectsSize(l.Objects...)
		for _, c := range l.Chunks {
			n += int64(unsafe.Sizeof(c)) + 4*int64(len(c.Cells))
		}
	}
	return n
}

func (s *Tileset) size() int64 {
	counted := imageSet{}
	n := int64(unsafe.Sizeof(*s)) + s.Properties.size() + counted.add(s.Image)
	for _, t := range s.Tiles {
		n += int64(unsafe.Sizeof(*t)) + t.Properties.size() + counted.add(t.Image) + objectsSize(t.Objects...)
		n += int64(len(t.Animation)) * int64(unsafe.Sizeof(Frame{}))
	}
	for _, set := range s.WangSets {
		n += 16*int64(len(set.Tiles)) + int64(len(set.Colors))*int64(unsafe.Sizeof(WangColor{}))
	}
	return n
}

func (t *Template) size() int64 { return objectsSize(&t.Object) + t.Object.Properties.size() }

func (w *World) size() int64 {
	const perMap, perPatternByte = int64(unsafe.Sizeof(WorldMap{})) + 64, 128
	n := int64(unsafe.Sizeof(*w)) + w.Properties.size()
	for _, m := range w.Maps {
		n += perMap + int64(len(m.Path))
	}
	for _, p := range w.patterns {
		n += perPatternByte * int64(len(p.name.String()))
	}
	return n
}

// objectsSize counts properties by number alone, since most are shared with a template or a tile.
func objectsSize(objects ...*Object) (n int64) {
	for _, o := range objects {
		n += int64(unsafe.Sizeof(*o)) + int64(len(o.Name)) + 16*int64(len(o.Points)) + int64(len(o.Properties))*int64(unsafe.Sizeof(Property{}))
		if o.Text != nil {
			n += int64(unsafe.Sizeof(*o.Text)) + int64(len(o.Text.Text))
		}
	}
	return n
}

func (p Properties) size() (n int64) {
	for name, property := range p {
		n += int64(len(name)) + property.size()
	}
	return n
}

func (p Property) size() int64 {
	n := int64(unsafe.Sizeof(p)) + int64(len(p.Value)) + p.Members.size()
	for _, item := range p.Items {
		n += item.size()
	}
	return n
}

// imageSet counts each picture once.
type imageSet map[*Image]bool

func (s imageSet) add(img *Image) int64 {
	if !img.ownsPixels() || s[img] {
		return 0
	}
	s[img] = true
	return int64(len(img.Pixels.Pix))
}
