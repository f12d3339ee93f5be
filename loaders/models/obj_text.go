package models

import (
	"context"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// eachStatement calls visit with each statement of OBJ or MTL text, and adds the line's number to its error.
func eachStatement(ctx context.Context, text string, firstLine int, visit func(keyword, rest string) error) error {
	for number, count := firstLine, 0; text != ""; count++ {
		if count%4096 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		var line string
		var lines int
		line, text, lines = cutStatement(text)
		if keyword, rest := cutField(line); keyword != "" && keyword[0] != '#' {
			if err := visit(keyword, rest); err != nil {
				return atLine(number, err)
			}
		}
		number += lines
	}
	return nil
}

func atLine(number int, err error) error { return fmt.Errorf("line %d: %w", number, err) }

// goesOn reports whether a trimmed line ends in a backslash. A comment never goes on: it may end in a Windows folder.
func goesOn(line string) bool {
	return strings.HasSuffix(line, `\`) && line[0] != '#' && !strings.Contains(line, " # ")
}

// measureStatement returns the bytes and the lines that cutStatement would take.
func measureStatement(text string) (size, lines int) {
	for lines = 1; ; lines++ {
		end := strings.IndexByte(text[size:], '\n')
		if end < 0 {
			return len(text), lines
		}
		line := text[size : size+end]
		if size += end + 1; byteAt(line, end-1)-'0' <= 9 || !goesOn(strings.TrimSpace(line)) {
			return size, lines
		}
	}
}

// cutStatement joins the lines that go on.
func cutStatement(text string) (statement, rest string, lines int) {
	var joined strings.Builder
	for {
		statement, text, _ = strings.Cut(text, "\n")
		statement = strings.TrimSpace(statement)
		lines++
		if !goesOn(statement) {
			break
		}
		joined.WriteString(statement[:len(statement)-1])
		joined.WriteByte(' ')
	}
	if lines > 1 {
		joined.WriteString(statement)
		statement = strings.TrimSpace(joined.String())
	}
	return statement, text, lines
}

// cutField takes the first word of text that starts with one.
func cutField(s string) (field, rest string) {
	end := 0
	for end < len(s) && s[end] > ' ' {
		end++
	}
	next := end
	for next < len(s) && s[next] <= ' ' {
		next++
	}
	return s[:end], s[next:]
}

// cutValue is cutField for numbers and indices, which a comment can follow. The field is "" at the end.
func cutValue(s string) (field, rest string) {
	if field, rest = cutField(s); strings.HasPrefix(field, "#") {
		return "", ""
	}
	if i := strings.IndexByte(field, '#'); i > 0 && field[i-1] != '.' { // "1.#INF" is a number
		return field[:i], ""
	}
	return field, rest
}

// nameIn returns a name that fills a statement. It may hold spaces and, as in
// "Material #25", a hash; only a hash that stands alone starts a comment.
func nameIn(rest string) string {
	rest, _, _ = strings.Cut(strings.ReplaceAll(rest, "\t", " "), " # ")
	rest = strings.TrimSpace(rest)
	if len(rest) > 2 && rest[0] == '"' && strings.IndexByte(rest[1:], '"') == len(rest)-2 {
		rest = rest[1 : len(rest)-1]
	}
	return strings.Clone(rest) // so that it does not keep the whole file
}

// numberReader reads numbers as exporters write them.
type numberReader struct {
	// zeroed counts those that were not finite.
	zeroed int
}

func (r *numberReader) parse(field string) (float32, bool) {
	f, err := strconv.ParseFloat(field, 32)
	if err != nil && !math.IsInf(f, 0) {
		// Exporters print with the C library, and so in their user's locale and with its words for NaN.
		word := strings.ToLower(strings.TrimLeft(field, "+-"))
		if word == "nan" || strings.HasPrefix(word, "nan(") || strings.HasPrefix(word, "1.#") {
			f = math.NaN()
		} else if f, err = strconv.ParseFloat(strings.Replace(field, ",", ".", 1), 32); err != nil {
			return 0, false
		}
	}
	if math.IsNaN(f) || math.IsInf(f, 0) {
		r.zeroed++
		return 0, true
	}
	return float32(f), true
}

// read fills out from rest, which must have at least need numbers, and returns how many it had, up to len(out).
func (r *numberReader) read(keyword, rest string, need int, out []float32) (n int, err error) {
	for ; n < len(out); n++ {
		var field string
		if field, rest = cutValue(rest); field == "" {
			break
		}
		var ok bool
		if out[n], ok = r.parse(field); !ok {
			return n, fmt.Errorf("%s has %.40q, which is not a number", keyword, field)
		}
	}
	if n < need {
		return n, fmt.Errorf("%s has %d of the %d numbers that it needs", keyword, n, need)
	}
	return n, nil
}
