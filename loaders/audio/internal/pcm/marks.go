package pcm

import (
	"cmp"
	"fmt"
	"slices"
)

// mostLoops bounds the work of mending seams. Samplers use one loop or two.
const mostLoops = 16

// A Loop runs from the frame Start to the one before End.
type Loop struct{ Start, End int64 }

// A Cue is a marked frame.
type Cue struct {
	Frame int64
	Name  string
}

// Marks are the places that a file points out in its sound.
type Marks struct {
	Loops []Loop
	Cues  []Cue
	// Doubt says why a mark was left out or changed, if one was.
	Doubt string
}

// Fit holds the marks to a sound's length, and puts the cues in order.
func (m *Marks) Fit(frames int64) {
	var loops []Loop
	for _, l := range m.Loops {
		switch {
		case l.Start >= min(l.End, frames):
			m.Doubt = fmt.Sprintf("the loop from frame %d is empty or lies past the sound's %d frames, and is left out", l.Start, frames)
		case len(loops) == mostLoops:
			m.Doubt = fmt.Sprintf("only the first %d loops are kept", mostLoops)
		default:
			if l.End != ToTheEnd && l.End > frames+1 { // writers disagree on whether a loop's last frame counts
				m.Doubt = fmt.Sprintf("a loop ends at frame %d, past the sound's %d frames, and is shortened", l.End, frames)
			}
			loops = append(loops, Loop{l.Start, min(l.End, frames)})
		}
	}
	m.Loops = loops
	slices.SortStableFunc(m.Cues, func(a, b Cue) int { return cmp.Compare(a.Frame, b.Frame) })
	if late := slices.IndexFunc(m.Cues, func(c Cue) bool { return c.Frame > frames }); late >= 0 {
		m.Doubt = fmt.Sprintf("the cue at frame %d lies past the sound's %d frames, and is left out", m.Cues[late].Frame, frames)
		m.Cues = m.Cues[:late]
	}
}
