// Package keep holds downloads between runs: in a folder, or in a browser's storage.
package keep

import (
	"fmt"

	"github.com/zeebo/xxh3"
)

// DefaultMaxBytes is the bound of a store that is given none.
const DefaultMaxBytes = 4 << 30

// formatVersion is part of every key, so that no entry of another format is ever met.
const formatVersion = 1

// A Key names an entry.
type Key [16]byte

// KeyOf hashes the things that identify an entry.
func KeyOf(parts ...string) Key {
	return xxh3.Hash128(fmt.Appendf(nil, "larder download %d %s", formatVersion, joined(parts))).Bytes()
}

func joined(parts []string) (b []byte) {
	for _, part := range parts {
		b = fmt.Appendf(b, "%d:%s", len(part), part)
	}
	return b
}

// A Store is bounded, writes each entry whole or not at all, and takes a damaged one for
// a missing one. Processes may share it. It is safe for concurrent use.
type Store interface {
	// Get returns bytes that are the caller's own.
	Get(Key) (data []byte, ok bool)
	// Has is a quick guess at what Get would report.
	Has(Key) bool
	// Put may drop older entries, or this one if it exceeds the bound.
	Put(Key, []byte) error
	Delete(Key)
	MaxBytes() int64
	Close()
}

// Open returns the store at a place, or nil for "". It does no I/O.
func Open(place string, maxBytes int64) Store {
	if place == "" {
		return nil
	}
	if maxBytes <= 0 {
		maxBytes = DefaultMaxBytes
	}
	return open(place, maxBytes)
}
