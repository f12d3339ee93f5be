package driver

import (
	"fmt"
	"slices"

	"github.com/larder-go/larder/assets/internal/cache"
	"github.com/larder-go/larder/assets/internal/fault"
	"github.com/larder-go/larder/tasking"
)

// A StandIn is the asset as a loader sees it that runs inside the asset's own.
type StandIn struct {
	// Name is the asset's path, or the extension of Data.
	Name string
	// Data, if not nil, takes the place of the asset's file.
	Data   *[]byte
	Params any
}

// Convert runs T's loader inside the attempt's, with cached through the decoded cache.
func Convert[T any](t *Attempt, in *StandIn, cached bool) (content T, err error) {
	d, k := t.d, KindOf[T]{}
	d.lock()
	table := d.loaders.table.Load()
	l := table.For(k, in.Name)
	if l == nil {
		t.note().unconverted = append(t.unconverted, conversion{k, in.Name})
	} else {
		t.note().converted = append(t.converted, l.use(in.Name))
	}
	d.unlock()
	if l == nil {
		return content, fmt.Errorf("convert %s to %s: %w", in.Name, fault.TypeName(k.Type()), table.WhyNone(k))
	}
	var key *cache.Key
	if cached {
		var v *value
		if v, key = t.fetch(l, in); v != nil {
			t.Heed(in.Params)
			return contentOf[T](v), nil
		}
	}
	functions := l.functions.(*Functions[T])
	if content, err = functions.Load(t, in); err != nil || key == nil {
		return content, err
	}
	// At once, since the caller is about to let the value go.
	if m, ok := t.manifestSoFar(in); ok {
		d.cache.Store(*key, t.Path(), m, func(dst []byte) ([]byte, error) { return functions.Encode(dst, content) })
	}
	return content, nil
}

// SkipCache keeps the value of a stand-in, or with nil the asset's, from being stored.
func (t *Attempt) SkipCache(in *StandIn) {
	if t.d.cache == nil {
		return
	}
	t.whileCurrent(func() {
		if t.uncached == nil {
			t.note().uncached = map[*StandIn]bool{}
		}
		t.uncached[in] = true
	})
}

// manifestSoFar reports false if in's value is not to be stored, as when the attempt has used anything but its own file and other loaders.
func (t *Attempt) manifestSoFar(in *StandIn) (m cache.Manifest, ok bool) {
	t.whileCurrent(func() {
		m.Loaders, ok = slices.Clone(t.converted), t.unconverted == nil && !t.uncached[in]
	})
	return m, ok && !t.refers.Load() && !t.files.HasSides()
}

// fetch returns l's value from the cache, or else the key under which to store it, if it can be.
func (t *Attempt) fetch(l *loader, in *StandIn) (v *value, missed *cache.Key) {
	if t.d.cache == nil || !l.caches {
		return nil, nil
	}
	data := in.Data
	if data == nil {
		own, err := t.files.Own(true)
		if data = &own; err != nil {
			return nil, nil
		}
	}
	use := l.use(in.Name)
	key, ok := cache.KeyOf(use, in.Params, *data)
	if !ok {
		return nil, nil
	}
	keys := func(yield func(cache.Key) bool) {
		if t.run.Forced || !yield(key) || l.EarlierVersion == nil {
			return
		}
		if use.Version, ok = l.EarlierVersion(t, in); ok {
			earlier, _ := cache.KeyOf(use, in.Params, *data)
			yield(earlier)
		}
	}
	if t.d.cache.Fetch(keys, func(m cache.Manifest, payload []byte) bool { v = t.restore(l, m, payload); return v != nil }) {
		return v, nil
	}
	return nil, &key
}

// restore decodes an entry that is still right, and makes what it rests on the attempt's.
func (t *Attempt) restore(l *loader, m cache.Manifest, payload []byte) (v *value) {
	if !t.d.loaders.wouldUse(m) || !t.files.SidesMatch(m.Files) {
		return nil
	}
	defer t.spans.end(StageDecode, t.spans.Now(), 0)
	tasking.Protect(func() (err error) {
		v, err = l.functions.decode(payload)
		return err
	}, func(err error) {
		if err != nil {
			t.d.logs.Source("cache").Warn("an entry did not decode; loading its file instead", "path", t.Path(), "error", err)
		}
	})
	if v == nil {
		return nil
	}
	for _, f := range m.Files {
		_, _ = t.files.Side(f.Name) // read already; this makes it an input
	}
	if m.Loaders != nil {
		t.whileCurrent(func() {
			for _, u := range m.Loaders {
				t.note().converted, t.note().embeds = append(t.converted, u), append(t.embeds, u.Name)
			}
		})
	}
	return v
}
