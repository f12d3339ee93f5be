package reading

import (
	"sync/atomic"
	"time"
)

// A read from memory, the page cache included, takes less than this and a nanosecond for each byte.
const quickRead = 100 * time.Microsecond

// A read that waits adds two to a pace's score, and any other takes one off.
const (
	slowScore = 8
	maxScore  = 2 * slowScore
)

// A pace tells whether a local source's reads have lately been waiting, as they do for a disk
// or a network mount. One read that was only interrupted does not count. The zero pace is quick.
type pace struct{ score atomic.Int32 }

func (p *pace) slow() bool { return p.score.Load() >= slowScore }

// note takes in a read. Of two at the same instant one may be lost, which is harmless.
func (p *pace) note(took time.Duration, bytes int64) {
	score := p.score.Load()
	next := max(score-1, 0)
	if took > quickRead+time.Duration(bytes) {
		next = min(score+2, maxScore)
	}
	if next != score {
		p.score.Store(next)
	}
}

// stall takes in a read so slow that it is evidence enough.
func (p *pace) stall() { p.score.Store(max(p.score.Load(), slowScore)) }
