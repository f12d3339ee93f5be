package ogg

import "slices"

// A packetReader gives the packets of one stream. A copy goes on from the same place.
type packetReader struct {
	pages pageReader
	page  page // what is left of the current one
	holes int  // how often something was lost
}

// next returns a packet that lies in the file or, if it spans pages, in the buffer.
// Packets that lack a part are left out.
func (r *packetReader) next(buffer *[]byte) (packet []byte, ok bool) {
	var partial, headless bool
	for {
		for len(r.page.lacing) == 0 {
			follows, ok := r.turnPage()
			if !ok {
				return nil, false
			}
			partial = partial && follows && r.page.continued
			headless = r.page.continued && !partial
		}
		size, ended := 0, false
		for !ended && len(r.page.lacing) > 0 {
			size, ended, r.page.lacing = size+int(r.page.lacing[0]), r.page.lacing[0] < 255, r.page.lacing[1:]
		}
		packet, r.page.body = r.page.body[:size], r.page.body[size:]
		switch {
		case headless:
			headless = false
			continue
		case partial:
			*buffer = append(*buffer, packet...)
			packet = *buffer
		case !ended:
			*buffer = append((*buffer)[:0], packet...)
		}
		if partial = !ended; ended {
			return packet, true
		}
	}
}

// turnPage moves to the stream's next page, and reports whether none was missing before it.
func (r *packetReader) turnPage() (follows, ok bool) {
	for {
		p, ok := r.pages.next()
		if !ok {
			return false, false
		}
		if p.serial == r.page.serial {
			if follows = p.sequence == r.page.sequence+1; !follows {
				r.holes++
			}
			r.page = p
			return follows, true
		}
	}
}

// position returns the page's position if it is that of the latest packet's end.
func (r *packetReader) position() (granule int64, ok bool) {
	return r.page.granule, r.page.granule >= 0 && !slices.ContainsFunc(r.page.lacing, func(size byte) bool { return size < 255 })
}
