package main

import (
	"cmp"
	"context"
	"maps"
	"reflect"
	"slices"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/pool"
)

// graphBatch is how many files are requested at a time. Values are let go batch
// by batch, so a game need not fit in memory to be checked.
const graphBatch = 256

// A graph says which files refer to which. The assets of one file, of whatever
// type and parameters, are one node.
type graph map[string]*node

type node struct {
	err   error
	needs map[string]relation
	types []reflect.Type // that the file was loaded as
	// hasSheets says that a picture named after the file may stand in for one that is missing.
	hasSheets bool
}

// A relation is how one file uses another. Where there are several, the highest stands.
type relation int

const (
	linked   relation = iota + 1 // kept alive
	sideFile                     // read by the loader
	required                     // built into the value
)

func (g graph) node(name string) *node {
	if g[name] == nil {
		g[name] = &node{needs: map[string]relation{}}
	}
	return g[name]
}

func (n *node) sortedNeeds() []string { return slices.Sorted(maps.Keys(n.needs)) }

// buildGraph loads the files and all that they refer to. failure judges each of the files while it is loaded.
func (s *session) buildGraph(ctx context.Context, files []string, failure func(assets.AnyHandle) error) (graph, error) {
	g := graph{}
	// The last batch stays while the next loads, since neighbours share dependencies.
	current, last := pool.New("batch"), pool.New("batch")
	defer current.Close()
	defer last.Close()
	for batch := range slices.Chunk(files, graphBatch) {
		handles := s.loadAll(ctx, batch, current)
		_ = current.Wait(ctx) // failures are read from each asset
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		last.Unload()
		for i, err := range mapInParallel(handles, failure) {
			n := g.node(batch[i])
			n.err = cmp.Or(err, n.err)
		}
		for _, info := range s.manager.Assets() {
			if details, ok := s.manager.Describe(info.Key); ok && details.State != assets.Loading {
				g.add(details)
			}
		}
		current, last = last, current
	}
	return g, nil
}

func (g graph) add(asset assets.Details) {
	n := g.node(asset.Path)
	n.err = cmp.Or(n.err, asset.Err)
	n.hasSheets = n.hasSheets || hasSheets(asset.Type)
	if !slices.Contains(n.types, asset.Type) {
		n.types = append(n.types, asset.Type)
	}
	refer := func(name string, how relation) {
		g.node(name)
		n.needs[name] = max(n.needs[name], how)
	}
	for _, edge := range asset.Dependencies {
		switch {
		case edge.Path == asset.Path && !edge.Cycle: // another form of the same file, as importers have
		case edge.Link:
			refer(edge.Path, linked)
		default:
			refer(edge.Path, required)
		}
	}
	for _, name := range asset.Files {
		if name != asset.Path {
			refer(name, sideFile)
		}
	}
}

func (g graph) reversed() graph {
	reverse := graph{}
	for name, n := range g {
		reverse.node(name).err = n.err
		for needed, how := range n.needs {
			reverse.node(needed).needs[name] = how
		}
	}
	return reverse
}

// ringThrough returns the shortest way from start back to it, or nil. The ring
// begins with its least name, so that it is the same from each member.
func (g graph) ringThrough(start string) []string {
	cameFrom := map[string]string{}
	for queue := []string{start}; len(queue) > 0; queue = queue[1:] {
		for _, next := range g[queue[0]].sortedNeeds() {
			if next == start {
				ring := []string{queue[0]}
				for name := queue[0]; name != start; name = cameFrom[name] {
					ring = append(ring, cameFrom[name])
				}
				slices.Reverse(ring)
				least := slices.Index(ring, slices.Min(ring))
				return slices.Concat(ring[least:], ring[:least])
			}
			if _, seen := cameFrom[next]; !seen {
				cameFrom[next] = queue[0]
				queue = append(queue, next)
			}
		}
	}
	return nil
}
