package inspect

import (
	"cmp"
	"reflect"
	"slices"
	"sync"
	"time"

	"github.com/larder-go/larder/assets"
)

// restRatio is how many times as long as a census took it is served before the next. However many
// assets and open pages there are, counting them takes about a tenth of one processor.
const restRatio = 10

// A census is every asset at one moment. It never changes.
type census struct {
	assets    []assets.Info
	pools     []poolStatus // the first maxPools
	poolCount int
	types     []typeTotal
	errors    int
}

type typeTotal struct {
	Type   string `json:"type"`
	Assets int    `json:"assets"`
	Bytes  int64  `json:"bytes"`
}

// catalog holds the latest census, and the latest listing made from it.
type catalog struct {
	m *assets.Manager

	mu       sync.Mutex
	census   *census
	expires  time.Time
	counting chan struct{} // closed when the census under way ends; nil if there is none
	listing  *listing
}

// current returns a recent census. It takes one without the lock, since that runs users' String methods.
func (c *catalog) current() *census {
	c.mu.Lock()
	for c.counting != nil {
		counting := c.counting
		c.mu.Unlock()
		<-counting
		c.mu.Lock()
	}
	latest := c.census
	if latest != nil && time.Now().Before(c.expires) {
		c.mu.Unlock()
		return latest
	}
	c.counting = make(chan struct{})
	c.mu.Unlock()

	start := time.Now()
	defer func() {
		c.mu.Lock()
		defer c.mu.Unlock()
		close(c.counting)
		c.census, c.expires, c.counting = latest, time.Now(), nil
		c.restLocked(start)
	}()
	latest = takeCensus(c.m)
	return latest
}

// restLocked puts the next census off, for the work done since start. Work that cost next to nothing
// earns no rest, so a small manager is always shown as it is.
func (c *catalog) restLocked(start time.Time) {
	const smallCensus = 2000
	if c.census != nil && len(c.census.assets) > smallCensus {
		c.expires = c.expires.Add(restRatio * time.Since(start))
	}
}

// list returns the assets that q selects, in its order, and how many assets there are in all.
func (c *catalog) list(q query) (selected []*assets.Info, total int) {
	all := c.current()
	c.mu.Lock()
	l := c.listing
	c.mu.Unlock()
	if l == nil || l.census != all || l.query != q {
		start, first := time.Now(), l == nil || l.census != all
		l = &listing{all, q, q.run(all.assets)}
		c.mu.Lock()
		if c.listing = l; first { // later ones come from typing, which must not keep old data alive
			c.restLocked(start)
		}
		c.mu.Unlock()
	}
	return l.assets, len(all.assets)
}

type listing struct {
	census *census
	query  query
	assets []*assets.Info
}

func takeCensus(m *assets.Manager) *census {
	pools := m.Pools()
	c := &census{assets: m.Assets(), pools: []poolStatus{}, poolCount: len(pools), types: []typeTotal{}}
	for _, p := range pools[:min(len(pools), maxPools)] {
		s, work := p.Stats(), p.Work()
		c.pools = append(c.pools, poolStatus{p.Name(), s.Total, s.Loading, s.Failed, s.Bytes, p.Progress(), work.Fraction, work.BytesDone, work.BytesTotal})
	}
	index := map[reflect.Type]int{}
	for i := range c.assets {
		a := &c.assets[i]
		n, seen := index[a.Type]
		if !seen {
			n = len(c.types)
			index[a.Type], c.types = n, append(c.types, typeTotal{Type: typeName(a.Type)})
		}
		c.types[n].Assets++
		c.types[n].Bytes += a.Bytes
		if a.Err != nil {
			c.errors++
		}
	}
	slices.SortFunc(c.types, func(a, b typeTotal) int {
		return cmp.Or(cmp.Compare(b.Bytes, a.Bytes), cmp.Compare(a.Type, b.Type))
	})
	return c
}

func typeName(t reflect.Type) string {
	if t == nil {
		return "unknown"
	}
	return t.String()
}
