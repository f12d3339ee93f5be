package models

import (
	"encoding/binary"
	"math"
	"math/bits"
)

// Nearly all of a large file is statements in their plainest form: one line, with decimal numbers and
// spaces. These read them in one sweep. What they decline, errors included, is left to the general code.

type statementKind int

const (
	otherStatement statementKind = iota
	positionStatement
	texCoordStatement
	normalStatement
	faceStatement
)

// plainKind knows a keyword that starts its line and is followed by a space.
func plainKind(text string) statementKind {
	switch {
	case len(text) < 3:
	case text[:2] == "f ":
		return faceStatement
	case text[:2] == "v ":
		return positionStatement
	case text[:3] == "vt ":
		return texCoordStatement
	case text[:3] == "vn ":
		return normalStatement
	}
	return otherStatement
}

func kindOf(text string) statementKind {
	if kind := plainKind(text); kind != otherStatement {
		return kind
	}
	statement, _, _ := cutStatement(text)
	keyword, _ := cutField(statement)
	switch keyword {
	case "f":
		return faceStatement
	case "v":
		return positionStatement
	case "vt":
		return texCoordStatement
	case "vn":
		return normalStatement
	}
	return otherStatement
}

// digitsAt appends the digits from text[i] on to a number, which may overflow, and returns where they end.
func digitsAt(text string, i int, number uint64) (uint64, int) {
	for ; uint(i) < uint(len(text)); i++ {
		digit := uint64(text[i]) - '0'
		if digit > 9 {
			break
		}
		number = 10*number + digit
	}
	return number, i
}

// windowSize is how far a field is looked at, without a check of each byte against the end of the text.
const windowSize = 40

// wordAt returns eight bytes of a window, the first lowest. i is below 32.
func wordAt(window string, i int) uint64 {
	return binary.LittleEndian.Uint64([]byte(window[i&31:][:8]))
}

// leadingDigits returns the number that up to seven digits make at the start of a word, and how many those are.
func leadingDigits(word uint64) (uint64, int) {
	word ^= 0x3030303030303030
	n := bits.TrailingZeros64((word|(word+0x7676767676767676))&0x8080808080808080|1<<63) >> 3
	// Join neighbouring digits into pairs, then fours, then all.
	word = (word << 8 << ((7 - n) * 8 & 63) * (10<<8 + 1)) >> 8 & 0x00ff00ff00ff00ff
	return ((word * (100<<16 + 1)) >> 16 & 0x0000ffff0000ffff) * (10000<<32 + 1) >> 32, n
}

var wholePowersOfTen = [...]uint64{1, 10, 100, 1e3, 1e4, 1e5, 1e6, 1e7}

// lineEndAt returns the size of the line end at text[i], or 0 if there is none.
func lineEndAt(text string, i int) int {
	switch byteAt(text, i) {
	case '\n':
		return 1
	case '\r': // survey allows none without its line feed
		return 2
	}
	return 0
}

func byteAt(text string, i int) byte {
	if uint(i) < uint(len(text)) {
		return text[i]
	}
	return 0
}

// Up to 18 digits times one of these powers of ten make a normal float32, or zero.
const (
	leastPower, mostPower = -30, 15
	mostDigits            = 18
)

var powersOfTen = func() (powers [mostPower - leastPower + 1]float64) {
	for i := range powers {
		powers[i] = math.Pow10(leastPower + i)
	}
	return powers
}()

// plainNumbers reads the rest of a line from text[i] on, exactly as [strconv.ParseFloat] would.
// It returns how many numbers there were, or 0 if it declines, and where the next line starts.
func plainNumbers(text string, i int, out *[7]float32) (n, next int) {
	for ; ; n++ {
		for byteAt(text, i) == ' ' {
			i++
		}
		if end := lineEndAt(text, i); end > 0 {
			return n, i + end
		}
		if len(text)-i < windowSize {
			return 0, 0
		}
		mantissa, digits, power, size := leadingDecimal(text[i:])
		negative := text[i] == '-'
		if i += size; byteAt(text, i) > ' ' {
			var exponent int
			if exponent, i = plainExponent(text, i); i < 0 {
				return 0, 0
			}
			power += exponent
		}
		if digits == 0 || digits > mostDigits || power < leastPower || power > mostPower || n >= len(out) {
			return 0, 0
		}
		// The product is within a few steps of the truth, which matters only halfway between two float32s.
		const droppedBits, margin = 29, 16
		f := float64(int64(mantissa)) * powersOfTen[power-leastPower]
		if (math.Float64bits(f)-1<<(droppedBits-1)+margin)%(1<<droppedBits) <= 2*margin {
			return 0, 0
		}
		var sign uint32
		if negative {
			sign = 1 << 31
		}
		out[n] = math.Float32frombits(math.Float32bits(float32(f)) | sign)
	}
}

// leadingDecimal reads a window's number up to any exponent, without its sign.
func leadingDecimal(window string) (mantissa uint64, digits, power, size int) {
	window = window[:windowSize]
	var start int
	if window[0] == '-' {
		start = 1
	}
	mantissa, size = digitsAt(window[:20], start, 0)
	if digits = size - start; window[size&31] != '.' {
		return mantissa, digits, 0, size
	}
	start = size + 1
	fraction, length := leadingDigits(wordAt(window, start))
	if mantissa, size = mantissa*wholePowersOfTen[length&7]+fraction, start+length; length == 7 {
		mantissa, size = digitsAt(window, size, mantissa)
	}
	return mantissa, digits + size - start, start - size, size
}

// plainExponent reads the end of a field such as "1e-05". Its end is -1 if that is anything else.
func plainExponent(text string, i int) (exponent, end int) {
	start, sign := i+1, byteAt(text, i+1)
	if sign == '-' || sign == '+' {
		start++
	}
	number, end := digitsAt(text, start, 0)
	switch {
	case text[i] != 'e' && text[i] != 'E', end == start, end > start+3, byteAt(text, end) > ' ':
		return 0, -1
	case sign == '-':
		return -int(number), end
	}
	return int(number), end
}

// mostPlainCorners keeps a face far below what Limits.MaxPolygonSteps looks at.
const mostPlainCorners = 255

// plainCorners appends the corners of the line at the start of text, and returns its size, or 0 if it declines.
func plainCorners(corners []corner, text string, seen, total *objCounts) (_ []corner, size int) {
	i, most := len("f "), len(corners)+mostPlainCorners
	for least := len(corners) + 3; len(corners) <= most; {
		if len(text)-i >= windowSize {
			v, vt, vn, size, after := leadingIndices(text[i:])
			if after <= ' ' && v-1 < uint64(total.positions) && vt <= uint64(total.texCoords) && vn <= uint64(total.normals) {
				corners = append(corners, corner{position: int32(v - 1), texCoord: int32(vt) - 1, normal: int32(vn) - 1}) // 0 becomes None
				if i += size; after == ' ' {
					i++
					continue
				}
			}
		}
		for byteAt(text, i) == ' ' {
			i++
		}
		if end := lineEndAt(text, i); end > 0 && len(corners) >= least && len(corners) <= most {
			return corners, i + end
		}
		field, _ := cutField(text[i:])
		c, err := readCorner(field, seen, total)
		if err != nil {
			break
		}
		corners, i = append(corners, c), i+len(field)
		if byteAt(text, i) == ' ' {
			i++
		}
	}
	return corners, 0
}

// leadingIndices reads v, v/vt, v//vn or v/vt/vn from a window, with 0 for what is left out, and the byte after that.
func leadingIndices(window string) (v, vt, vn uint64, size int, after byte) {
	window = window[:windowSize]
	var n int
	if v, size = leadingDigits(wordAt(window, 0)); window[size&31] == '/' {
		vt, n = leadingDigits(wordAt(window, size+1))
		if size += 1 + n; window[size&31] == '/' {
			vn, n = leadingDigits(wordAt(window, size+1))
			size += 1 + n
		}
	}
	return v, vt, vn, size, window[size&31]
}
