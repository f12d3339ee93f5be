package models

// notes gathers a load's warnings, so that a fault which a file repeats is told once, with a count.
type notes []note

type note struct {
	msg   string
	args  []any // of the first time
	count int
}

func (n notes) find(msg string) *note {
	for i := range n {
		if n[i].msg == msg {
			return &n[i]
		}
	}
	return nil
}

func (n notes) has(msg string) bool { return n.find(msg) != nil }

// add takes a constant message, so that the list stays short.
func (n *notes) add(msg string, args ...any) {
	if known := n.find(msg); known != nil {
		known.count++
	} else {
		*n = append(*n, note{msg, args, 1})
	}
}

func (n notes) flush(warn func(msg string, args ...any)) {
	for _, note := range n {
		warn(note.msg, append(note.args, "count", note.count)...)
	}
}
