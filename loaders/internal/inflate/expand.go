package inflate

import "encoding/binary"

// The bulk loops check for room once a round, not once a byte. A round reads and
// writes no further ahead than this.
const (
	inputMargin  = 32
	outputMargin = 258 + 80
)

// expand decodes one compressed block. A bulk loop does nearly all the work, and
// stops in front of what it cannot handle: the last bytes of either buffer, the
// end of the block, and every error.
func (c *cursor) expand(t *codes) error {
	for {
		if c.in < len(c.src)-inputMargin && c.out < len(c.dst)-outputMargin {
			expandBulk(c, t)
		}
		c.refill()
		if c.in-8 > len(c.src) {
			return ErrShort
		}
		e := c.lookUp(t.lengths[:], lengthRoot)
		length := e.number(c.bits)
		c.take(e.width())
		switch {
		case e&isLiteral != 0:
			n := copy(c.dst[c.out:], []byte{byte(e >> 16), byte(e >> 24)}[:e.literals()])
			if c.out += n; n < e.literals() {
				return ErrSurplus
			}
		case e&endOfBlock == endOfBlock:
			return nil
		case e&isSpecial != 0:
			return ErrCorrupt
		default:
			if err := c.match(t, length); err != nil {
				return err
			}
		}
	}
}

// lookUp returns the next code's entry, leaving its width to be consumed.
func (c *cursor) lookUp(table []entry, root uint) entry {
	e := table[c.bits&(1<<root-1)]
	if e&isSubtable != 0 {
		c.take(root)
		e = table[e.subtableIndex(c.bits)]
	}
	return e
}

func (c *cursor) match(t *codes, length int) error {
	e := c.lookUp(t.distances[:], distanceRoot)
	distance := e.number(c.bits)
	c.take(e.width())
	if e&isSpecial != 0 || distance > c.out {
		return ErrCorrupt
	}
	n := min(length, len(c.dst)-c.out)
	repeat(c.dst[c.out-distance:c.out+n], distance)
	c.out += n
	if n < length {
		return ErrSurplus
	}
	return nil
}

// repeat fills b with copies of its first n bytes.
func repeat(b []byte, n int) {
	for n < len(b) {
		n += copy(b[n:], b[:n])
	}
}

// expandBulkGo is the portable bulk loop. It leaves long codes to expand too.
func expandBulkGo(c *cursor, t *codes) {
	src, dst := c.src, c.dst
	in, out, bits, count := c.in, c.out, c.bits, c.count
	for in < len(src)-inputMargin && out < len(dst)-outputMargin {
		bits |= binary.LittleEndian.Uint64(src[in:in+8]) << (count & 63)
		in += int(63-count) >> 3
		count |= 56

		e := t.lengths[bits%(1<<lengthRoot)]
		if e&isLiteral != 0 {
			for e&isLiteral != 0 && count >= lengthRoot {
				binary.LittleEndian.PutUint16(dst[out:out+2], uint16(e>>16))
				out += e.literals()
				bits >>= e.width()
				count -= e.width()
				e = t.lengths[bits%(1<<lengthRoot)]
			}
			continue
		}
		rest := bits >> e.width()
		d := t.distances[rest%(1<<distanceRoot)]
		length, distance := e.number(bits), d.number(rest)
		if (e|d)&isSpecial != 0 || distance > out {
			break
		}
		bits = rest >> d.width()
		count -= e.width() + d.width()

		from := out - distance
		switch {
		case length <= 16 && distance >= length:
			*(*[16]byte)(dst[out : out+16]) = [16]byte(dst[from : from+16])
		case length <= 16:
			for i := range length {
				dst[out+i] = dst[from+i]
			}
		default:
			repeat(dst[from:out+length], distance)
		}
		out += length
	}
	c.in, c.out, c.bits, c.count = in, out, bits, count
}
