package remotepack

const (
	// maxFlight bounds one request, and so what an urgent piece can find ahead of it there.
	maxFlight = 4 << 20
	// maxLead bounds what is put ahead of the piece that a request is made for.
	maxLead = 128 << 10
	// maxGap is how much that nobody wants is cheaper than another request.
	maxGap = 16 << 10
	// After so many neighbours have been asked for, the ones that follow are expected to be.
	// The engine shows a source only a few dozen reads at once, however many it has queued.
	streakToReadAhead = 24
)

// planLocked returns the stretch of pieces to ask for along with first.
func (v *version) planLocked(first *piece) []*piece {
	low := v.reachLocked(first, -1, maxLead)
	high := v.reachLocked(first, +1, maxFlight-(first.end()-low.offset))
	limit := min(high.end()+v.streakBefore(high), low.offset+maxFlight)
	for next := v.absentLocked(high, +1); next != nil && next.end() <= limit; next = v.absentLocked(high, +1) {
		high = next
	}
	return v.pieces[low.index : high.index+1]
}

// reachLocked returns the farthest wanted piece in one direction that can share from's request.
func (v *version) reachLocked(from *piece, step int, room int64) *piece {
	farthest, gap := from, int64(0)
	for p := v.absentLocked(from, step); p != nil && p.size <= room && gap <= maxGap; p = v.absentLocked(p, step) {
		room -= p.size
		if p.promised > 0 || p.arrival != nil && p.arrival.waiters > 0 || step > 0 && p.entry == farthest.entry && !p.entry.inParts.Load() {
			farthest, gap = p, 0
		} else {
			gap += p.size
		}
	}
	return farthest
}

// absentLocked returns p's neighbour, if it touches p and is neither at hand nor on its way.
func (v *version) absentLocked(p *piece, step int) *piece {
	i := p.index + step
	if i < 0 || i >= len(v.pieces) {
		return nil
	}
	n := v.pieces[i]
	if n.offset != p.end() && n.end() != p.offset || n.kept || n.arrival != nil && n.arrival.flying || v.pack.memory.get(n.key) != nil {
		return nil
	}
	return n
}

// streakBefore returns the size of the run of asked-for entries that ends at last, or 0 for a short run.
// Reading as much ahead doubles each request, and wastes no more than was wanted.
func (v *version) streakBefore(last *piece) int64 {
	var size, gap int64
	entries := 0
	for i := last.index; i >= 0 && gap <= maxGap && (size < maxFlight || entries < streakToReadAhead); i-- {
		p := v.pieces[i]
		if !p.entry.asked.Load() {
			gap += p.size
			continue
		}
		if size, gap = size+p.size, 0; p.offset == p.entry.offset {
			entries++
		}
	}
	if entries < streakToReadAhead {
		return 0
	}
	return size
}
