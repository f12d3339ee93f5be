package pool

import "context"

// Work is how far a pool's loading has come, for a loading bar.
type Work struct {
	// Fraction runs from 0 to exactly 1, which it reaches when Wait would return.
	// It counts dependencies as they are found, and weighs files by their sizes
	// where those are known. It falls only when the caller adds requests.
	Fraction float64
	// BytesDone and BytesTotal are those of the files known so far, each counted
	// once. A file's size is known when its read begins, so the total grows.
	BytesDone, BytesTotal int64
}

// A worker is an [Owner] that knows the work behind its requests. The pool calls
// it with no lock held, perhaps concurrently.
type worker interface {
	Owner
	// Work describes the work for the owner's requests in p. Its Fraction may fall.
	Work(p *Pool) Work
	// Attend is called when a goroutine begins to wait for p with ctx, and leave
	// when it stops, so that the owner need hold nothing back that is waited for.
	Attend(ctx context.Context, p *Pool) (leave func())
}

// almostDone is the most that is shown while a request is loading.
const almostDone = 0.999

// Work returns how much of the loading is done. Unlike [Pool.Progress] it moves
// while one request loads its dependencies or downloads its file. It is cheap
// enough for every frame.
func (p *Pool) Work() (all Work) {
	p.mu.Lock()
	owners, progress, additions := p.owners, p.progressLocked(), p.additions
	p.mu.Unlock()
	for _, owner := range owners {
		own := Work{Fraction: progress}
		if w, ok := owner.(worker); ok {
			own = w.Work(p)
		}
		all.Fraction += own.Fraction / float64(len(owners))
		all.BytesDone += own.BytesDone
		all.BytesTotal += own.BytesTotal
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.loading == 0 {
		p.worked = 1
	} else if p.additions == additions { // or else the figure is from before it had to fall
		p.worked = max(p.worked, min(all.Fraction, almostDone))
	}
	all.Fraction = p.worked
	return all
}
