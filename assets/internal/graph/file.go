package graph

import "github.com/larder-go/larder/assets/internal/fingerprint"

// A File is the record of who reads one name in one source. The zero File has no readers.
type File struct {
	// Watched is the caller's to set, once changes to the file are reported.
	Watched bool

	rereads uint8  // how often readers disagreed since the last report
	latest  uint32 // a digest of what the latest load found, or 0
	owners  *Node
	reads   *Read
}

// maxRereads stops readers from chasing a file that differs on every read.
const maxRereads = 16

// A Read is an asset's use of a file that it is not one of the owners of.
type Read struct {
	asset      *Node
	file       *File
	prev, next *Read
	found      fingerprint.Print
	used       bool // by the loader, not just to see if it changed
}

// Use says that the loader used the file, and what it found.
func (rd *Read) Use(found fingerprint.Print) { rd.found, rd.used = found, true }

// Owners yields the assets, variants aside, whose own file this is.
func (f *File) Owners(yield func(*Node) bool) {
	for n := f.owners; n != nil && yield(n); {
		n = n.sibling
	}
}

// Readers yields each asset that reads the file, with what it found. One may come twice.
func (f *File) Readers(yield func(*Node, fingerprint.Print) bool) {
	for n := f.owners; n != nil; n = n.sibling {
		if !yield(n, n.own) {
			return
		}
	}
	for rd := f.reads; rd != nil; rd = rd.next {
		found := rd.found
		if rd == rd.asset.more.variant {
			found = rd.asset.own
		}
		if !yield(rd.asset, found) {
			return
		}
	}
}

// SideFiles yields the files besides its own that the asset's latest load used.
func (n *Node) SideFiles(yield func(*File) bool) {
	for _, rd := range n.more.reads {
		if !yield(rd.file) {
			return
		}
	}
}

func (f *File) addOwner(n *Node, variant bool) {
	if variant {
		n.extra().variant = f.addRead(n)
	} else {
		n.sibling, f.owners = f.owners, n
	}
}

func (f *File) removeOwner(n *Node) {
	if n.more.variant != nil {
		n.more.variant.unlink()
		return
	}
	link := &f.owners
	for *link != n {
		link = &(*link).sibling
	}
	*link, n.sibling = n.sibling, nil
}

func (f *File) addRead(n *Node) *Read {
	rd := &Read{asset: n, file: f, next: f.reads}
	if f.reads != nil {
		f.reads.prev = rd
	}
	f.reads = rd
	return rd
}

func (rd *Read) unlink() {
	if rd.next != nil {
		rd.next.prev = rd.prev
	}
	if rd.prev != nil {
		rd.prev.next = rd.next
	} else {
		rd.file.reads = rd.next
	}
}

// Read notes that a current run is about to read a side file, so that no change to it is missed.
func (r *Run) Read(f *File) *Read {
	rd := f.addRead(r.asset)
	r.deal().reads = append(r.reads, rd)
	return rd
}

func (g *Graph) dropReads(reads ...*Read) {
	for _, rd := range reads {
		rd.unlink()
		g.emit(Command{Op: Forget, Node: rd.asset, File: rd.file})
	}
}

// lagging notes what reader found in the file, and returns the assets that found
// something else: a save fell between their reads.
func (f *File) lagging(reader *Node, found fingerprint.Print) (behind []*Node) {
	if !found.Conclusive() {
		return nil
	}
	before := f.latest
	if f.latest = uint32(found.Hash) | 1; before == 0 || before == f.latest || !f.Watched || f.rereads >= maxRereads {
		return nil
	}
	for n, other := range f.Readers {
		if n != reader && n.run == nil && other.Conclusive() && other != found && !n.manual() && n.more.alarm != delayAlarm {
			behind = append(behind, n)
		}
	}
	if behind != nil {
		f.rereads++
	}
	return behind
}
