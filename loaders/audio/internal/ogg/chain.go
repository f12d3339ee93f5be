package ogg

import (
	"bytes"
	"cmp"
	"fmt"
)

// A chain is a file's streams of sound that have the format of the first.
type chain struct {
	links          []*link
	damaged, ended bool
	warning        string
}

// readChain checks every page. Of streams that are multiplexed, it takes the first that is sound.
func readChain(data []byte) (c chain, err error) {
	var (
		pages             = pageReader{rest: data, patience: 4 * int64(len(data))}
		current           *link
		inHeaders, chosen bool // first pages come together, one for each multiplexed stream
		other             string
	)
	for p, ok := pages.next(); ok; p, ok = pages.next() {
		if p.first && !inHeaders {
			current, chosen = nil, false
		}
		if inHeaders, c.ended = p.first, c.ended || p.last; current != nil && p.serial == current.packets.page.serial {
			own := &current.packets.pages // its bytes reach to the end of this page
			own.rest = own.rest[:cap(own.rest)-cap(pages.rest)]
			if p.granule >= 0 {
				current.end = p.granule
			}
		}
		other = cmp.Or(other, "an unknown codec")
		if !p.first {
			continue
		}
		l, err := identify(p)
		switch {
		case err != nil:
			return c, err
		case l == nil:
			other = codecName(p.body, other)
		case chosen:
		case len(c.links) > 0 && l.format != c.links[0].format:
			chosen, c.warning = true, "the format changes within the file; those parts are left out"
		default:
			l.packets = packetReader{pages: pageReader{rest: pages.rest[:0], patience: pages.patience}, page: page{serial: p.serial, sequence: p.sequence}}
			current, chosen, c.links = l, true, append(c.links, l)
		}
	}
	for _, l := range c.links {
		l.packets.pages.trusted = !pages.damaged
	}
	switch c.damaged = pages.damaged; {
	case pages.wasted > pages.patience || c.damaged && c.links == nil:
		return c, errDamaged
	case c.links == nil && other != "":
		return c, fmt.Errorf("the file holds %s, not Vorbis, FLAC or Opus", other)
	case c.links == nil:
		return c, errNoSample
	case c.damaged:
		c.warning = errDamaged.Error()
	case pages.cut:
		c.warning = "the file is cut short within its last page"
	}
	return c, nil
}

func codecName(header []byte, otherwise string) string {
	for prefix, name := range map[string]string{"fLaC": "FLAC in the form of before 2004", "Speex": "Speex", "\x80theora": "Theora video"} {
		if bytes.HasPrefix(header, []byte(prefix)) {
			return name
		}
	}
	return otherwise
}
