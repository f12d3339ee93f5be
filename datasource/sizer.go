package datasource

import "golang.org/x/text/unicode/norm"

// Sizer is an optional interface of a [Connection] that knows its files' sizes
// ahead of reading them, as a pack does. Loading bars use it.
type Sizer interface {
	// KnownSize returns a file's size without I/O or waiting. It reports false if the
	// file is missing or its size is not known yet. It is safe for concurrent use.
	KnownSize(name string) (size int64, ok bool)
}

func knownSize(c Connection, name string) (int64, bool) {
	if s, ok := c.(Sizer); ok {
		return s.KnownSize(name)
	}
	return 0, false
}

// KnownSize implements [Sizer].
func (z *Zip) KnownSize(name string) (size int64, ok bool) {
	z.mu.Lock()
	a := z.current
	z.mu.Unlock()
	if a == nil {
		return 0, false
	}
	f := a.files[norm.NFC.String(name)]
	if f == nil || int64(f.UncompressedSize64) < 0 {
		return 0, false
	}
	return int64(f.UncompressedSize64), true
}

// KnownSize implements [Sizer] with the highest layer that knows. A layer above
// it that cannot tell without I/O may turn out to have the file.
func (o *Overlay) KnownSize(name string) (size int64, ok bool) {
	for _, l := range o.state.Load().layers {
		if size, ok := knownSize(l.Connection, name); ok {
			return size, true
		}
	}
	return 0, false
}

// KnownSize implements [Sizer] if the source does.
func (c *Cache) KnownSize(name string) (size int64, ok bool) { return knownSize(c.source, name) }
