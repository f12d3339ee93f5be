package meshopt

import "slices"

func putIndex(dst []byte, stride int, index uint32) {
	if stride == 2 {
		le.PutUint16(dst, uint16(index))
	} else {
		le.PutUint32(dst, index)
	}
}

// indices decodes a sequence in which each index is a step from one of two running values.
func indices(dst, src []byte, stride int) error {
	const tail = 4
	if src[0] != 0xd1 {
		return unknownHeader(src[0])
	}
	if len(src) < 1+len(dst)/stride+tail {
		return errShort
	}
	in := &input{rest: src[1 : len(src)-tail]}
	var running [2]uint32
	for element := range slices.Chunk(dst, stride) {
		v := in.varint()
		running[v&1] += unzigzag(v >> 1)
		putIndex(element, stride, running[v&1])
	}
	return in.finish()
}

// recent holds the last 16 things that were added.
type recent[T any] struct {
	ring  [16]T
	added byte
}

func (r *recent[T]) add(v T)         { r.ring[r.added&15], r.added = v, r.added+1 }
func (r *recent[T]) back(age byte) T { return r.ring[(r.added-1-age)&15] }

// A mesher builds each triangle from the edges and vertices of those before.
type mesher struct {
	input
	edges    recent[[2]uint32]
	vertices recent[uint32]
	// unused is the first vertex that no triangle has had, and spelt the last that was spelt out.
	unused, spelt uint32
}

// triangles decodes a byte for each triangle; what does not fit there follows them all.
func triangles(dst, src []byte, stride int) error {
	const tableSize = 16
	count := len(dst) / stride / 3
	if src[0] != 0xe1 {
		return unknownHeader(src[0])
	}
	if len(src) < 1+count+tableSize {
		return errShort
	}
	table := src[len(src)-tableSize:]
	m := mesher{input: input{rest: src[1+count : len(src)-tableSize]}}
	for i, code := range src[1 : 1+count] {
		var t [3]uint32
		if code < 0xf0 {
			t = m.onEdge(code>>4, code&15)
		} else {
			t = m.apart(code&15, table)
		}
		m.edges.add([2]uint32{t[2], t[1]})
		m.edges.add([2]uint32{t[0], t[2]})
		for corner, index := range t {
			putIndex(dst[(3*i+corner)*stride:], stride, index)
		}
	}
	return m.finish()
}

// Where a corner comes from. The numbers between these are the ages of recent vertices.
const (
	fromUnused = 0
	fromSpelt  = 15
)

// fresh returns a vertex that is not among the recent ones.
func (m *mesher) fresh(from byte) uint32 {
	if from == fromUnused {
		m.unused++
		return m.unused - 1
	}
	m.spelt += unzigzag(m.varint())
	return m.spelt
}

func (m *mesher) onEdge(age, from byte) [3]uint32 {
	const oneBelow, oneAbove = 13, 14
	edge := m.edges.back(age)
	var third uint32
	switch from {
	case fromUnused, fromSpelt:
		third = m.fresh(from)
	case oneBelow:
		m.spelt--
		third = m.spelt
	case oneAbove:
		m.spelt++
		third = m.spelt
	default:
		return [3]uint32{edge[0], edge[1], m.vertices.back(from)}
	}
	m.vertices.add(third)
	return [3]uint32{edge[0], edge[1], third}
}

// apart makes a triangle that shares no recent edge.
func (m *mesher) apart(code byte, table []byte) (t [3]uint32) {
	others, first := table[code], byte(fromUnused)
	if code >= 14 { // not in the table
		if others = m.byte(); others == 0 {
			m.unused = 0 // another mesh begins
		}
		if code == 15 {
			first = fromSpelt
		}
	}
	before := m.vertices
	for i, from := range [3]byte{first, others >> 4, others & 15} {
		if from == fromUnused || from == fromSpelt {
			t[i] = m.fresh(from)
			m.vertices.add(t[i])
		} else {
			t[i] = before.back(from - 1)
		}
	}
	m.edges.add([2]uint32{t[1], t[0]})
	return t
}
