package keep

import (
	"os"
	"strings"
	"syscall/js"
	"testing"
)

// As much of the Cache API as the store uses, over a plain object: by cache and URL, the headers and the body in hex.
const fakeCaches = `
const hex = async response => Buffer.from(await response.arrayBuffer()).toString("hex");
globalThis.caches = {
	async open(name) {
		const entries = state[name] ??= {};
		return {
			keys: async () => Object.entries(entries).map(([url, e]) => new Request(url, {headers: e.headers})),
			match: async url => entries[url] && new Response(Buffer.from(entries[url].body, "hex")),
			put: async (request, response) => { entries[request.url] = {headers: Object.fromEntries(request.headers), body: await hex(response)} },
			delete: async url => delete entries[url],
		};
	},
};
return () => JSON.stringify(state, null, "\t") + "\n";`

// browserWith gives the page a storage that holds state, and returns what it holds later.
func browserWith(t *testing.T, state string) (dump func() string) {
	t.Cleanup(func() { js.Global().Delete("caches") })
	f := js.Global().Get("Function").New("state", fakeCaches).Invoke(js.Global().Get("JSON").Call("parse", state))
	return func() string { return f.Invoke().String() }
}

func wantEntries(t *testing.T, s Store, want map[string]string) {
	t.Helper()
	for name, content := range want {
		if got, ok := s.Get(KeyOf(name)); string(got) != content || ok != (content != "") {
			t.Errorf("%s holds %q (%v), want %q", name, got, ok, content)
		}
	}
}

func put(t *testing.T, s Store, name, content string) {
	t.Helper()
	if err := s.Put(KeyOf(name), []byte(content)); err != nil {
		t.Fatal(err)
	}
}

// testdata/browser-1.json must never be rewritten.
func TestBrowserEntriesOfFormatOneStillServe(t *testing.T) {
	fixture, err := os.ReadFile("testdata/browser-1.json")
	if err != nil {
		t.Fatal(err)
	}
	browserWith(t, string(fixture))
	wantEntries(t, Open("game", 0), map[string]string{"a": "first", "b": "second", "c": ""})

	browserWith(t, strings.Replace(string(fixture), "6669727374", "6669727375", 1))
	wantEntries(t, Open("game", 0), map[string]string{"a": "", "b": "second"})
}

func TestBrowserDropsTheOldestEntriesAlsoOfAnEarlierVisit(t *testing.T) {
	const room = 2 * (len("1234") + sumSize)
	dump := browserWith(t, "{}")
	earlier := Open("game", int64(room))
	put(t, earlier, "a", "1234")
	put(t, earlier, "b", "1234")
	s := Open("game", int64(room))
	put(t, s, "too large", strings.Repeat("x", room))
	wantEntries(t, s, map[string]string{"a": "1234", "b": "1234", "too large": ""})
	put(t, s, "c", "5678")
	wantEntries(t, s, map[string]string{"a": "", "b": "1234", "c": "5678"})
	put(t, s, "c", "9012")
	wantEntries(t, s, map[string]string{"b": "1234", "c": "9012"})
	if n := strings.Count(dump(), urlPrefix); n != 2 {
		t.Errorf("the browser holds %d entries, want 2", n)
	}
}

func TestBrowserWithoutStorageSaysWhy(t *testing.T) {
	s := Open("game", 0)
	if err := s.Put(KeyOf("a"), nil); err == nil || !strings.Contains(err.Error(), "HTTPS") {
		t.Errorf("got %v", err)
	}
	wantEntries(t, s, map[string]string{"a": ""})
}
