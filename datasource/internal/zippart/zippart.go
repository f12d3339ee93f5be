// Package zippart is what package datasource shares with the reader of packs on
// a server, which fetches an entry's bytes by its own means.
package zippart

import (
	"archive/zip"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
)

// A Decoder turns an entry's bytes, as they lie in the archive, into its content.
// The result fails rather than end if that disagrees with the entry's size or CRC.
type Decoder func(f *zip.File, raw io.Reader) (io.ReadCloser, error)

// A Receiver is an archive that datasource.NewZip tells what it has found.
type Receiver interface {
	// Receive is given the entries by their clean, composed names.
	Receive(files map[string]*zip.File, decode Decoder)
}

// CheckStored refuses an entry whose content does not lie in the archive as it is.
func CheckStored(f *zip.File) error {
	switch {
	case f.Method != zip.Store:
		return fmt.Errorf("%w: the zip entry is compressed; pack it stored", errors.ErrUnsupported)
	case f.CompressedSize64 != f.UncompressedSize64:
		return errors.New("the zip entry is damaged: it is stored, but its two sizes differ")
	}
	return nil
}

// CheckPart compares a part of a stored entry with the entry's CRC, if it is all of it.
func CheckPart(f *zip.File, part []byte) error {
	if uint64(len(part)) == f.UncompressedSize64 && crc32.ChecksumIEEE(part) != f.CRC32 {
		return fmt.Errorf("the zip entry is damaged: %w", zip.ErrChecksum)
	}
	return nil
}

// A Hash is the XXH3-128 of an entry's content, big-endian.
//
// A CRC cannot tell versions of a file apart: each chunk of a PNG ends with its
// own CRC, so a new palette leaves that of the whole file as it was.
type Hash [16]byte

// The extra field with a Hash holds a version, the entry's CRC and the hash.
const (
	hashField   = 0x644c // "Ld"
	hashVersion = 1
	hashSize    = 1 + 4 + len(Hash{})
)

// SetHash adds the field to a header whose content has the given CRC.
func SetHash(h *zip.FileHeader, crc uint32, sum Hash) {
	h.Extra = binary.LittleEndian.AppendUint16(h.Extra, hashField)
	h.Extra = binary.LittleEndian.AppendUint16(h.Extra, uint16(hashSize))
	h.Extra = binary.LittleEndian.AppendUint32(append(h.Extra, hashVersion), crc)
	h.Extra = append(h.Extra, sum[:]...)
}

// HashOf returns an entry's hash, if it has one.
func HashOf(f *zip.File) (sum Hash, ok bool) {
	for extra := f.Extra; len(extra) >= 4; {
		tag, size := binary.LittleEndian.Uint16(extra), int(binary.LittleEndian.Uint16(extra[2:]))
		if size > len(extra)-4 {
			break
		}
		field := extra[4 : 4+size]
		extra = extra[4+size:]
		// The CRC exposes a field left behind by a tool that replaced the content.
		if tag == hashField && size == hashSize && field[0] == hashVersion && binary.LittleEndian.Uint32(field[1:]) == f.CRC32 {
			return Hash(field[5:]), true
		}
	}
	return sum, false
}
