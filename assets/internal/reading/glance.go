package reading

import (
	"context"
	"sync"
	"time"

	"github.com/larder-go/larder/assets/internal/fingerprint"
	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/internal/yield"
)

const (
	maxGlancedBytes = 16 << 20
	glanceOverhead  = 256         // what an entry counts for besides its content
	glanceLife      = time.Second // from the read to the request that follows from it
)

// glances are files that were read to find their type. They wait for the load that
// follows, so that a server is not asked twice.
type glances struct {
	mu     sync.Mutex
	byName map[string]*glance
	bytes  int
}

type glance struct {
	data []byte
	made time.Time
	heir uint64 // the asset whose first load gets it, or 0
}

// Glance reads a file without making it an input of anything. If ctx is a loader's, that gives up its worker.
func Glance(ctx context.Context, conn datasource.Connection, name string, limit int64) (data []byte, err error) {
	read := func() { data, err = datasource.ReadFile(ctx, conn, name, datasource.ReadOptions{Limit: limit}) }
	if w, ok := ctx.Value(yield.Key{}).(yield.Worker); ok && !datasource.IsLocal(conn) {
		w.Yield(read)
	} else {
		read()
	}
	return data, err
}

// Remember keeps what a glance found, for Bequeath. A local file is cheap to read again,
// and a watched one must be, since it may have changed before it was added to the watch.
func (s *Source) Remember(name string, data []byte) {
	size := len(data) + glanceOverhead
	if size > maxGlancedBytes || datasource.IsLocal(s.conn) || s.StartWatch() != nil {
		return
	}
	g := &s.glances
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.drop(name); g.byName == nil || g.bytes+size > maxGlancedBytes {
		g.byName, g.bytes = map[string]*glance{}, 0
	}
	g.byName[name], g.bytes = &glance{data: data, made: time.Now()}, g.bytes+size
}

func (g *glances) drop(name string) {
	if old := g.byName[name]; old != nil {
		g.bytes -= len(old.data) + glanceOverhead
		delete(g.byName, name)
	}
}

// Bequeath sets a file that was remembered a moment ago aside for an asset.
func (s *Source) Bequeath(name string, heir uint64) {
	g := &s.glances
	g.mu.Lock()
	defer g.mu.Unlock()
	if found := g.byName[name]; found != nil && time.Since(found.made) < glanceLife {
		found.heir = heir
	}
}

// Inherit takes the own file from a glance, if one was set aside for the asset. Call it before any read.
func (f *Files) Inherit(heir uint64) {
	r := &f.reader
	if datasource.IsLocal(r.Source.conn) {
		return
	}
	g := &r.Source.glances
	g.mu.Lock()
	found := g.byName[r.Name]
	if found == nil || found.heir != heir {
		g.mu.Unlock()
		return
	}
	g.drop(r.Name)
	g.mu.Unlock()
	size := len(found.data)
	f.own, f.haveOwn = content{data: found.data[:size:size], print: fingerprint.Of(found.data)}, true
	r.arrived.Add(int64(size))
	r.claim(int64(size), true)
}
