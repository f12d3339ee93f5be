package pcm

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// ToTheEnd is the End of a loop that states none.
const ToTheEnd = math.MaxInt64

// Comments are a block of Vorbis comments, which FLAC and Opus use too.
type Comments []byte

// Get returns the value of the first comment that has one of the names, in any letter case.
func (c Comments) Get(names ...string) (value string, ok bool) {
	next := func(skip int) []byte {
		if len(c) < skip+4 {
			c = nil
			return nil
		}
		size := int64(binary.LittleEndian.Uint32(c[skip:]))
		text := c[skip+4:][:min(size, int64(len(c)-skip-4))]
		c = c[skip+4+len(text):]
		return text
	}
	next(0) // the encoder's name, which the number of comments follows
	for comment := next(4); c != nil; comment = next(0) {
		for _, name := range names {
			if n := len(name); len(comment) > n && comment[n] == '=' && bytes.EqualFold(comment[:n], []byte(name)) {
				return string(bytes.TrimSpace(comment[n+1:])), true
			}
		}
	}
	return "", false
}

// Marks returns the loop that LOOPSTART, LOOPLENGTH and LOOPEND give, if they give one.
func (c Comments) Marks(sampleRate int) (m Marks) {
	found := false
	frames := func(otherwise int64, names ...string) int64 {
		text, ok := c.Get(names...)
		if !ok {
			return otherwise
		}
		n, ok := parsePosition(text, sampleRate)
		if found = true; !ok {
			m.Doubt = fmt.Sprintf("%s is %.40q, which is no count of frames and no time; the loop is left out", names[0], text)
		}
		return n
	}
	l := Loop{Start: frames(0, "LOOPSTART", "LOOP_START")}
	if length := frames(0, "LOOPLENGTH", "LOOP_LENGTH"); length > 0 {
		l.End = l.Start + length
	} else if l.End = frames(0, "LOOPEND", "LOOP_END"); l.End == 0 {
		l.End = ToTheEnd
	}
	if found && m.Doubt == "" {
		m.Loops = []Loop{l}
	}
	return m
}

// parsePosition reads a count of frames, or a time such as 12.5 or 1:02.5.
func parsePosition(text string, sampleRate int) (frames int64, ok bool) {
	const mostBits = 48
	if !strings.ContainsAny(text, ":.") {
		n, err := strconv.ParseUint(text, 10, mostBits)
		return int64(n), err == nil
	}
	var seconds float64
	for part := range strings.SplitSeq(text, ":") {
		v, err := strconv.ParseFloat(part, 64)
		if err != nil || v < 0 {
			return 0, false
		}
		seconds = 60*seconds + v
	}
	if n := math.Round(seconds * float64(sampleRate)); n < 1<<mostBits {
		return int64(n), true
	}
	return 0, false
}
