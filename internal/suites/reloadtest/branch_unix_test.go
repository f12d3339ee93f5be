//go:build unix

package reloadtest

import (
	"os"
	"syscall"
	"testing"
)

func TestBranchSwitchReloadsEveryFileWithFewDescriptors(t *testing.T) {
	var usual syscall.Rlimit
	if err := syscall.Getrlimit(syscall.RLIMIT_NOFILE, &usual); err != nil {
		t.Fatal(err)
	}
	if err := syscall.Setrlimit(syscall.RLIMIT_NOFILE, &syscall.Rlimit{Cur: 256, Max: usual.Max}); err != nil {
		t.Fatal(err)
	}
	defer syscall.Setrlimit(syscall.RLIMIT_NOFILE, &usual) //nolint:errcheck // it was in force a moment ago

	for _, b := range backends {
		t.Run(b.name, func(t *testing.T) {
			files := 600
			if b.isExact() && !testing.Short() || os.Getenv("LARDER_SOAK") != "" {
				files = 20_000
			}
			s := newStudio(t)
			s.start(b)
			names, handles := loadMany(s, files)
			for n := 1; n <= 3; n++ {
				for _, name := range names {
					s.must(os.Remove(s.at("content/" + name))) // as Git does
					s.must(os.WriteFile(s.at("content/"+name), []byte(version(n)), 0o666))
				}
				for _, h := range handles {
					await(s, h, version(n))
				}
			}
			s.write("content/"+names[0], version(4))
			await(s, handles[0], version(4))
			for _, h := range handles[1:] {
				if b.isExact() && h.Version() != 4 {
					t.Fatalf("four contents of %s made %d versions", h.Path(), h.Version())
				}
			}
		})
	}
}
