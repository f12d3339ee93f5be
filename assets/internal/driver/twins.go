package driver

import (
	"encoding/binary"

	"github.com/zeebo/xxh3"

	"github.com/larder-go/larder/internal/yield"
)

// A twinKey says which values of a ShareByContent loader are interchangeable.
//
// A value that refers to nothing is found by content alone, before its loader
// runs. Where references lead depends on the folder, so for other values the
// loader runs, and its result gives way to an earlier one with the same inputs.
type twinKey struct {
	loader     *loader
	generation uint64
	params     any
	content    xxh3.Uint128

	source     *source // nil without references
	references uint64
}

// sharing is an attempt's part in twins.
type sharing struct {
	generation uint64
	key        *twinKey
	borrowed   bool         // its value is a twin, which brings its inputs
	ended      yield.Signal // for those who wait for it as their leader; guarded by the lock
}

// twins lets assets with equal content share one value. The lock guards it.
type twins struct {
	values  map[twinKey]*value // only while the graph holds them
	leaders map[twinKey]*Attempt
}

// find sets t.value to that of another asset with equal content, if there is one
// or one is being made. It takes the lock.
func (ts *twins) find(t *Attempt) bool {
	data, err := t.files.Own(false)
	key := twinKey{loader: t.job.loader, generation: t.sharing.generation, params: t.Params(), content: xxh3.Hash128(data)}
	if err != nil || key != key { // parameters that hold a NaN equal nothing
		return false
	}
	w := waiter{d: t.d, by: &t.run}
	for waited := false; ; waited = true {
		var made <-chan struct{}
		t.whileCurrent(func() {
			w.follow(nil)
			t.sharing.key = &key
			if v := ts.values[key]; ts.serves(v, t) {
				t.value, t.size, t.measured, t.sharing.borrowed = ts.share(t, v), v.Size(), true, true
			} else if leader := ts.leaders[key]; leader == nil {
				put(&ts.leaders, key, t)
			} else if !waited {
				made = leader.sharing.ended.Next()
				w.follow(leader.job.asset)
			}
		})
		if made == nil {
			return t.sharing.borrowed
		}
		yield.Until(t.ctx, made)
	}
}

// serves reports that v, which may be nil, will do for t. A forced reload wants
// anything but what its asset has, so that reloading many twins makes one new value.
func (ts *twins) serves(v *value, t *Attempt) bool {
	has := t.job.asset.Value()
	return v != nil && (!t.run.Forced || has == nil || has.Origin() != &v.Value)
}

func (ts *twins) share(t *Attempt, v *value) *value {
	twin := v.loader.functions.twin(v)
	twin.making = &making{loader: v.loader, converted: v.converted}
	t.run.Share(&twin.Value, &v.Value)
	v.loader.functions.count(twin)
	return twin
}

// abdicate stops others waiting for t: it has ended, or may come to wait for them.
func (ts *twins) abdicate(t *Attempt) {
	if key := t.sharing.key; key != nil && ts.leaders[*key] == t {
		delete(ts.leaders, *key)
		t.sharing.ended.Send()
	}
}

// settle returns t's new value, or the twin of an equal earlier one.
func (ts *twins) settle(t *Attempt, v *value) *value {
	if t.sharing.key == nil || v.makeshift || v.HasLinks() { // the handles in a value belong to the asset that made them
		return v
	}
	key := *t.sharing.key
	if len(v.Files())+len(v.Dependencies()) > 0 {
		key.source, key.references = t.job.asset.place.source, digestReferences(v)
	}
	if earlier := ts.values[key]; ts.serves(earlier, t) && earlier.SameInputs(&v.Value) {
		return ts.share(t, earlier)
	}
	v.twinKey = &key
	return v
}

// offer lets others find a value that has been published.
func (ts *twins) offer(v *value) {
	if v.twinKey != nil {
		put(&ts.values, *v.twinKey, v)
	}
}

func (ts *twins) forget(v *value) {
	if v.twinKey != nil && ts.values[*v.twinKey] == v {
		delete(ts.values, *v.twinKey)
	}
}

func digestReferences(v *value) uint64 {
	var b []byte
	for _, f := range v.Files() {
		b = append(append(b, f.Name...), 0)
	}
	for _, dep := range v.Dependencies() {
		b = binary.LittleEndian.AppendUint64(b, dep.Asset.Key())
	}
	return xxh3.Hash(b)
}
