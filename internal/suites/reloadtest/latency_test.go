package reloadtest

import (
	"fmt"
	"os"
	"slices"
	"testing"
	"time"

	"github.com/larder-go/larder/assets"
)

// loadMany makes and loads files in 300 folders, more than a process may have descriptors.
func loadMany(s *studio, files int) (names []string, handles []assets.Handle[text]) {
	for i := range files {
		names = append(names, fmt.Sprintf("%d/%d.txt", i%300, i))
		s.write("content/"+names[i], version(0))
	}
	for _, name := range names {
		handles = append(handles, assets.Load[text](s.manager, name))
	}
	for _, h := range handles {
		await(s, h, version(0))
	}
	return names, handles
}

// BenchmarkSaveToValue times from the end of a save to the subscriber's call, with 10,000 assets loaded.
func BenchmarkSaveToValue(b *testing.B) {
	for _, backend := range backends[:len(backends)-1] {
		b.Run(backend.name, func(b *testing.B) {
			s := newStudio(b)
			s.start(backend)
			names, handles := loadMany(s, 10_000)
			var delays []time.Duration
			for n := 1; b.Loop(); n++ {
				i, content := n*7919%len(names), version(n)
				arrived := make(chan time.Time, 1)
				handles[i].Subscribe(func(value text) {
					if string(value) == content {
						arrived <- time.Now()
					}
				})
				s.must(os.WriteFile(s.at("content/"+names[i]), []byte(content), 0o666))
				saved := time.Now()
				delays = append(delays, (<-arrived).Sub(saved))
				handles[i].Unsubscribe()
			}
			slices.Sort(delays)
			b.ReportMetric(delays[len(delays)/2].Seconds()*1e3, "median-ms")
			b.ReportMetric(delays[len(delays)*99/100].Seconds()*1e3, "p99-ms")
		})
	}
}
