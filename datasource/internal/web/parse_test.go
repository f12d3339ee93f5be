package web

import (
	"bytes"
	"reflect"
	"strings"
	"testing"

	"github.com/larder-go/larder/datasource/internal/wire"
)

func TestEventsAreReadWholeOrNotAtAll(t *testing.T) {
	const stream = ": hello\n\nevent: change\r\ndata: {\"files\":\r\ndata: [\"a\"]}\r\n\r\ndata: nonsense\n\ndata: {\"dirs\":[\"cut off\"]}\n"
	var got []wire.Change
	_ = readEvents(strings.NewReader(stream), func() {}, func(c wire.Change) { got = append(got, c) })
	if want := []wire.Change{{Files: []string{"a"}}, {All: true}}; !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func FuzzServerAnswers(f *testing.F) {
	f.Add([]byte("data: {\"files\":[\"a\"]}\n\n"))
	f.Add([]byte(`{"entries":[{"name":"b"},{"name":"a","dir":true}]}`))
	f.Add([]byte(`{"entries":[{"name":"../a"}]}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		events := 0
		_ = readEvents(bytes.NewReader(data), func() {}, func(wire.Change) { events++ })
		if events > bytes.Count(data, []byte("data:")) {
			t.Errorf("%d events", events)
		}
		entries, _ := parseListing(data)
		for i, e := range entries {
			if e.Name == ".." || strings.Contains(e.Name, "/") || i > 0 && entries[i-1].Name > e.Name {
				t.Errorf("accepted %v", entries)
			}
		}
	})
}
