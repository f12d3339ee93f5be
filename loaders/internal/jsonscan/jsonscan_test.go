package jsonscan

import (
	"encoding/json"
	"maps"
	"reflect"
	"slices"
	"testing"
	"unicode/utf8"
)

func TestTextThatIsCutShortGivesWhatCameBefore(t *testing.T) {
	got := maps.Collect(Members([]byte(`{"a": 1, "b": [{"c": "d`)))
	if want := map[string][]byte{"a": []byte("1"), "b": []byte(`[{"c": "d`)}; !reflect.DeepEqual(got, want) {
		t.Errorf("got %q", got)
	}
}

func FuzzWalkingAgreesWithTheStandardLibrary(f *testing.F) {
	for _, seed := range []string{`{}`, ` [ ] `, `[1 , "a,\\", {"b": [2]}]`, `{"\u0061" : "\"}", "": {"c":null} , "d":-1e3}`, `{"a":`, `"`} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		members, elements := map[string]json.RawMessage{}, []json.RawMessage{}
		for name, value := range Members(text) {
			members[name] = value
		}
		for _, value := range Elements(text) {
			elements = append(elements, value)
		}
		equal := func(a, b json.RawMessage) bool { return string(a) == string(b) }
		var object map[string]json.RawMessage
		if json.Unmarshal(text, &object) == nil && utf8.Valid(text) && !maps.EqualFunc(members, object, equal) {
			t.Errorf("got %q, want %q", members, object)
		}
		var array []json.RawMessage
		if json.Unmarshal(text, &array) == nil && !slices.EqualFunc(elements, array, equal) {
			t.Errorf("got %q, want %q", elements, array)
		}
	})
}
