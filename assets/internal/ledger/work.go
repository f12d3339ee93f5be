package ledger

import (
	"maps"
	"slices"

	"github.com/larder-go/larder/pool"
)

// An Account is a pool's standing: its requests that have yet to settle, and a
// count of the assets behind all its requests. It ends with the last request.
type Account[S any] struct {
	*backlog[S]
	since   uint64 // the ID of its first request
	entries int

	assets, done int
	bytes        int64 // of those that are done
	unexplored   []*S  // counted, while what they refer to is not
}

// A Share is an asset's part in the accounts that count it. The zero Share has none, and is not done.
type Share[S any] struct {
	account *Account[S]
	cost    int64 // when done, one more than its bytes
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

// Count makes an account count a share, once. unexplored, if not nil, is the
// share's asset, and says that it refers to others; Explore gives it back.
func (b *Book[S]) Count(a *Account[S], s *Share[S], unexplored *S) {
	if a.entries == 0 || b.Counts(a, s) {
		return
	}
	if s.account == nil || s.account.entries == 0 {
		s.account = a
	} else {
		b.share(a, s)
	}
	a.assets++
	if a.book(s, 1); unexplored == nil {
		return
	}
	// Assets that come and go in a pool that nobody asks must not pile up here.
	if len(a.unexplored) > 2*a.assets+16 {
		a.unexplored = slices.DeleteFunc(a.unexplored, b.Gone)
	}
	a.unexplored = append(a.unexplored, unexplored)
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

// SetDone says whether a share's asset has settled, and how many bytes it read.
func (b *Book[S]) SetDone(s *Share[S], done bool, bytes int64) {
	next := Share[S]{account: s.account}
	if done {
		next.cost = bytes + 1
	}
	for a := range b.Accounts(s) {
		a.book(s, -1)
		a.book(&next, 1)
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
	if s.Done() {
		a.done, a.bytes = a.done+n, a.bytes+int64(n)*(s.cost-1)
	}
}

// A Transfer is what an asset that is not done has read, of how much that it knows of.
type Transfer struct{ Arrived, Size int64 }

// Work adds the account up. An asset whose size is not known counts as the mean of the others.
func (a *Account[S]) Work(transfers []Transfer) pool.Work {
	w := pool.Work{BytesDone: a.bytes, BytesTotal: a.bytes}
	credit := float64(a.bytes + int64(a.done))
	for _, t := range transfers {
		w.BytesDone, w.BytesTotal = w.BytesDone+t.Arrived, w.BytesTotal+t.Size
		// A file that is all there earns nothing yet, as its loader may be about to ask for a thousand more.
		if t.Arrived < t.Size {
			credit += float64(t.Arrived)
		}
	}
	if sized := a.done + len(transfers); sized > 0 {
		mean := float64(w.BytesTotal)/float64(sized) + 1
		w.Fraction = credit / (mean * float64(a.assets+a.listings))
	}
	return w
}
