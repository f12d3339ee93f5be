package tasking

// A heap gives its items in the order of their keys. Each item keeps its own
// index, so that any can be taken out.
type heap[T interface{ index() *int32 }] []keyed[T]

type keyed[T any] struct {
	key  uint64
	item T
}

func (h *heap[T]) push(key uint64, item T) {
	*h = append(*h, keyed[T]{})
	h.sift(len(*h)-1, keyed[T]{key, item})
}

func (h *heap[T]) remove(item T) {
	last := len(*h) - 1
	moved := (*h)[last]
	(*h)[last] = keyed[T]{}
	*h = (*h)[:last]
	if hole := int(*item.index()); hole < last {
		h.sift(hole, moved)
	} else if last == 0 && cap(*h) > 1024 {
		*h = nil
	}
}

// sift puts x where it belongs, starting from a hole.
func (h heap[T]) sift(hole int, x keyed[T]) {
	fill := func(from int) {
		h[hole], *h[from].item.index() = h[from], int32(hole)
		hole = from
	}
	for hole > 0 && h[(hole-1)/2].key > x.key {
		fill((hole - 1) / 2)
	}
	for child := 2*hole + 1; child < len(h); child = 2*hole + 1 {
		if child+1 < len(h) && h[child+1].key < h[child].key {
			child++
		}
		if h[child].key >= x.key {
			break
		}
		fill(child)
	}
	h[hole], *x.item.index() = x, int32(hole)
}
