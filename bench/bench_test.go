package main

import (
	"encoding/xml"
	"image"
	"image/png"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestAnOutlierMovesNeitherMedianNorSpread(t *testing.T) {
	if got := (sample{900, 950, 1000, 1050, 90_000}).String(); got != "1 µs ±5%" {
		t.Errorf("got %q", got)
	}
}

func TestWritingReplacesOnlyTheFigures(t *testing.T) {
	docs := t.TempDir()
	check(os.WriteFile(filepath.Join(docs, pageName), []byte("above\n"+startsHere+"stale\n"+endsHere+"below\n"), 0o644))
	var r report
	r.compare("`a` < b", sample{30}, "loop", sample{40}, goal{0.5, 0.33})
	check(r.write(docs))

	text := string(must(os.ReadFile(filepath.Join(docs, pageName))))
	if !strings.HasPrefix(text, "above\n"+startsHere) || !strings.HasSuffix(text, endsHere+"below\n") || strings.Contains(text, "stale") ||
		!strings.Contains(text, "| **0.75** | 0.5 (0.33) | **missed** |") {
		t.Errorf("the page is now:\n%s", text)
	}
	var chart struct {
		Bars []struct {
			Width string `xml:"width,attr"`
		} `xml:"rect"`
	}
	check(xml.Unmarshal(must(os.ReadFile(filepath.Join(docs, chartName))), &chart))
	if bars := chart.Bars[len(chart.Bars)-2:]; bars[0].Width != "225.0" || bars[1].Width != "300.0" {
		t.Errorf("the bars are %v", bars)
	}
}

func TestAnyFolderOfPicturesCanBeMeasured(t *testing.T) {
	s := session{runs: 1, game: t.TempDir(), scratch: t.TempDir()}
	f := must(os.Create(filepath.Join(s.game, "a.PNG")))
	check(png.Encode(f, image.NewNRGBA(image.Rect(0, 0, 90, 70))))
	check(f.Close())
	for _, b := range must(choose("png,cache,get")) {
		b.run(&s)
	}
	if len(s.comparisons) != 4 || !strings.Contains(s.markdown(), "; 1; 0 MB |") {
		t.Errorf("the report is:\n%s", s.markdown())
	}
}
