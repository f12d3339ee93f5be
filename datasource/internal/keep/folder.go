//go:build !js

package keep

import (
	"bytes"
	"path/filepath"

	"github.com/larder-go/larder/internal/diskcache"
)

type folder struct {
	files    *diskcache.Store
	maxBytes int64
}

// open uses a folder of its own, so that decoded assets in the same place do not push downloads out.
func open(dir string, maxBytes int64) Store {
	return &folder{diskcache.Open(filepath.Join(dir, "downloads"), maxBytes), maxBytes}
}

func (f *folder) Get(k Key) (data []byte, ok bool) {
	ok = f.files.Get(diskcache.Key(k), func(lent []byte) bool {
		data = bytes.Clone(lent)
		return true
	})
	return data, ok
}

func (f *folder) Has(k Key) bool               { return f.files.Has(diskcache.Key(k)) }
func (f *folder) Put(k Key, data []byte) error { return f.files.Put(diskcache.Key(k), data) }
func (f *folder) Delete(k Key)                 { f.files.Delete(diskcache.Key(k)) }
func (f *folder) MaxBytes() int64              { return f.maxBytes }
func (f *folder) Close()                       { f.files.Close() }
