package ledger

import (
	"slices"
	"testing"

	"github.com/larder-go/larder/pool"
	"github.com/larder-go/larder/tasking"
)

type nobody struct{}

func (nobody) Unload([]uint64)      {}
func (nobody) Bytes([]uint64) int64 { return 0 }

func TestWaiterFollowsTheOldestRequestThatHasYetToSettle(t *testing.T) {
	b, p := Book[string]{PoolOwner: nobody{}}, pool.New("p")
	var tracker tasking.Tracker
	var tickets [3]Ticket[string]
	for i, name := range []string{"a", "b", "c"} {
		b.Enter(&tickets[i], p, uint64(i))
		b.Expect(&tickets[i], &name, []*tasking.Tracker{&tracker})
	}
	var followed []string
	leave := b.AttendPool(p, func(name *string) {
		if name == nil {
			name = new("nothing")
		}
		followed = append(followed, *name)
	})
	for _, i := range []int{1, 0, 2} {
		b.Settle(&tickets[i], nil)
		b.LeavePool(&tickets[i])
	}
	if !slices.Equal(followed, []string{"a", "c", "nothing"}) || tracker.Wait(t.Context()) != nil || len(b.Pools()) > 0 {
		t.Errorf("followed %v", followed)
	}
	if leave(); len(b.accounts)+len(b.trackers) > 0 {
		t.Error("the book has kept something")
	}
}

func TestAnAssetCountsOnceInEachPoolAndUnknownSizesAsTheMean(t *testing.T) {
	b := Book[string]{PoolOwner: nobody{}}
	var shares [4]Share[string]
	var accounts []*Account[string]
	for range 2 {
		p := pool.New("p")
		b.Enter(new(Ticket[string]), p, 1)
		accounts = append(accounts, b.Account(p))
		for _, i := range []int{0, 1, 2, 3, 0} {
			b.Count(b.Account(p), &shares[i], nil, false, false)
		}
	}
	b.SetDone(&shares[0], true, 99)
	b.SetExpected(&shares[1], 299)
	b.Discount(&shares[3])
	for _, a := range accounts {
		got := a.Work([]Transfer[string]{{&shares[1], 50, 299}})
		if want := (pool.Work{Fraction: 0.25, BytesDone: 149, BytesTotal: 398}); got != want {
			t.Errorf("got %+v, want %+v", got, want)
		}
	}
}
