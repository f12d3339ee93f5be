package driver

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/larder-go/larder/assets/internal/graph"
)

func TestRosterAgreesWithASliceAndGivesMemoryBack(t *testing.T) {
	g, random := graph.New(graph.Config{}), rand.New(rand.NewPCG(1, 2))
	var r roster
	var want []*asset
	var key uint64
	for _, addsInTen := range []int{9, 5, 0} {
		for range 3000 {
			if random.IntN(10) < addsInTen {
				a := new(asset)
				key += 2
				g.Add(&a.Node, key, nil, false, 0)
				r.add(a)
				want = append(want, a)
			} else if len(want) > 0 {
				at := random.IntN(len(want))
				a := want[at]
				if r.find(a.Key()) != a || r.find(a.Key()+1) != nil {
					t.Fatalf("key %d or the unused one after it finds the wrong asset", a.Key())
				}
				if r.remove(a); r.find(a.Key()) != nil {
					t.Fatalf("key %d is found after its removal", a.Key())
				}
				want = slices.Delete(want, at, at+1)
			}
		}
		if r.len() != len(want) || !slices.Equal(r.all(), want) {
			t.Fatalf("the roster has %d assets, or not in order; want %d", r.len(), len(want))
		}
	}
	if len(want) > 0 || cap(r.entries) > 200 {
		t.Errorf("%d assets are left, with room for %d", len(want), cap(r.entries))
	}
}
