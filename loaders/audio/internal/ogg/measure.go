package ogg

// A place lies between two packets of a link.
type place struct {
	link     int
	packets  packetReader
	made     int64 // the frames that its packets gave so far
	previous int   // the size of the latest Vorbis block
}

// step moves past the link's next packet of sound, and returns it.
func (l *link) step(at *place, buffer *[]byte) (packet []byte, ok bool) {
	for {
		if packet, ok = at.packets.next(buffer); !ok {
			return nil, false
		}
		size := 0
		switch {
		case l.codec == Opus:
			size = opusSamples(packet)
		case l.codec == FLAC:
			if size = l.flac.FrameSize(packet); size == 0 && len(packet) > 0 {
				at.packets.holes++
			}
		case l.setup != nil:
			size = l.setup.BlockSize(packet)
		}
		if size == 0 {
			continue
		}
		if l.codec != Vorbis {
			at.made += int64(size)
		} else if at.previous > 0 {
			at.made += int64(at.previous+size) / 4
		}
		at.previous = size
		return packet, true
	}
}

// measure finds a link's length, and indexes it. The packets say how many frames there are.
// The first page's position may drop some from the start, and the last page's from the end.
func (f *file) measure(number int) (holes int) {
	l := f.links[number]
	var (
		at         = place{link: number, packets: l.packets}
		start      int64 // the position of the first packet's first frame
		latest     int64 // the latest page's position
		drift      int64 // that, less the frames made by then
		positioned bool
		trim       int64
	)
	for before := at; ; before = at {
		packet, ok := l.step(&at, &f.buffer)
		if !ok {
			break
		}
		if f.longestPacket = max(f.longestPacket, len(packet)); positioned {
			f.index.Offer(l.offset+at.made-l.skip, before)
		}
		granule, ok := at.packets.position()
		if !ok {
			continue
		}
		last := at.packets.page.last
		if !positioned {
			if start = granule - at.made; l.codec == Vorbis && !last {
				l.skip = max(-start, 0)
			}
		}
		if trim = 0; last && granule >= latest { // one that goes backwards is a muxer's mistake
			trim = max(at.made+drift-granule, 0)
		}
		latest, drift, positioned = granule, granule-at.made, true
	}
	l.frames = max(at.made-trim-l.skip, 0)
	if l.setup == nil && l.flac == nil { // it will not be decoded, so its pages are believed
		l.frames = max(max(l.end-max(start, 0), 0)-l.skip, 0)
	}
	return at.packets.holes - l.packets.holes
}
