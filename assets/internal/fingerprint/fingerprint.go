// Package fingerprint says in sixteen bytes what a load found in a file.
package fingerprint

import "github.com/zeebo/xxh3"

// A Print stands for what was found. The decoded cache stores both fields.
type Print struct {
	Hash uint64
	Tag  uint64 // the length, above three bits of Extent
}

// An Extent is how much of a file a Print covers.
type Extent uint64

// The extents. Their numbers are stored.
const (
	Unread      Extent = iota
	Whole              // all of it
	Prefix             // a stream that the loader did not read to its end
	Missing            // there is no such file
	Unknown            // unreadable, or changed between two reads; equal to nothing
	Unavailable        // unreadable for a reason that may pass
	Parts              // the file's size, and what the loader read at offsets of its choice
)

// New returns the Print of length bytes with that hash.
func New(x Extent, hash uint64, length int64) Print {
	return Print{hash, uint64(length)<<3 | uint64(x)}
}

// Of returns the Print of a whole file.
func Of(data []byte) Print { return New(Whole, xxh3.Hash(data), int64(len(data))) }

// Extent returns how much of the file p covers.
func (p Print) Extent() Extent { return Extent(p.Tag & 7) }

// Length returns the number of bytes that p covers.
func (p Print) Length() int64 { return int64(p.Tag >> 3) }

// Equal reports that a loader found the same both times.
func (p Print) Equal(other Print) bool { return p == other && p.Extent() != Unknown }

// Conclusive reports that p tells the whole state of the file.
func (p Print) Conclusive() bool { return p.Extent() == Whole || p.Extent() == Missing }

// A File is a name, and what was found there.
type File struct {
	Name  string
	Print Print
}
