package ase

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"image"
	"slices"
	"time"

	"github.com/larder-go/larder/internal/quota"
	"github.com/larder-go/larder/internal/sniff"
	"github.com/larder-go/larder/loaders/internal/canvas"
)

const (
	headerSize      = 128
	chunkHeaderSize = 6
	fileMagic       = "\xe0\xa5"
	frameMagic      = 0xf1fa
)

// reader is the state that one chunk leaves for the next.
type reader struct {
	Sprite
	values *quota.Quota
	warn   func(msg string, args ...any)

	hasOpacity    bool // whether the layers' opacity fields mean anything
	speed         int  // the duration of a frame that gives none
	hasNewPalette bool
	lostUserData  bool
	topLayers     int
	contents      int
	owners        []*UserData       // of the user data chunks that come next
	extensions    map[uint32]string // names, by their numbers in properties
}

// Read reads a file. Each layer, cel, tag, slice, key and property spends one of values.
func Read(data []byte, values *quota.Quota, warn func(msg string, args ...any)) (*Sprite, error) {
	if len(data) < 6 || string(data[4:6]) != fileMagic {
		return nil, whatElse(data)
	}
	r, file := &reader{values: values, warn: warn, extensions: map[uint32]string{}}, &fields{rest: data}
	frames, err := r.header(&fields{rest: file.take(headerSize)})
	if err != nil {
		return nil, err
	}
	r.Tilesets, r.owners = map[uint32]*Tileset{}, []*UserData{&r.UserData}
	for i := range frames {
		body := file.take(int64(file.dword()) - 4)
		if file.short {
			return nil, fmt.Errorf("%w: it has %d of its %d frames", canvas.ErrCutShort, i, frames)
		}
		if err := r.frame(&fields{rest: body}); err != nil {
			return nil, fmt.Errorf("frame %d: %w", i, err)
		}
	}
	return &r.Sprite, nil
}

func whatElse(data []byte) error {
	switch {
	case bytes.HasPrefix(data, []byte("ASEF")):
		return errors.New("the file is an Adobe colour swatch, not an Aseprite sprite")
	case bytes.HasPrefix(data, []byte("*3DSMAX")):
		return errors.New("the file is a 3ds Max ASCII scene, not an Aseprite sprite")
	}
	return cmp.Or(sniff.Impostor(data), errors.New("the content is not an Aseprite sprite"))
}

func (r *reader) header(f *fields) (frames int, err error) {
	const layerOpacity, composeGroups = 1, 2
	f.take(6)
	frames, r.Size = f.word(), image.Pt(f.word(), f.word())
	depth, flags := f.word(), f.dword()
	r.PixelSize, r.hasOpacity, r.ComposeGroups = depth/8, flags&layerOpacity != 0, flags&composeGroups != 0
	r.speed = f.word()
	f.take(8)
	r.Transparent = byte(f.byte())
	switch {
	case f.short:
		return 0, fmt.Errorf("%w in its header", canvas.ErrCutShort)
	case depth != 8 && depth != 16 && depth != 32:
		return 0, fmt.Errorf("the sprite has %d bits a pixel, not 8, 16 or 32", depth)
	case frames == 0 || r.Size.X == 0 || r.Size.Y == 0:
		return 0, fmt.Errorf("the sprite declares %d frames of %dx%d", frames, r.Size.X, r.Size.Y)
	}
	return frames, nil
}

func (r *reader) frame(f *fields) error {
	magic, oldCount, duration := f.word(), f.word(), f.word()
	f.take(2)
	count := cmp.Or(f.dword(), uint32(oldCount))
	if magic != frameMagic || f.short {
		return errors.New("its header is corrupt")
	}
	frame := Frame{Duration: time.Duration(cmp.Or(duration, r.speed)) * time.Millisecond}
	if len(r.Frames) > 0 {
		frame.Palette = r.current().Palette
	} else {
		frame.Palette = new(Palette)
	}
	r.Frames = append(r.Frames, frame)
	for range count {
		size, kind := int64(f.dword()), f.word()
		body := fields{rest: f.take(size - chunkHeaderSize)}
		if f.short {
			return errors.New("a chunk reaches past the frame's end")
		}
		err := r.chunk(kind, &body)
		if body.short {
			return fmt.Errorf("a chunk of type %#04x ends too soon", kind)
		}
		if err != nil {
			return err
		}
	}
	cels := r.current().Cels
	slices.SortStableFunc(cels, func(a, b Cel) int { return a.Layer - b.Layer })
	r.current().Cels = slices.CompactFunc(cels, func(a, b Cel) bool { return a.Layer == b.Layer })
	if len(r.current().Cels) < len(cels) {
		r.warn("a layer has two cels in one frame; the first is used", "frame", len(r.Frames)-1)
	}
	return nil
}

func (r *reader) current() *Frame { return &r.Frames[len(r.Frames)-1] }

func (r *reader) chunk(kind int, f *fields) error {
	switch kind {
	case 0x0004:
		r.oldPalette(f, 8)
	case 0x0011:
		r.oldPalette(f, 6)
	case 0x2004:
		return r.layer(f)
	case 0x2005:
		return r.cel(f)
	case 0x2006, 0x2007, 0x2016, 0x2017: // a reference cel's exact bounds, the colour profile, a selection, a path
	case 0x2008:
		return r.externalFiles(f)
	case 0x2018:
		return r.tags(f)
	case 0x2019:
		r.palette(f)
	case 0x2020:
		return r.userData(f)
	case 0x2022:
		return r.slice(f)
	case 0x2023:
		return r.tileset(f)
	default:
		r.owners = nil
		r.warn("a chunk of an unknown type was left out", "chunk", fmt.Sprintf("%#04x", kind))
		return r.values.Spend(1)
	}
	return nil
}

// own says who gets the next chunk of user data. The pointer may lead into a list,
// since whatever makes that grow also calls this.
func (r *reader) own(owner *UserData) { r.owners = append(r.owners[:0], owner) }
