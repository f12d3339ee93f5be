package limittest

import (
	"archive/zip"
	"encoding/binary"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"testing"
	"time"
)

func init() {
	excesses = append(excesses,
		excess{"zstd window", "a.txt", "134217728", zstdZip(widestWindow+1, widestWindow+1)},
		excess{"growing zstd windows", "a.txt", "268435456", zstdZip(0, widestWindow)},
		excess{"entry of a served pack", "a.txt", fileLimit, served(expandingZip(1 << 30))},
		excess{"entry of a served pack that lies", "a.txt", "size that it declares", served(expandingZip(1 << 20))},
		excess{"size of a served pack", "a.txt", "274877906944", claimedPack(1 << 40)},
		excess{"directory of a served pack", "a.txt", "268435456", claimedPack(1 << 30)},
		excess{"served pack without ranges", "a.txt", "17179869184", packWithoutRanges},
		excess{"endless download that is kept", "a.txt", fileLimit, kept(endlessServer(false))},
	)
}

type maker = func(b *testing.B, dir, path string) string

// widestWindow is the Window_Descriptor of 128 MiB.
const widestWindow = 17 << 3

// zstdZip makes an entry that claims 9 MiB, and has a frame of one byte for each window from first to last.
func zstdZip(first, last byte) maker {
	return func(b *testing.B, dir, path string) string {
		var frames []byte
		for window := first; window <= last; window++ {
			frames = append(frames, 0x28, 0xb5, 0x2f, 0xfd, 0, window, 1<<3|1, 0, 0, 'x')
		}
		file(func(w io.Writer) {
			archive := zip.NewWriter(w)
			entry, err := archive.CreateRaw(&zip.FileHeader{Name: path, Method: 93, CompressedSize64: uint64(len(frames)), UncompressedSize64: 9 << 20})
			must(b, err)
			_, err = entry.Write(frames)
			must(b, err)
			must(b, archive.Close())
		})(b, dir, "a.zip")
		return filepath.Join(dir, "a.zip")
	}
}

func packServer(b *testing.B, handle http.HandlerFunc) string {
	server := httptest.NewServer(handle)
	b.Cleanup(server.Close)
	return server.URL + "/a.zip"
}

func served(makePack maker) maker {
	return func(b *testing.B, dir, path string) string {
		pack, err := os.Open(makePack(b, dir, path))
		must(b, err)
		b.Cleanup(func() { pack.Close() })
		info, err := pack.Stat()
		must(b, err)
		return packServer(b, func(w http.ResponseWriter, r *http.Request) {
			http.ServeContent(w, r, "a.zip", time.Time{}, io.NewSectionReader(pack, 0, info.Size()))
		})
	}
}

// claimedPack serves a pack of zeros, whose last record claims a directory of 512 MiB.
func claimedPack(size int64) maker {
	return served(func(b *testing.B, dir, _ string) string {
		const recordSize, directorySize = 22, 512 << 20
		record := binary.LittleEndian.AppendUint32([]byte("PK\x05\x06\x00\x00\x00\x00\x01\x00\x01\x00"), directorySize)
		record = binary.LittleEndian.AppendUint32(record, uint32(size-recordSize-directorySize))
		pack, err := os.Create(filepath.Join(dir, "a.zip"))
		must(b, err)
		defer pack.Close()
		_, err = pack.WriteAt(append(record, 0, 0), size-recordSize)
		must(b, err)
		return pack.Name()
	})
}

func packWithoutRanges(b *testing.B, _, _ string) string {
	return packServer(b, func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Length", fmt.Sprint(int64(1)<<40))
		zeros(w, 1<<20)
	})
}

func kept(makeServer maker) maker {
	return func(b *testing.B, dir, path string) string { return makeServer(b, dir, path) + "#cache=" + dir }
}
