package graph

// An asset whose load met a failure that may pass is flawed. It has an alarm for as
// long as it is settled, and costs nothing otherwise. Those that failed with it
// have none: they are rebuilt when it heals.

// troubled reports that trying n again, or something below it, may mend a failure.
func (n *Node) troubled() bool {
	return n.more != noExtra && (n.more.flawed || n.more.shownErr.mayPass())
}

func (c *changes) setFlawed(n *Node, flawed bool) {
	switch x := n.more; {
	case flawed && !x.flawed:
		c.flawed, x.flawed = c.flawed+1, true
	case !flawed && x.flawed:
		c.flawed, x.flawed, x.retries = c.flawed-1, false, 0
	}
}

func (c *changes) armRetry(n *Node) {
	if x := n.more; x.flawed && x.alarm == noAlarm && n.intent == nothing {
		c.g.emit(Command{Op: Retry, Node: n, Retries: x.retries})
		x.alarm, x.retries = retryAlarm, min(x.retries+1, 64)
	}
}

func (c *changes) disarm(n *Node) {
	if n.more.alarm != noAlarm {
		n.more.alarm = noAlarm
		c.g.emit(Command{Op: Disarm, Node: n})
	}
}

// RetryBelow tries at once, at any depth below n, what failed for a reason that may pass.
func (g *Graph) RetryBelow(n *Node) {
	if g.changes.flawed == 0 {
		return
	}
	for _, below := range descend(n, func(*Node) bool { return true })[1:] {
		g.changes.retry(below, !g.config.FrameSync)
	}
}

// retryForRequest makes a new request for a troubled asset wait for a new outcome.
func (c *changes) retryForRequest(n *Node) {
	for _, troubled := range descend(n, (*Node).troubled) {
		c.retry(troubled, true)
	}
}

func (c *changes) retry(n *Node, restart bool) {
	if !n.troubled() || n.phase >= kept {
		return
	}
	if n.more.flawed && n.run == nil && n.more.alarm != delayAlarm {
		n.intend(compare)
	}
	if n.state == Failed && restart {
		c.g.rebuilds.restart(n)
	} else if n.more.flawed {
		c.g.rebuilds.markPending(n, c.g.waves.of(n))
	}
}

// descend returns top, and then the assets below it as far as they match.
func descend(top *Node, match func(*Node) bool) []*Node {
	found := []*Node{top}
	if len(top.more.edges) == 0 {
		return found
	}
	seen := map[*Node]bool{top: true}
	for i := 0; i < len(found); i++ {
		for _, ed := range found[i].more.edges {
			if ed.inForce() && match(ed.child) && !seen[ed.child] {
				seen[ed.child], found = true, append(found, ed.child)
			}
		}
	}
	return found
}
