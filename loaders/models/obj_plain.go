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

// wordAt returns eight bytes from text[i] on, the first lowest, or 0 if there are fewer.
func wordAt(text string, i int) uint64 {
	if len(text)-i < 8 {
		return 0
	}
	return binary.LittleEndian.Uint64([]byte(text[i : i+8]))
}

// leadingDigits returns the number that a word starts with, and how many digits that has.
func leadingDigits(word uint64) (uint64, int) {
	word ^= 0x3030303030303030
	n := bits.TrailingZeros64((word|(word+0x7676767676767676))&0x8080808080808080) >> 3
	// Join neighbouring digits into pairs, then fours, then all eight.
	word = (word << uint(64-8*n) * (10<<8 + 1)) >> 8 & 0x00ff00ff00ff00ff
	return ((word * (100<<16 + 1)) >> 16 & 0x0000ffff0000ffff) * (10000<<32 + 1) >> 32, n
}

var wholePowersOfTen = [...]uint64{1, 10, 100, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8}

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

// Up to 19 digits times one of these powers of ten make a normal float32, or zero.
const (
	leastPower, mostPower = -30, 15
	mostDigits            = 19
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
		first := byteAt(text, i)
		if end := lineEndAt(text, i); end > 0 {
			return n, i + end
		}
		var sign uint32
		if first == '-' {
			sign = 1
		}
		start := i + int(sign)
		mantissa, end := digitsAt(text, start, 0)
		digits, power := end-start, 0
		if byteAt(text, end) == '.' {
			start = end + 1
			fraction, length := leadingDigits(wordAt(text, start))
			if mantissa, end = mantissa*wholePowersOfTen[length]+fraction, start+length; length == 8 {
				mantissa, end = digitsAt(text, end, mantissa)
			}
			digits, power = digits+end-start, start-end
		}
		if i = end; byteAt(text, i) > ' ' {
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
		f := float64(mantissa) * powersOfTen[power-leastPower]
		if (math.Float64bits(f)-1<<(droppedBits-1)+margin)%(1<<droppedBits) <= 2*margin {
			return 0, 0
		}
		out[n] = math.Float32frombits(math.Float32bits(float32(f)) | sign<<31)
	}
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
func plainCorners(corners []corner, text string, seen, total *[3]int) (_ []corner, size int) {
	i := len("f ")
	for n := 0; n <= mostPlainCorners; n++ {
		for byteAt(text, i) == ' ' {
			i++
		}
		if end := lineEndAt(text, i); end > 0 && n >= 3 {
			return corners, i + end
		}
		position, texCoord, normal := int32(None), int32(None), int32(None)
		for field := range 3 {
			number, length := leadingDigits(wordAt(text, i))
			index := int32(number - 1)
			if number-1 >= uint64(total[field]) {
				index, length = unusualIndex(text, i, seen[field], total[field])
			}
			switch i += length; field {
			case 0:
				position = index
			case 1:
				texCoord = index
			default:
				normal = index
			}
			if field == 2 || byteAt(text, i) != '/' {
				break
			}
			i++
		}
		if position == None || byteAt(text, i) > ' ' {
			break
		}
		corners = append(corners, corner{position: position, texCoord: texCoord, normal: normal})
	}
	return corners, 0
}

// unusualIndex is as objIndex, for one that is negative, 0 or left out. Where that would fail, it reads nothing.
func unusualIndex(text string, i, seen, total int) (index int32, length int) {
	if byteAt(text, i) == '-' {
		length = 1
	}
	n, digits := leadingDigits(wordAt(text, i+length))
	switch {
	case length == 1 && n-1 < uint64(seen):
		return int32(seen - int(n)), 1 + digits
	case digits > 0 && (n == 0 || total == 0):
		return None, length + digits
	}
	return None, 0
}
