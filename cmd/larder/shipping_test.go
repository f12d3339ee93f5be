package main

import (
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"testing"
)

func TestAPackOnAServerIsCheckedAndThenLoadsOffline(t *testing.T) {
	site, cache := t.TempDir(), t.TempDir()
	larder(t, exitOK, "pack", folder(t, files{"a.png": picture(300, 300), "sub/b.png": picture(2, 2)}), filepath.Join(site, "game.zip"))
	server := httptest.NewServer(http.FileServer(http.Dir(site)))
	larder(t, exitOK, "check", server.URL+"/game.zip", "--cache", cache)
	server.Close()
	offline := larder(t, exitOK, "load", server.URL+"/game.zip", "--cache", cache)
	wantWords(t, offline.stdout, "Loaded 2 assets")
	wantWords(t, offline.stderr, "out of reach")
	if kept, _ := filepath.Glob(filepath.Join(cache, "downloads", "*")); len(kept) == 0 {
		t.Errorf("nothing is kept in %s", cache)
	}
}
