package data

import (
	"bytes"
	"encoding/json"
	"slices"
	"strings"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"
)

// The parser knows YAML 1.1. This file rewrites what 1.2 added into what it
// accepts, keeping every line and column.

// readDirectives returns text with the directives that the parser would refuse
// turned into comments, and the version that the file declares, if any.
func (s settings) readDirectives(text []byte) (rewritten []byte, version string) {
	if !bytes.HasPrefix(text, []byte("%")) && !bytes.Contains(text, []byte("\n%")) {
		return text, ""
	}
	text = bytes.Clone(text)
	inPrologue, warned := true, false
	for line := range bytes.Lines(text) {
		if !inPrologue || line[0] != '%' {
			inPrologue = endsDocument(line) || inPrologue && isBlankOrComment(line)
			continue
		}
		switch words := append(strings.Fields(string(line[:min(len(line), 80)])), ""); {
		case words[0] == "%YAML" && strings.HasPrefix(words[1], "1."):
			version, line[0] = words[1], '#'
		case words[0] != "%YAML" && words[0] != "%TAG":
			if line[0] = '#'; !warned {
				s.warn("an unknown YAML directive is ignored", "directive", words[0])
			}
			warned = true
		}
	}
	return text, version
}

func endsDocument(line []byte) bool {
	rest, found := bytes.CutPrefix(line, []byte("..."))
	return found && isBlankOrComment(rest)
}

func isBlankOrComment(line []byte) bool {
	line = bytes.TrimSpace(line)
	return len(line) == 0 || line[0] == '#'
}

// Characters that 1.1 takes for syntax where 1.2 takes them for text are hidden
// behind Unicode's noncharacters, which are set aside for such use.
const firstStandIn = '\ufdd0'

var hidden = []rune{'\\', '?', '\u0085', '\u2028', '\u2029'}

// as11 rewrites what only 1.2 allows: JSON's escapes "\/" and surrogate pairs, a
// question mark in a word inside brackets, Unicode's line separators as text, a
// tab on a line without content, and a document after "..." with no "---". It
// returns nil for text that already holds a stand-in.
func as11(text []byte) []byte {
	if bytes.ContainsFunc(text, isStandIn) || bytes.Contains(bytes.ToLower(text), []byte(`\ufdd`)) {
		return nil
	}
	out := make([]byte, 0, len(text))
	ended := -1 // where the "..." is, while no content has followed it
	for line := range bytes.Lines(text) {
		switch {
		case endsDocument(line):
			ended = len(out)
		case isBlankOrComment(line):
			if line[0] == '\t' {
				line = bytes.ReplaceAll(line, []byte("\t"), []byte(" "))
			}
		case ended >= 0:
			if line[0] != '%' {
				copy(out[ended:], "---")
			}
			ended = -1
		}
		out = appendHidden(out, line)
	}
	return out
}

func isStandIn(r rune) bool { return firstStandIn <= r && r < firstStandIn+rune(len(hidden)) }

func appendHidden(out, line []byte) []byte {
	inText, escaped := false, false
	for i, r := range string(line) {
		hide := r > utf8.RuneSelf && slices.Contains(hidden, r)
		switch rest := line[i+1:]; {
		case r == '\\' && !escaped:
			hide = bytes.HasPrefix(rest, []byte("/")) || isSurrogateEscape(rest)
		case r == '?':
			hide = inText || len(rest) > 0 && rest[0] > ' '
		}
		if escaped = r == '\\' && !escaped; r > ' ' {
			inText = !strings.ContainsRune("[{,-:?", r) || hide
		}
		if hide {
			r = firstStandIn + rune(slices.Index(hidden, r))
		}
		out = utf8.AppendRune(out, r)
	}
	return out
}

func isSurrogateEscape(afterBackslash []byte) bool {
	return len(afterBackslash) >= 5 && afterBackslash[0] == 'u' && afterBackslash[1]|0x20 == 'd' && afterBackslash[2] >= '8'
}

// reveal undoes the hiding of as11 in every scalar.
func reveal(n *yaml.Node) {
	for _, child := range n.Content {
		reveal(child)
	}
	if !strings.ContainsFunc(n.Value, isStandIn) {
		return
	}
	if n.Style&yaml.DoubleQuotedStyle != 0 {
		n.Value = unescapeHidden(n.Value)
	}
	n.Value = strings.Map(func(r rune) rune {
		if isStandIn(r) {
			return hidden[r-firstStandIn]
		}
		return r
	}, n.Value)
}

func unescapeHidden(value string) string {
	const backslash = string(firstStandIn)
	var out strings.Builder
	for {
		before, rest, found := strings.Cut(value, backslash)
		if out.WriteString(before); !found {
			return out.String()
		}
		const half = len("ud83d")
		var pair string
		if end := 2*half + len(backslash); len(rest) >= end && json.Unmarshal([]byte(`"\`+strings.Replace(rest[:end], backslash, `\`, 1)+`"`), &pair) == nil && utf8.RuneCountInString(pair) == 1 {
			out.WriteString(pair)
			rest = rest[end:]
		} else if !strings.HasPrefix(rest, "/") {
			out.WriteByte('\\') // half a pair stays as it is written
		}
		value = rest
	}
}

// leadingZeros returns a plain whole number such as 010 without its leading
// zeros, if 1.1, where they mean octal, and 1.2 give it different values.
func leadingZeros(n *yaml.Node) (decimal string, differs bool) {
	unsigned := strings.TrimLeft(n.Value, "+-")
	digits := strings.TrimLeft(unsigned, "0")
	differs = len(digits) > 1 && len(digits) < len(unsigned) && strings.Trim(digits, "01234567") == "" && n.ShortTag() == "!!int"
	if !differs {
		return "", false
	}
	return n.Value[:len(n.Value)-len(unsigned)] + digits, true
}
