package data

import "testing"

func TestYAML12IsRead(t *testing.T) {
	var readings []reading
	for content, want := range map[string]string{
		"%YAML 1.2\n---\na: 1\n":                        `{"a":1}`,
		"# top\n%YAML 1.2 # new\n---\na: 1\n":           `{"a":1}`,
		"a: 1\n...\n%YAML 1.2\n---\nb: 2\n":             `[{"a":1},{"b":2}]`,
		"a: 1\n...\n# next\nb: 2\n":                     `[{"a":1},{"b":2}]`,
		"a: \"x\n%YAML 1.2\"\n":                         `{"a":"x %YAML 1.2"}`,
		`["a\/b", "\\/", 'a\/b', a\/b, "\ud83d\ude00"]`: `["a/b","\\/","a\\/b","a\\/b","😀"]`,
		"{text: Are you sure?, b: [Sûr ? Oui, ?x]}":     `{"b":["Sûr ? Oui","?x"],"text":"Are you sure?"}`,
		"? a\n: [b?]\nc:\n  - ? d\n    : e\n":           `{"a":["b?"],"c":[{"d":"e"}]}`,
		"a: x\u2028y\n":                                 `{"a":"x\u2028y"}`,
		"a: 1\n\t\n\t# note\nb: 2\n":                    `{"a":1,"b":2}`,
		"%YAML 1.2\n---\n[010, -010, 0o10, 007, '010']": `[10,-10,8,7,"010"]`,
		"%YAML 1.1\n---\n[010]":                         `[8]`,
	} {
		readings = append(readings, reading{"a.yaml", content, Params{}, want, ""})
	}
	expectReadings[Value](t, append(readings,
		reading{"a.yaml", "%SKIN dark\n---\na: 1\n", Params{}, `{"a":1}`, "%SKIN"},
		reading{"a.yaml", "a: 1\nb: 010\n", Params{}, `{"a":1,"b":8}`, "line=2"},
	))
	expectReadings[struct {
		Code string
		N    int
	}](t, []reading{
		{"a.yaml", "%YAML 1.2\n---\ncode: 010\nn: 010\n", Params{}, `{"Code":"010","N":10}`, ""},
		{"a.yaml", "code: 010\n", Params{}, `{"Code":"010","N":0}`, ""},
		{"a.yaml", "code: a\nCode: b\n", Params{}, `{"Code":"a","N":0}`, "line=2"},
	})
}
