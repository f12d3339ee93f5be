package ase

import (
	"math"

	"github.com/larder-go/larder/loaders/atlas"
)

func (r *reader) tags(f *fields) error {
	const reverse, pingPong, pingPongReverse = 1, 2, 3
	count, first := f.word(), len(r.Tags)
	if err := r.values.Spend(int64(count)); err != nil {
		return err
	}
	f.take(8)
	for ; count > 0 && !f.short; count-- {
		t := Tag{From: f.word(), To: f.word()}
		direction := f.byte()
		t.Reverse, t.PingPong = direction == reverse || direction == pingPongReverse, direction == pingPong || direction == pingPongReverse
		t.Repeat = f.word()
		f.take(6)
		t.Color = f.color() // user data replaces it, in files that have any
		t.Color.A, t.Name = 255, f.text()
		if direction > pingPongReverse {
			r.warn("a tag's direction is unknown, so it plays forward", "tag", t.Name)
		}
		r.Tags = append(r.Tags, t)
	}
	r.owners = nil
	for i := first; i < len(r.Tags); i++ {
		r.owners = append(r.owners, &r.Tags[i].UserData)
	}
	return nil
}

func (r *reader) slice(f *fields) error {
	const ninePatch, pivot = 1, 2
	count, flags := f.dword(), f.dword()
	if err := r.values.Spend(1 + int64(count)); err != nil {
		return err
	}
	f.take(4)
	s := Slice{Name: f.text()}
	for ; count > 0 && !f.short; count-- {
		key := atlas.SliceKey{Frame: int(min(f.dword(), math.MaxInt32)), Bounds: f.rectangle()}
		if flags&ninePatch != 0 {
			key.Center = f.rectangle()
		}
		if flags&pivot != 0 {
			key.Pivot = f.point()
		}
		s.Keys = append(s.Keys, key)
	}
	r.Slices = append(r.Slices, s)
	r.own(&r.Slices[len(r.Slices)-1].UserData)
	return nil
}
