package graph

import (
	"slices"

	"github.com/larder-go/larder/assets/internal/fingerprint"
)

// A Value is one result of a loader, with what it was made from. Once sealed,
// what its methods return never changes.
type Value struct {
	asset *Node
	in    *inputs
	own   fingerprint.Print
	size  int64
	holds int32 // within the graph; at 0 it has been released
}

// inputs are what a value was built from, besides its asset's own file.
type inputs struct {
	files  []fingerprint.File
	deps   []Dependency
	links  []*Edge
	embeds []string
	origin *Value // the value that this one shares, which holds deps instead

	// holders is kept only for a value with a link in or below it, as no other
	// leads back to an asset, and so no other can be on a ring.
	holders map[holder]int
}

var noInputs = new(inputs)

// A Dependency is a required asset, and the value that the loader got from it.
type Dependency struct {
	Asset *Node
	Value *Value // nil if the loader did without
}

// Contents are what a run knows of the value that it made.
type Contents struct {
	Size  int64
	Own   fingerprint.Print
	Files []fingerprint.File // side files
	// Embeds are the paths of what a value from the cache once required.
	Embeds []string
}

// Asset returns the asset that the value was made for.
func (v *Value) Asset() *Node { return v.asset }

// Size returns the value's bytes.
func (v *Value) Size() int64 { return v.size }

// Own returns what was found in the asset's own file.
func (v *Value) Own() fingerprint.Print { return v.own }

// Files returns the side files. The caller must not change the slice.
func (v *Value) Files() []fingerprint.File { return v.in.files }

// Dependencies returns what was required. The caller must not change the slice.
func (v *Value) Dependencies() []Dependency { return v.in.deps }

// HasLinks reports that the value holds the handle of a link.
func (v *Value) HasLinks() bool { return len(v.in.links) > 0 }

// Origin returns the value whose content this one shares, or else itself.
func (v *Value) Origin() *Value {
	if v.in.origin != nil {
		return v.in.origin
	}
	return v
}

// HoldsOthers reports that the graph must hear when the value has been freed.
func (v *Value) HoldsOthers() bool { return len(v.in.deps)+len(v.in.links) > 0 || v.in.origin != nil }

func (v *Value) leadsToLinks() bool { return v != nil && v.in.holders != nil }

// SameInputs reports that two values of one loader were built from the same things.
func (v *Value) SameInputs(other *Value) bool {
	return v.own.Equal(other.own) && slices.Equal(v.in.deps, other.in.deps) &&
		slices.EqualFunc(v.in.files, other.in.files, func(a, b fingerprint.File) bool { return a.Name == b.Name && a.Print.Equal(b.Print) }) &&
		slices.EqualFunc(v.in.links, other.in.links, func(a, b *Edge) bool { return a.child == b.child })
}

// filesDiffer reports that a file which both values read held something else.
func (v *Value) filesDiffer(next *Value) bool {
	if v.own.Extent() == fingerprint.Whole && v.own != next.own {
		return true
	}
	before := make(map[string]fingerprint.Print, len(v.in.files))
	for _, f := range v.in.files {
		before[f.Name] = f.Print
	}
	return slices.ContainsFunc(next.in.files, func(f fingerprint.File) bool {
		was, ok := before[f.Name]
		return ok && was != f.Print
	})
}

// Seal makes a zero Value the one that r's loader returned. r holds it until it
// finishes, also if it was cancelled.
func (r *Run) Seal(v *Value, c Contents) {
	*v = Value{asset: r.asset, in: noInputs, own: c.Own, size: c.Size}
	if len(r.edges)+len(c.Files)+len(c.Embeds) > 0 {
		v.in = &inputs{files: c.Files, embeds: c.Embeds}
	}
	for _, ed := range r.edges {
		switch {
		case ed.link && ed.role != ended:
			v.in.links, ed.values = append(v.in.links, ed), append(ed.values, v)
		case ed.observed:
			v.in.deps = append(v.in.deps, Dependency{ed.child, ed.got})
			ed.got.hold(v)
		}
	}
	if v.HasLinks() || slices.ContainsFunc(v.in.deps, func(d Dependency) bool { return d.Value.leadsToLinks() }) {
		v.in.holders = map[holder]int{}
	}
	r.hold(v)
}

// Share makes a zero Value a twin of origin for r's asset, which r holds until it
// finishes. origin has no links of its own, and has not been released.
func (r *Run) Share(twin, origin *Value) {
	*twin = Value{asset: r.asset, own: origin.own, size: origin.size}
	twin.in = &inputs{files: origin.in.files, deps: origin.in.deps, embeds: origin.in.embeds, origin: origin}
	if origin.leadsToLinks() {
		twin.in.holders = map[holder]int{}
	}
	origin.hold(twin)
	r.hold(twin)
}

// Freed says that a released value is gone, and with it its hold on what it was built from.
func (g *Graph) Freed(v *Value) {
	todo := g.todo()
	if v.in.origin != nil {
		todo.unheld.Push(holding{v.in.origin, v})
		return
	}
	for _, dep := range v.in.deps {
		todo.unheld.Push(holding{dep.Value, v})
	}
	for _, ed := range v.in.links {
		ed.values = slices.DeleteFunc(ed.values, func(other *Value) bool { return other == v })
		todo.loose.Push(ed)
	}
}

// A holding is one hold on a value, which may be nil.
type holding struct {
	value *Value
	by    holder
}

// hold does nothing for a nil value.
func (v *Value) hold(by holder) {
	if v == nil {
		return
	}
	if v.holds++; v.leadsToLinks() {
		v.in.holders[by]++
	}
}

// values counts the holds on values.
type values struct{ g *Graph }

func (vs values) drop(h holding) {
	if v := h.value; v != nil && vs.dropQuietly(h) && v.leadsToLinks() && v.in.holders[h.by] == 0 {
		vs.g.todo().suspects.Push(v)
	}
}

// dropQuietly is drop for a holder that is known to reach the value in another way too.
func (vs values) dropQuietly(h holding) (stillHeld bool) {
	v := h.value
	if v.leadsToLinks() {
		if v.in.holders[h.by]--; v.in.holders[h.by] == 0 {
			delete(v.in.holders, h.by)
		}
	}
	if v.holds--; v.holds == 0 {
		vs.g.emit(Command{Op: Release, Value: v})
	}
	return v.holds > 0
}

// setBuilt makes v, which may be nil, n's newest value.
func (vs values) setBuilt(n *Node, v *Value) {
	old := n.built
	if n.built = v; v != nil {
		v.hold(n)
		vs.g.bytes += v.size
	}
	if old != nil {
		vs.g.bytes -= old.size
		vs.g.emit(Command{Op: Retire, Node: n, Value: old})
		vs.drop(holding{old, n})
	}
}

// show makes v, which may be nil, the value that n's readers see.
func (vs values) show(n *Node, v *Value) {
	if old := n.shown; old != v {
		n.shown = v
		v.hold(n)
		vs.g.emit(Command{Op: Show, Node: n, Value: v})
		vs.drop(holding{old, n})
	}
}

// mixesVersions reports that v rests on two versions of one asset, or on an earlier one of its own.
func (vs values) mixesVersions(v *Value) bool {
	// Not by node: one that only an old value uses may have ended and been loaded anew.
	identify := vs.g.config.Identify
	seen := map[Identity]*Value{identify(v.asset): v}
	for queue := []*Value{v}; len(queue) > 0; queue = queue[1:] {
		for _, dep := range queue[0].in.deps {
			id := identify(dep.Asset)
			switch other, ok := seen[id]; {
			case dep.Value == nil:
			case !ok:
				seen[id], queue = dep.Value, append(queue, dep.Value)
			case other != dep.Value:
				return true
			}
		}
	}
	return false
}
