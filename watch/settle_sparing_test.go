package watch

import (
	"testing"
	"time"
)

// newSparingScript settles as on Windows.
func newSparingScript() *script {
	s := newScript(false)
	s.looksHinder, s.finding.writer = true, writerAbsent
	return s
}

func TestWriterIsWaitedForWhereOnlyALookShowsIt(t *testing.T) {
	s := newSparingScript()
	s.finding.writer = writerPresent
	s.do("a", opWritten)
	s.pass(time.Second)
	s.finding.writer = writerAbsent
	s.want(t, "1.05s [a]")
}

func TestWriterThatOnlyLooksShowIsHeldNoLongerThanTheCaps(t *testing.T) {
	s := newSparingScript()
	s.finding.writer = writerPresent
	s.do("silent", opWritten)
	for range 30 {
		s.do("endless", opWritten)
		s.pass(time.Second)
	}
	s.want(t, "5s [silent]", "30s [endless]")
}

func TestStreamOfSavesIsLeftAloneWhereLooksHinder(t *testing.T) {
	s := newSparingScript()
	for range 50 {
		for _, gap := range []time.Duration{40 * ms, 60 * ms, 100 * ms} {
			s.do("a", opWritten)
			s.pass(gap)
		}
	}
	s.want(t, "10.15s [a]")
}

func TestFileThatALookFindsJustWrittenGetsAnotherQuietPeriod(t *testing.T) {
	s := newSparingScript()
	s.finding.restless = true
	s.do("a", opWritten)
	s.pass(60 * ms)
	s.finding.restless = false
	s.want(t, "150ms [a]")
}
