package datasource

import (
	"fmt"
	"testing"
)

func TestFileStoreDropsTheLeastRecentlyUsed(t *testing.T) {
	s, _ := newFileStore(2500)
	put := func(key string, size int) { s.put(key, cachedFile{data: make([]byte, size)}) }
	want := func(keys string) {
		t.Helper()
		got := ""
		for _, key := range "abcd" {
			if s.byKey[string(key)] != nil {
				got += string(key)
			}
		}
		if got != keys {
			t.Fatalf("the store holds %q, want %q", got, keys)
		}
	}
	put("a", 1000)
	put("b", 1000)
	s.get("a")
	put("c", 1000)
	want("ac")
	put("d", 3000) // too large to be worth any room
	want("ac")
	put("a", 3000) // nor may its older content stay
	want("c")
	s.close()
	put("a", 0)
	want("")
}

func TestFileStoreBoundsEmptyFiles(t *testing.T) {
	s, _ := newFileStore(2500)
	for i := range 1000 {
		s.put(fmt.Sprint(i), cachedFile{})
	}
	if kept := len(s.byKey); kept < 1 || kept > 25 {
		t.Errorf("%d empty files are kept in 2,500 bytes", kept)
	}
}
