package main

import (
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"testing"
	"time"

	"github.com/larder-go/larder/internal/testkit/platform"
)

func watching(t *testing.T, args ...string) *running {
	t.Helper()
	r := background(t, append([]string{"load", "--watch"}, args...)...)
	r.await(r.stderr, "Watching")
	return r
}

func TestWatchReportsSavesFailuresAndRepairs(t *testing.T) {
	dir := folder(t, files{"hero.png": picture(1, 1)})
	r := watching(t, dir)
	r.await(r.stdout, "Loaded 1 asset")
	save(t, dir, "hero.png", picture(2, 2))
	r.await(r.stdout, "reloaded hero.png")
	for _, broken := range []string{"no picture", "nor this"} {
		save(t, dir, "hero.png", broken)
		r.await(r.stdout, "failed", "hero.png")
	}
	save(t, dir, "hero.png", picture(2, 2))
	r.await(r.stdout, "reloaded hero.png")
	r.wantExit(exitOK)
}

func TestWatchEndsInFailureWhileAFileIsBroken(t *testing.T) {
	watching(t, folder(t, files{"hero.png": ""})).wantExit(exitFailure)
}

func TestWatchTakesADeletedFileForGoneUnlessItWasNamed(t *testing.T) {
	for path, status := range map[string]int{".": exitOK, "a.json": exitFailure} {
		for _, content := range []string{"{}", "broken"} {
			dir := folder(t, files{"a.json": content})
			r := watching(t, dir, path)
			r.await(r.stdout, "Loaded")
			if err := platform.Insist(func() error { return os.Remove(filepath.Join(dir, "a.json")) }); err != nil {
				t.Fatal(err)
			}
			r.await(r.stdout, "failed", "a.json")
			r.wantExit(status)
		}
	}
}

func TestWatchLoadsNewFilesThatThePathsCover(t *testing.T) {
	dir := folder(t, files{"art/old.txt": "old"})
	r := watching(t, dir, "--json", "art", "later/**/*.txt", "named.txt")
	r.await(r.stdout, `"named.txt"`, `"ok":false`)
	for _, name := range []string{"art/new.txt", "art/deep/er/new.txt", "art/deep/next.txt", "later/x/y.txt", "named.txt"} {
		save(t, dir, "elsewhere.txt", name)
		for _, content := range []string{"first", "second"} {
			save(t, dir, name, content)
			wantWords(t, r.await(r.stdout, `"ok":true`), `"path":"`+name+`"`, `"value":"`+content+`"`)
		}
	}
	r.wantExit(exitOK)
}

func TestWatchReportsADependencyAndWhatItRebuilt(t *testing.T) {
	dir := folder(t, files{"atlas.json": atlasJSON, "sheet.png": picture(4, 2)})
	r := watching(t, dir, "atlas.json", "--json")
	r.await(r.stdout, "atlas.json")
	save(t, dir, "sheet.png", picture(8, 2))
	wantWords(t, r.await(r.stdout)+r.await(r.stdout), `"sheet.png"`, `"width":8`, `"atlas.json"`)
}

func TestWatchFollowsAJSONFileFromKindToKind(t *testing.T) {
	dir := folder(t, files{"a.json": "{}", "sheet.png": picture(4, 2)})
	r := watching(t, dir, "a.json", "--json")
	r.await(r.stdout, "data.Value")
	for _, step := range [][]string{
		{mapJSON, "*tiled.Map", `"ok":true`},
		{mapJSON[:50], "*tiled.Map", `"ok":false`},
		{atlasJSON, "*atlas.Atlas", `"ok":true`},
		{"[7]", "data.Value", `"value":[7]`},
	} {
		save(t, dir, "a.json", step[0])
		wantWords(t, r.await(r.stdout, "a.json"), step[1:]...)
	}
}

func TestEditsReachAWatcherOverHTTP(t *testing.T) {
	dir := folder(t, files{"a.txt": "one"})
	r := watching(t, serveFolder(t, dir), "--json")
	save(t, dir, "a.txt", "two")
	r.await(r.stdout, "a.txt", "two")
	save(t, dir, "b.txt", "new")
	r.await(r.stdout, "b.txt", "new")
}

func TestPollingWatchesAFolderOrAPlainServer(t *testing.T) {
	dir := folder(t, files{"a.txt": "one"})
	plain := httptest.NewServer(http.FileServer(http.Dir(dir)))
	t.Cleanup(plain.Close)
	unpolled := background(t, "load", plain.URL, "a.txt", "--watch")
	unpolled.await(unpolled.stderr, "does not report changes", "--poll")

	watchers := []*running{watching(t, dir, "--json", "--poll", "20ms"), watching(t, plain.URL, "a.txt", "--json", "--poll", "20ms")}
	save(t, dir, "a.txt", "second")
	later := time.Now().Add(time.Hour) // this server's dates are in whole seconds
	if err := os.Chtimes(filepath.Join(dir, "a.txt"), later, later); err != nil {
		t.Fatal(err)
	}
	for _, r := range watchers {
		r.await(r.stdout, "second")
	}
}

func TestInspectorListensOnLoopbackUntilInterrupted(t *testing.T) {
	r := background(t, "load", folder(t, files{"a.txt": "a"}), "--inspect", ":0")
	address := regexp.MustCompile(`http://127\.0\.0\.1:\S+`).FindString(r.await(r.stderr, "inspector"))
	r.await(r.stderr, "Watching")
	client := http.Client{Transport: &http.Transport{DisableKeepAlives: true}}
	response, err := client.Get(address)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	page, _ := io.ReadAll(response.Body)
	wantWords(t, string(page), "<title>")
	r.wantExit(exitOK)
}

func TestInterruptingALoadIsNeitherSuccessNorFailure(t *testing.T) {
	asked := make(chan struct{}, 10)
	stalled := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		if r.Method == http.MethodGet && r.URL.Path == "/a.txt" {
			asked <- struct{}{}
			<-r.Context().Done()
		}
	}))
	t.Cleanup(stalled.Close)
	r := background(t, "load", stalled.URL, "a.txt")
	<-asked
	r.wantExit(exitInterrupted)
	r.await(r.stdout, "Loaded 0 assets")
}

func TestPollKeepsTheOtherSettingsOfALocation(t *testing.T) {
	for location, want := range map[string]string{
		"http://host/a?b=c":                       "http://host/a?b=c#poll=2s",
		"http://host/a#poll=1h":                   "http://host/a#poll=2s",
		"s3://art#poll=1h&endpoint=host&region=r": "s3://art#endpoint=host&region=r&poll=2s",
	} {
		if got := withPoll(location, 2*time.Second); got != want {
			t.Errorf("%s became %s, want %s", location, got, want)
		}
	}
}
