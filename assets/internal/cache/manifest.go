package cache

import (
	"encoding/binary"

	"github.com/larder-go/larder/assets/internal/fingerprint"
)

// version is that of an entry's key and of its manifest, which precedes the codec's bytes:
//
//	uvarint version
//	uvarint count, then for each file:   text name, uvarint hash, uvarint tag
//	uvarint count, then for each loader: text type, text name, text version
//
// A text is a uvarint length and that many bytes.
const version = 1

// A Manifest is all that a cached value rests on besides what is in its key.
type Manifest struct {
	Files   []fingerprint.File
	Loaders []Use
}

// A Use is the loader that served a type, as [TypeName] gives it, and a name.
type Use struct{ Type, Name, Version string }

func (u Use) appendTo(b []byte) []byte {
	return appendText(appendText(appendText(b, u.Type), u.Name), u.Version)
}

func (m Manifest) encode() []byte {
	b := binary.AppendUvarint(nil, version)
	b = binary.AppendUvarint(b, uint64(len(m.Files)))
	for _, f := range m.Files {
		b = binary.AppendUvarint(binary.AppendUvarint(appendText(b, f.Name), f.Print.Hash), f.Print.Tag)
	}
	b = binary.AppendUvarint(b, uint64(len(m.Loaders)))
	for _, u := range m.Loaders {
		b = u.appendTo(b)
	}
	return b
}

func appendText(b []byte, text string) []byte {
	return append(binary.AppendUvarint(b, uint64(len(text))), text...)
}

// parseManifest splits an entry into its manifest and the codec's bytes.
func parseManifest(data []byte) (m Manifest, payload []byte, ok bool) {
	ok = true
	number := func() uint64 {
		v, n := binary.Uvarint(data)
		ok = ok && n > 0
		data = data[max(n, 0):]
		return v
	}
	text := func() string {
		n := number()
		if ok = ok && n <= uint64(len(data)); !ok {
			return ""
		}
		s := string(data[:n])
		data = data[n:]
		return s
	}
	if number() != version {
		return m, nil, false
	}
	for n := number(); ok && n > 0; n-- {
		m.Files = append(m.Files, fingerprint.File{Name: text(), Print: fingerprint.Print{Hash: number(), Tag: number()}})
	}
	for n := number(); ok && n > 0; n-- {
		m.Loaders = append(m.Loaders, Use{text(), text(), text()})
	}
	return m, data, ok
}
