package cache

import (
	"log/slog"
	"slices"
	"sync/atomic"
	"testing"
	"testing/synctest"
)

type value struct {
	size       int64
	gate       chan struct{}
	references atomic.Int32
}

func (v *value) HeldBytes() int64           { return v.size }
func (v *value) Manifest() (Manifest, bool) { return Manifest{Loaders: []Use{{Name: "n"}}}, true }
func (v *value) Retain() bool               { return v.references.Add(1) > 0 }
func (v *value) Release()                   { v.references.Add(-1) }

func (v *value) Encode(dst []byte) ([]byte, error) {
	<-v.gate
	return append(dst, "payload"...), nil
}

func TestQueueSkipsOnlyUnloadedValuesThatDoNotFit(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c, gate := Open(t.TempDir(), 0, slog.New(slog.DiscardHandler), func(err error) { t.Error(err) }), make(chan struct{})
		values := []*value{{size: 1}, {size: maxUnloadedBytes}, {size: 2}, {size: maxUnloadedBytes}}
		for i, v := range values {
			v.gate = gate
			if c.Offer(Key{byte(i)}, "path", v); i < 3 && c.Unloaded(v) {
				v.Release()
			}
		}
		if got := c.Stats(); got != (Stats{Skipped: 1, HeldBytes: 3}) {
			t.Errorf("got %+v", got)
		}
		close(gate)
		c.Close()
		for i, v := range values {
			hit := c.Fetch(slices.Values([]Key{{9}, {byte(i)}}), func(m Manifest, payload []byte) bool {
				return m.Loaders[0].Name == "n" && string(payload) == "payload"
			})
			if hit != (i != 1) || v.references.Load() != 0 {
				t.Errorf("value %d: hit %v, with %d references", i, hit, v.references.Load())
			}
		}
	})
}
