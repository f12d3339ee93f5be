package textenc

import (
	"strings"
	"testing"
)

func TestOnlyTheLastOfARepeatedKeyIsLeft(t *testing.T) {
	for _, c := range []struct{ text, want, warning string }{
		{"{\"hp\":1,\n\"hp\":2}", "{       \n\"hp\":2}", "[key hp first 1 line 2]"},
		{`{"é":{"b":1,"b":2},"x":0,"\u00e9":3}`, `{                  "x":0,"\u00e9":3}`, "[key é first 1 line 1]"},
		{`[{"a":"a"},{"a":{"a":"\":{"}}]`, `[{"a":"a"},{"a":{"a":"\":{"}}]`, ""},
		{`{"a":1 "a":2}`, `{"a":1 "a":2}`, ""},
	} {
		var got []byte
		warnings := warningsOf(func(warn func(string, ...any)) { got = LastKeyWins([]byte(c.text), 100, warn) })
		if string(got) != c.want || !strings.Contains(warnings, c.warning) || c.warning == "" && warnings != "" {
			t.Errorf("%s: got %q, and warnings %q", c.text, got, warnings)
		}
	}
}
