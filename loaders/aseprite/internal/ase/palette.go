package ase

import "cmp"

// ownPalette returns the current frame's palette, ready to be changed.
func (r *reader) ownPalette() *Palette {
	frame := r.current()
	if n := len(r.Frames); n > 1 && frame.Palette == r.Frames[n-2].Palette {
		frame.Palette = new(*frame.Palette)
	}
	return frame.Palette
}

func (r *reader) palette(f *fields) {
	if r.PixelSize != 1 {
		return
	}
	const named = 1
	f.take(4)
	first, last, palette := f.dword(), f.dword(), r.ownPalette()
	f.take(8)
	for i := first; i <= last && i < uint32(len(palette)); i++ {
		flags := f.word()
		if palette[i] = f.dword(); flags&named != 0 {
			f.take(int64(f.word()))
		}
	}
	r.hasNewPalette = true
}

// oldPalette reads a chunk without alpha, which some files hold beside the other for older programs.
func (r *reader) oldPalette(f *fields, bits int) {
	if r.PixelSize != 1 || r.hasNewPalette {
		return
	}
	channel := func() uint32 {
		v := uint32(f.byte()) << (8 - bits) & 0xff
		return v | v>>bits
	}
	palette, i := r.ownPalette(), 0
	for packets := f.word(); packets > 0 && !f.short; packets-- {
		i += f.byte()
		for range cmp.Or(f.byte(), 256) {
			if c := channel() | channel()<<8 | channel()<<16 | 0xff<<24; i < len(palette) {
				palette[i] = c
			}
			i++
		}
	}
}
