package remotepack

import (
	"archive/zip"
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"

	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/datasource/internal/keep"
	"github.com/larder-go/larder/datasource/internal/remote"
	"github.com/larder-go/larder/datasource/internal/zippart"
	"github.com/zeebo/xxh3"
	"golang.org/x/text/unicode/norm"
)

const (
	// pieceSize is part of the stored format, and what a transfer loses at most when its program ends.
	pieceSize = 256 << 10
	// maxFraming is the most that a zip can put around an entry's data: a header with
	// the longest name and extra field, and a data descriptor.
	maxFraming = localHeaderSize + 2*0xffff + 24
)

// A version is the pack as it was at one time.
type version struct {
	directory
	pack    *Pack
	shelf   *remote.Shelf // nil if nothing is to be kept
	tree    *datasource.Zip
	decode  zippart.Decoder
	entries map[string]*entry // by composed name
	pieces  []*piece          // in the file's order

	doubted  atomic.Bool // the tag is not enough to show that the pack is the same
	noRanges atomic.Bool

	copyMu  sync.Mutex
	copy    *spool // the whole pack, from a host that sends no ranges
	retired bool

	mu        sync.Mutex
	queue     []*piece // wanted, oldest first
	flights   int
	gathering bool
}

type entry struct {
	name    string
	header  *zip.File
	offset  int64
	content string // differs whenever the content does
	pieces  []*piece
	asked   atomic.Bool
	inParts atomic.Bool // it was last opened for reads at any offset, so one piece does not foretell the next
}

type piece struct {
	entry  *entry
	index  int // in version.pieces
	offset int64
	size   int64
	key    keep.Key

	// Guarded by version.mu.
	arrival  *arrival // nil unless it is wanted or on its way
	kept     bool     // as far as is known
	suspect  bool     // its entry was damaged, so only the server's copy will do
	promised int      // Download calls and reads of parts that will come to it
}

func (p *piece) end() int64 { return p.offset + p.size }

// newVersion fails with a shortTail if the directory begins before the tail.
func newVersion(p *Pack, d directory) (*version, error) {
	r := &tailReader{directory: &d, directoryStart: d.size}
	tree, err := datasource.NewZip(r, d.size, nil)
	if r.short != nil {
		return nil, *r.short
	} else if err != nil {
		return nil, fmt.Errorf("%s: %w", p.name, err)
	}
	v := &version{directory: d, pack: p, tree: tree, decode: r.decode, entries: make(map[string]*entry, len(r.files))}
	v.doubted.Store(d.unsettled)
	v.noRanges.Store(d.wholeOnly)
	if !d.noStore {
		v.shelf = p.file.Shelf()
	}
	entries := make([]*entry, 0, len(r.files))
	for name, f := range r.files {
		e := &entry{name: name, header: f, offset: r.offsetOf(f)}
		if e.offset < 0 || e.offset > r.directoryStart {
			e.offset = r.directoryStart // where it has no bytes, and so fails alone
		}
		v.entries[name], entries = e, append(entries, e)
	}
	slices.SortFunc(entries, func(a, b *entry) int { return cmp.Or(cmp.Compare(a.offset, b.offset), cmp.Compare(a.name, b.name)) })
	v.identify(entries)
	for i, e := range entries {
		end := r.directoryStart
		if i+1 < len(entries) {
			end = entries[i+1].offset
		}
		v.cut(e, min(end-e.offset, int64(min(e.header.CompressedSize64, maxPack))+maxFraming))
	}
	return v, nil
}

// identify never trusts a CRC alone. An entry without a hash is known by its time as well,
// or, if the zip gives all entries the same time, only within this version.
func (v *version) identify(entries []*entry) {
	hasTimes := slices.ContainsFunc(entries, func(e *entry) bool { return !e.header.Modified.Equal(entries[0].header.Modified) })
	edition := fmt.Sprintf("edition %s %x", v.tag, xxh3.Hash(v.tail))
	for _, e := range entries {
		proof := edition
		if sum, ok := zippart.HashOf(e.header); ok {
			proof = fmt.Sprintf("hash %x", sum)
		} else if hasTimes {
			proof = fmt.Sprintf("time %d", e.header.Modified.Unix())
		}
		e.content = fmt.Sprintf("%08x %d %s", e.header.CRC32, e.header.UncompressedSize64, proof)
	}
}

func (v *version) cut(e *entry, length int64) {
	layout := fmt.Sprintf("%d %d %d", e.header.Method, e.header.CompressedSize64, length)
	for at := int64(0); at < length; at += pieceSize {
		p := &piece{entry: e, index: len(v.pieces), offset: e.offset + at, size: min(pieceSize, length-at)}
		p.key = v.pack.file.Key("piece", e.name, e.content, layout, strconv.FormatInt(at, 10))
		p.kept = v.shelf != nil && v.shelf.Has(p.key)
		v.pieces, e.pieces = append(v.pieces, p), append(e.pieces, p)
	}
}

func (v *version) entry(name string) *entry { return v.entries[norm.NFC.String(name)] }
