package toml

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"
)

func (p *parser) rest() string { return p.text[p.at:] }

func (p *parser) take(prefix string) bool {
	found := strings.HasPrefix(p.rest(), prefix)
	if found {
		p.at += len(prefix)
	}
	return found
}

func (p *parser) takeWhile(test func(byte) bool) string {
	start := p.at
	for p.at < len(p.text) && test(p.text[p.at]) {
		p.at++
	}
	return p.text[start:p.at]
}

func isDigit(c byte) bool     { return '0' <= c && c <= '9' }
func isBare(c byte) bool      { return isDigit(c) || 'a' <= c|0x20 && c|0x20 <= 'z' || c == '_' || c == '-' }
func isPrintable(c byte) bool { return c >= ' ' && c != 0x7f || c == '\t' }

func (p *parser) skipSpace() { p.takeWhile(func(c byte) bool { return c == ' ' || c == '\t' }) }

func (p *parser) skipComment() {
	if p.skipSpace(); p.take("#") {
		p.takeWhile(isPrintable)
	}
}

func (p *parser) skipLines() {
	for p.skipComment(); p.take("\n"); {
		p.skipComment()
	}
}

func (p *parser) key() (string, error) {
	if p.take(`"`) || p.take("'") {
		return p.quoted(p.text[p.at-1 : p.at])
	}
	if key := p.takeWhile(isBare); key != "" {
		return key, nil
	}
	return "", p.expected("a key")
}

// quoted reads the rest of a string that began with the given quotes.
func (p *parser) quoted(quotes string) (string, error) {
	var out []byte
	start, quote, long := p.at, quotes[0], len(quotes) > 1
	if long {
		p.take("\n")
	}
	for {
		run := p.takeWhile(func(c byte) bool {
			return c != quote && (c != '\\' || quote == '\'') && (isPrintable(c) || long && c == '\n')
		})
		switch {
		case p.take(quotes):
			for i := 0; long && i < 2 && p.take(quotes[:1]); i++ { // the text ends in quotes
				run += quotes[:1]
			}
			return string(out) + run, nil
		case p.take(quotes[:1]):
			out = append(append(out, run...), quote)
		case p.take(`\`):
			escaped, err := p.escape(long)
			if err != nil {
				return "", err
			}
			out = append(append(out, run...), escaped...)
		case p.rest() == "" || p.rest()[0] == '\n':
			p.at = start - len(quotes)
			return "", errors.New("a quote opens a string and is never closed")
		default:
			return "", fmt.Errorf("a string cannot hold the control character %U", p.rest()[0])
		}
	}
}

// escape reads what follows a backslash.
func (p *parser) escape(long bool) (string, error) {
	rest := p.rest()
	if long && strings.Contains(p.takeWhile(func(c byte) bool { return c == ' ' || c == '\t' || c == '\n' }), "\n") {
		return "", nil
	}
	p.at = len(p.text) - len(rest)
	letter := rest[:min(len(rest), 1)]
	if i := strings.IndexAny(`btnfre"\`, letter); i >= 0 {
		p.at++
		return "\b\t\n\f\r\x1b\"\\"[i : i+1], nil
	}
	if i := strings.IndexAny("xuU", letter); i >= 0 && len(rest) > 2<<i {
		digits := 2 << i
		if r, err := strconv.ParseUint(rest[1:1+digits], 16, 31); err == nil && utf8.ValidRune(rune(r)) {
			p.at += 1 + digits
			return string(rune(r)), nil
		}
	}
	return "", p.expected(`an escape such as \n, \\ or \u00e9`)
}

func (p *parser) scalar() (kind nodeKind, text string, err error) {
	for _, quotes := range [...]string{`"""`, `"`, "'''", "'"} {
		if p.take(quotes) {
			text, err = p.quoted(quotes)
			return kindString, text, err
		}
	}
	start, inWord := p.at, func(c byte) bool { return isBare(c) || c == '+' || c == '.' || c == ':' }
	text = p.takeWhile(inWord)
	isDate := len(text) >= len(time.DateOnly) && text[4] == '-' && text[7] == '-'
	if rest := p.rest(); isDate && len(rest) > 1 && rest[0] == ' ' && isDigit(rest[1]) {
		p.at++
		text += "T" + p.takeWhile(inWord)
	}
	switch {
	case text == "true" || text == "false":
		return kindBool, text, nil
	case isDate || strings.Contains(text, ":"):
		kind = kindTime
		_, text, err = parseTime(text)
	default:
		kind = kindNumber
		_, err = parseNumber(text)
	}
	if err == nil {
		return kind, text, nil
	}
	if p.at = start; errors.Is(err, strconv.ErrRange) {
		return kind, "", fmt.Errorf("%.40s does not fit in 64 bits", text)
	}
	return kind, "", p.expected("a number, a date, true, false or text in quotes")
}

// parseNumber returns an int64 or a float64. It leaves underscores and
// ranges to strconv, after refusing what Go's syntax has beyond TOML's.
func parseNumber(text string) (any, error) {
	digits := text
	if strings.HasPrefix(text, "+") || strings.HasPrefix(text, "-") {
		digits = text[1:]
	}
	hasBase := len(text) > 2 && text[0] == '0' && strings.Contains("xob", text[1:2]) && text[2] != '_'
	_, fraction, hasPoint := strings.Cut(text, ".")
	switch {
	case digits == "nan":
		return math.NaN(), nil
	case digits == "inf", hasBase:
	case digits == "" || !isDigit(digits[0]),
		len(digits) > 1 && digits[0] == '0' && !strings.Contains(".eE", digits[1:2]),
		hasPoint && (fraction == "" || !isDigit(fraction[0])):
		return nil, strconv.ErrSyntax
	}
	if !hasBase && strings.ContainsAny(text, ".eEf") {
		return strconv.ParseFloat(text, 64)
	}
	return strconv.ParseInt(text, 0, 64)
}

// takeShape takes what looks like shape, in which 0 stands for any digit, or returns "".
func (p *parser) takeShape(shape string) string {
	rest := p.rest()
	for i, c := range []byte(shape) {
		if i == len(rest) || rest[i] != c && (c != '0' || !isDigit(rest[i])) {
			return ""
		}
	}
	p.at += len(shape)
	return rest[:len(shape)]
}

// isOffset accepts no offset too.
func isOffset(text string) bool {
	p := parser{text: text}
	if p.take("+") || p.take("-") {
		return p.takeShape("00:00") != "" && p.rest() == "" && text[1:3] <= "23" && text[4:] <= "59"
	}
	return text == "" || text == "Z"
}

// parseTime reads a date, a time or both, and also returns it as RFC 3339
// spells it. One with no offset is in the local zone.
func parseTime(text string) (t time.Time, spelled string, err error) {
	p := parser{text: strings.ToUpper(text)}
	date, clock, seconds, fraction := p.takeShape("0000-00-00T"), p.takeShape("00:00"), p.takeShape(":00"), ""
	if seconds == "" {
		seconds = ":00"
	} else if fraction = p.takeShape(".0"); fraction != "" {
		fraction += p.takeWhile(isDigit)
	}
	offset := p.rest()
	if clock == "" || !isOffset(offset) {
		t, err = time.ParseInLocation(time.DateOnly, text, time.Local)
		return t, text, err
	}
	layout := time.TimeOnly
	if date != "" {
		layout = time.RFC3339
		if offset == "" {
			layout = strings.TrimSuffix(layout, "Z07:00")
		}
	}
	spelled = date + clock + seconds + fraction + offset
	if seconds == ":60" { // Go has no leap second
		seconds = ":59"
	}
	t, err = time.ParseInLocation(layout, date+clock+seconds+fraction+offset, time.Local)
	return t, spelled, err
}
