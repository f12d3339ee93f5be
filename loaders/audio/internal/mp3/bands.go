package mp3

const (
	subbands = 32
	slots    = 18 // a subband's lines in a granule, and its samples
	// mostBands is the number of short bands, counting each window's apart.
	mostBands = 39
	// longWindow is the window of a band that is not short.
	longWindow = 3
)

// A grid holds a granule with a column for each subband. A row is first one line of
// each, and later one sample, so that every step works on whole rows.
type grid [slots * subbands]float32

func (g *grid) row(i int) *[subbands]float32 { return (*[subbands]float32)(g[i*subbands:]) }

// A band is a run of lines, in the order in which they are coded, that share a scale factor.
type band struct{ start, end, window int }

// A layout divides a granule's lines for one kind of block.
type layout struct {
	kind  int // 0 for long, 1 for short and 2 for mixed, as the standard's tables go
	bands []band
	cells [lines]uint16 // where each line goes in a grid
}

// layouts are those of one sample rate.
type layouts struct {
	long, short, mixed layout
	mixedSubbands      int // how many keep a normal block in a mixed one
}

// bandEdges returns where the long and the short bands end.
func bandEdges(sampleRate int) (long [22]int16, short [13]int16) {
	long = [...]int16{6, 12, 18, 24, 30, 36, 44, 54, 66, 80, 96, 116, 140, 168, 200, 238, 284, 336, 396, 464, 522, 576}
	short = [...]int16{4, 8, 12, 18, 26, 36, 48, 62, 80, 104, 134, 174, 192}
	switch sampleRate {
	case 48000:
		long = [...]int16{4, 8, 12, 16, 20, 24, 30, 36, 42, 50, 60, 72, 88, 106, 128, 156, 190, 230, 276, 330, 384, 576}
		short = [...]int16{4, 8, 12, 16, 22, 28, 38, 50, 64, 80, 100, 126, 192}
	case 44100:
		long = [...]int16{4, 8, 12, 16, 20, 24, 30, 36, 44, 52, 62, 74, 90, 110, 134, 162, 196, 238, 288, 342, 418, 576}
		short = [...]int16{4, 8, 12, 16, 22, 30, 40, 52, 66, 84, 106, 136, 192}
	case 32000:
		long = [...]int16{4, 8, 12, 16, 20, 24, 30, 36, 44, 54, 66, 82, 102, 126, 156, 194, 240, 296, 364, 448, 550, 576}
		short = [...]int16{4, 8, 12, 16, 22, 30, 42, 58, 78, 104, 138, 180, 192}
	case 24000:
		long = [...]int16{6, 12, 18, 24, 30, 36, 44, 54, 66, 80, 96, 114, 136, 162, 194, 232, 278, 332, 394, 464, 540, 576}
		short = [...]int16{4, 8, 12, 18, 26, 36, 48, 62, 80, 104, 136, 180, 192}
	case 22050:
		short = [...]int16{4, 8, 12, 18, 24, 32, 42, 56, 74, 100, 132, 174, 192}
	case 8000:
		long = [...]int16{12, 24, 36, 48, 60, 72, 88, 108, 132, 160, 192, 232, 280, 336, 400, 476, 566, 568, 570, 572, 574, 576}
		short = [...]int16{8, 16, 24, 36, 52, 72, 96, 124, 160, 162, 164, 166, 192}
	}
	return long, short
}

func (l *layouts) init(sampleRate int) {
	long, short := bandEdges(sampleRate)
	boundary := 3 * int(short[2]) // a mixed block turns short at the fourth short band
	l.mixedSubbands = boundary / slots
	l.long.init(0, long[:], short[:], lines)
	l.short.init(1, long[:], short[:], 0)
	l.mixed.init(2, long[:], short[:], boundary)
}

// init lays out long bands up to a line, and short ones from there.
func (l *layout) init(kind int, long, short []int16, boundary int) {
	l.kind, l.bands = kind, make([]band, 0, mostBands)
	line := 0
	for i := 0; line < boundary; i++ {
		l.bands = append(l.bands, band{line, int(long[i]), longWindow})
		for ; line < int(long[i]); line++ {
			l.cells[line] = uint16(line%slots*subbands + line/slots)
		}
	}
	for _, edge := range short {
		from, to := line/3, int(edge)
		for window := 0; window < 3 && from < to; window++ {
			l.bands = append(l.bands, band{line, line + to - from, window})
			for f := from; f < to; f, line = f+1, line+1 {
				l.cells[line] = uint16((f%6*3+window)*subbands + f/6)
			}
		}
	}
}
