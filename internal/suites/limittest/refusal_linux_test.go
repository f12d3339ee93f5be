package limittest

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

// memoryCap is 1.5 GB in kibibytes. It caps the data segment: under such a cap
// on address space, most of which Go reserves and never uses, the command cannot start.
const memoryCap = "1464843"

// An excess is input past one limit.
type excess struct {
	name  string
	path  string
	limit string // how the message names the limit
	// make puts the input in a folder, and returns the source if that is not the folder.
	make func(b *testing.B, dir, path string) (source string)
}

func BenchmarkRefusal(b *testing.B) {
	if _, err := exec.LookPath("time"); err != nil {
		b.Skip("needs GNU time, to read the command's peak memory")
	}
	larder := filepath.Join(b.TempDir(), "larder")
	if out, err := exec.Command("go", "build", "-o", larder, "../../../cmd/larder").CombinedOutput(); err != nil {
		b.Fatalf("%v: %s", err, out)
	}
	for _, e := range excesses {
		b.Run(e.name, func(b *testing.B) {
			dir := b.TempDir()
			source := e.make(b, dir, e.path)
			if source == "" {
				source = dir
			}
			var peak int64
			for b.Loop() {
				peak = max(peak, e.refuse(b, larder, source))
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(b.Elapsed().Seconds()/float64(b.N), "s")
			b.ReportMetric(float64(peak)/1e6, "peak-MB")
		})
	}
}

// refuse runs the command, checks its answer, and returns its peak memory.
func (e excess) refuse(b *testing.B, larder, source string) int64 {
	// GNU time's child starts small. A child of this process would inherit its peak.
	peakFile := filepath.Join(b.TempDir(), "peak")
	script := `ulimit -d $1 && shift && exec time -q -f %M -o "$@"`
	cmd := exec.Command("sh", "-c", script, "sh", memoryCap, peakFile, larder, "load", "--json", source, e.path)
	var stderr strings.Builder
	cmd.Stderr = &stderr
	out, _ := cmd.Output()
	var line struct{ Error string }
	if json.Unmarshal(out, &line) != nil || cmd.ProcessState.ExitCode() != 1 || !strings.Contains(strings.ReplaceAll(line.Error, ",", ""), e.limit) {
		b.Fatalf("want a refusal that names %q; got %v\n%.400s\n%.400s", e.limit, cmd.ProcessState, out, &stderr)
	}
	var kib int64
	text, err := os.ReadFile(peakFile)
	must(b, err)
	must(b, json.Unmarshal(text, &kib))
	return kib << 10
}

func must(b *testing.B, err error) {
	b.Helper()
	if err != nil {
		b.Fatal(err)
	}
}

func pipe(b *testing.B, dir, path string) string {
	must(b, syscall.Mkfifo(filepath.Join(dir, path), 0o600))
	return ""
}
