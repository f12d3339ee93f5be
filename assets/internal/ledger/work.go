package ledger

import (
	"maps"
	"slices"

	"github.com/larder-go/larder/internal/fifo"
	"github.com/larder-go/larder/pool"
)

// An Account is a pool's standing: its requests that have yet to settle, and a
// count of the assets behind all its requests. It ends with the last request.
type Account[S any] struct {
	*backlog[S]
	since   uint64 // the ID of its first request
	entries int

	assets         int
	done, expected tally          // those that have settled, and those whose sizes are known ahead
	unsized        fifo.Queue[*S] // whose sizes may be known ahead
	unexplored     []*S           // counted, while what they refer to is not
}

type tally struct {
	assets int
	bytes  int64
}

// A Share is an asset's part in the accounts that count it. The zero Share has none, and is not done.
type Share[S any] struct {
	account *Account[S]
	cost    int64 // one more than its bytes when done, and negated if they are only expected
}

// Account returns p's account, which may be nil if it has no requests.
func (b *Book[S]) Account(p *pool.Pool) *Account[S] { return b.accounts[p] }

// Accounts yields those that count a share.
func (b *Book[S]) Accounts(s *Share[S]) func(yield func(*Account[S]) bool) {
	return func(yield func(*Account[S]) bool) {
		if s.account == nil || !yield(s.account) {
			return
		}
		if others := b.shared[s]; others != nil {
			maps.Keys(others.set)(yield)
		}
	}
}

// Counts reports that a counts the share.
func (b *Book[S]) Counts(a *Account[S], s *Share[S]) bool {
	return s.account == a || s.account != nil && b.shared[s] != nil && b.shared[s].set[a]
}

// Count makes an account count an asset's share, once. If the asset refers to others,
// Explore gives it back; and so does Unsized if its source may know its size.
func (b *Book[S]) Count(a *Account[S], s *Share[S], asset *S, refers, sizable bool) {
	if a.entries == 0 || b.Counts(a, s) {
		return
	}
	if s.account == nil || s.account.entries == 0 {
		s.account = a
	} else {
		b.share(a, s)
	}
	a.assets++
	if a.book(s, 1); sizable && s.cost == 0 {
		a.Resize(asset)
	}
	if !refers {
		return
	}
	// Assets that come and go in a pool that nobody asks must not pile up here.
	if len(a.unexplored) > 2*a.assets+16 {
		a.unexplored = slices.DeleteFunc(a.unexplored, b.Gone)
	}
	a.unexplored = append(a.unexplored, asset)
}

type accounts[S any] struct {
	set     map[*Account[S]]bool
	pruneAt int // the size at which those that have ended are taken out
}

func (b *Book[S]) share(a *Account[S], s *Share[S]) {
	others := b.shared[s]
	if others == nil {
		if b.shared == nil {
			b.shared = map[*Share[S]]*accounts[S]{}
		}
		others = &accounts[S]{set: map[*Account[S]]bool{}}
		b.shared[s] = others
	}
	if len(others.set) >= others.pruneAt {
		maps.DeleteFunc(others.set, func(other *Account[S], _ bool) bool { return other.entries == 0 })
		others.pruneAt = 2*len(others.set) + 4
	}
	others.set[a] = true
}

// Explore returns an asset whose references the caller is to Count, or nil. Leaving
// that until somebody asks keeps a request for a large, loaded asset cheap.
func (a *Account[S]) Explore() (subject *S) {
	if last := len(a.unexplored) - 1; last >= 0 {
		subject, a.unexplored[last] = a.unexplored[last], nil
		a.unexplored = a.unexplored[:last]
	}
	return subject
}

// Unsized takes up to so many assets whose sizes are worth asking for.
func (a *Account[S]) Unsized(most int) (assets []*S) {
	for len(assets) < most && a.unsized.Len() > 0 {
		assets = append(assets, a.unsized.Pop())
	}
	return assets
}

// Resize notes an asset for Unsized. In a pool that nobody asks, the oldest make way.
func (a *Account[S]) Resize(asset *S) {
	if a.unsized.Push(asset); a.unsized.Len() > a.assets {
		a.unsized.Pop()
	}
}

// SetDone says whether a share's asset has settled, and how many bytes it read.
func (b *Book[S]) SetDone(s *Share[S], done bool, bytes int64) {
	if done {
		b.setCost(s, bytes+1)
	} else {
		b.setCost(s, 0)
	}
}

// SetExpected says how many bytes an asset that has yet to settle will read.
func (b *Book[S]) SetExpected(s *Share[S], bytes int64) { b.setCost(s, -max(bytes, 0)-1) }

func (b *Book[S]) setCost(s *Share[S], cost int64) {
	next := Share[S]{s.account, cost}
	for a := range b.Accounts(s) {
		a.book(s, -1)
		if a.book(&next, 1); a.done.assets == a.assets {
			a.unsized = fifo.Queue[*S]{}
		}
	}
	*s = next
}

// Discount takes a share out of every account.
func (b *Book[S]) Discount(s *Share[S]) {
	for a := range b.Accounts(s) {
		a.assets--
		a.book(s, -1)
	}
	if s.account != nil {
		delete(b.shared, s)
	}
	*s = Share[S]{}
}

// Done reports that the share's asset has settled.
func (s *Share[S]) Done() bool { return s.cost > 0 }

func (a *Account[S]) book(s *Share[S], n int) {
	if s.cost > 0 {
		a.done = tally{a.done.assets + n, a.done.bytes + int64(n)*(s.cost-1)}
	} else if s.cost < 0 {
		a.expected = tally{a.expected.assets + n, a.expected.bytes + int64(n)*(-s.cost-1)}
	}
}

// A Transfer is what an asset that is not done has read, of how much that it knows of.
type Transfer[S any] struct {
	Share         *Share[S]
	Arrived, Size int64
}

// Work adds the account up. An asset whose size is not known counts as the mean of the others.
func (a *Account[S]) Work(transfers []Transfer[S]) pool.Work {
	w := pool.Work{BytesDone: a.done.bytes, BytesTotal: a.done.bytes + a.expected.bytes}
	credit, sized := float64(a.done.bytes+int64(a.done.assets)), a.done.assets+a.expected.assets
	for _, t := range transfers {
		if w.BytesDone += t.Arrived; t.Share.cost < 0 {
			w.BytesTotal += max(t.Size+t.Share.cost+1, 0)
		} else {
			w.BytesTotal, sized = w.BytesTotal+t.Size, sized+1
		}
		// A file that is all there earns nothing yet, as its loader may be about to ask for a thousand more.
		if t.Arrived < t.Size {
			credit += float64(t.Arrived)
		}
	}
	if sized > 0 {
		mean := float64(w.BytesTotal)/float64(sized) + 1
		w.Fraction = credit / (mean * float64(a.assets+a.listings))
	}
	return w
}
