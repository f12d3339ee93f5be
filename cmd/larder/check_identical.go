package main

import (
	"context"
	"crypto/sha256"
	"fmt"
	"io"
	"strings"

	"github.com/larder-go/larder/datasource"
)

// A fingerprint stands for a file's content.
type fingerprint struct {
	size int64
	sum  [sha256.Size]byte
}

// findIdentical reports each set of files with one content. Empty files, which
// waste nothing, are left out.
func findIdentical(ctx context.Context, src datasource.Connection, files []string) (findings []finding, unreadable []problem) {
	type reading struct {
		fingerprint
		err error
	}
	candidates := shareASize(ctx, src, files)
	readings := mapInParallel(candidates, func(name string) (r reading) {
		r.fingerprint, r.err = takeFingerprint(ctx, src, name)
		return r
	})
	copies := map[fingerprint][]string{}
	for i, r := range readings {
		if r.err != nil {
			unreadable = append(unreadable, problem{candidates[i], r.err})
		} else if r.size > 0 {
			copies[r.fingerprint] = append(copies[r.fingerprint], candidates[i])
		}
	}
	for content, names := range copies {
		if len(names) > 1 {
			message := fmt.Sprintf("has the same %s as %s", formatBytes(content.size), listSome(names[1:]))
			findings = append(findings, newWarning("identical_files", names[0], message, names[1:]...))
		}
	}
	return findings, unreadable
}

// shareASize returns the files that need reading: those whose size another has, or is unknown.
func shareASize(ctx context.Context, src datasource.Connection, files []string) (candidates []string) {
	const unknown, unreadable = -1, -2
	sizes := mapInParallel(files, func(name string) int64 {
		info, err := src.Stat(ctx, name)
		if err != nil {
			return unreadable // reading it will tell why
		}
		return info.Size
	})
	filesOfSize := map[int64]int{}
	for _, size := range sizes {
		filesOfSize[size]++
	}
	for i, size := range sizes {
		if size == unreadable || filesOfSize[size] > 1 || filesOfSize[unknown] > 0 {
			candidates = append(candidates, files[i])
		}
	}
	return candidates
}

func takeFingerprint(ctx context.Context, src datasource.Connection, name string) (f fingerprint, err error) {
	file, err := src.Open(ctx, name)
	if err != nil {
		return f, err
	}
	defer file.Close()
	// In pieces, so that Ctrl-C need not wait for the end of a film.
	const piece = 4 << 20
	hash := sha256.New()
	for n := int64(piece); n == piece && err == nil; f.size += n {
		if n, err = io.Copy(hash, io.LimitReader(file, piece)); err == nil {
			err = ctx.Err()
		}
	}
	hash.Sum(f.sum[:0])
	return f, err
}

func listSome(names []string) string {
	const most = 3
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
	}
	return strings.Join(names, ", ")
}
