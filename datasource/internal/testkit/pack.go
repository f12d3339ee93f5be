package testkit

import (
	"encoding/binary"
	"hash/crc32"
	"os"
	"path/filepath"
	"testing"

	"github.com/larder-go/larder/datasource"
)

// Pack returns a pack that holds files.
func Pack[T string | []byte](t testing.TB, files map[string]T) []byte {
	t.Helper()
	src, err := datasource.OpenDir(Folder(t, files), nil)
	Check(t, err)
	defer src.Close()
	out := filepath.Join(t.TempDir(), "pack.zip")
	_, err = datasource.WritePack(t.Context(), out, src, &datasource.PackOptions{All: true})
	Check(t, err)
	data, err := os.ReadFile(out)
	Check(t, err)
	return data
}

// WithOwnCRC appends a text's CRC to it. All such results have the same CRC.
func WithOwnCRC(text string) string {
	return string(binary.LittleEndian.AppendUint32([]byte(text), crc32.ChecksumIEEE([]byte(text))))
}
