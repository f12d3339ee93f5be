package main

import (
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"testing"
)

func TestAPackOnAServerIsCheckedAndThenLoadsOffline(t *testing.T) {
	site, cache := t.TempDir(), filepath.Join(t.TempDir(), "a+b #1 & 50%")
	larder(t, exitOK, "pack", folder(t, files{"a.png": picture(300, 300), "sub/b.png": picture(2, 2)}), filepath.Join(site, "game.zip"))
	server := httptest.NewServer(http.FileServer(http.Dir(site)))
	larder(t, exitOK, "check", server.URL+"/game.zip", "--cache", cache)
	server.Close()
	wantWords(t, larder(t, exitOK, "load", server.URL+"/game.zip", "--cache", cache).stdout, "Loaded 2 assets")
	if kept, _ := filepath.Glob(filepath.Join(cache, "downloads", "*")); len(kept) == 0 {
		t.Errorf("nothing is kept in %s", cache)
	}
}
