package models

import (
	"cmp"
	"encoding/base64"
	"fmt"
	"net/url"
	"strings"

	"github.com/larder-go/larder/internal/sniff"
	"github.com/larder-go/larder/loaders/models/internal/meshopt"
)

// view returns a buffer view's bytes and stride.
func (r *gltfReader) view(ref *reference) (data []byte, stride int64) {
	i := r.required("buffer view", ref, len(r.file.BufferViews))
	r.within("buffer view", i, func() {
		v := &r.file.BufferViews[i]
		switch m := v.meshopt(); {
		case v.ByteStride > maxStride:
			r.fail("its stride is %d bytes", v.ByteStride)
		case m != nil:
			data, stride = r.expand(i, m), int64(v.ByteStride)
		default:
			data, stride = r.bytesOf(v.gltfRange), int64(v.ByteStride)
		}
	})
	return data, stride
}

const maxStride = 1 << 12

func (r *gltfReader) bytesOf(part gltfRange) []byte {
	buffer, end := r.buffer(part.Buffer), part.ByteOffset+part.ByteLength
	if end > whole(len(buffer)) {
		r.fail("it ends at byte %d of a buffer of %d", end, len(buffer))
		return nil
	}
	return buffer[part.ByteOffset:end]
}

func (v *gltfBufferView) meshopt() *gltfMeshopt { return cmp.Or(v.Extensions.KHR, v.Extensions.EXT) }

func (m *gltfMeshopt) stride() int { return int(min(m.ByteStride, maxStride)) }
func (m *gltfMeshopt) size() int64 { return int64(m.Count) * int64(max(m.stride(), 1)) }

// expand decodes a compressed view, whose size checkDeclaredSizes has passed. Its fallback buffer is never read.
func (r *gltfReader) expand(view int, m *gltfMeshopt) []byte {
	if data, ok := r.views[view]; ok {
		return data
	}
	if compressed := r.bytesOf(m.gltfRange); r.err == nil {
		var err error
		if r.views[view], err = meshopt.Decode(compressed, int(m.Count), m.stride(), m.Mode, m.Filter); err != nil {
			r.fail("meshopt: %w", err)
		}
	}
	return r.views[view]
}

func (r *gltfReader) buffer(ref *reference) []byte {
	i := r.required("buffer", ref, len(r.file.Buffers))
	if data, ok := r.buffers[i]; ok {
		return data
	}
	r.within("buffer", i, func() {
		b := r.file.Buffers[i]
		var data []byte
		name := "its data"
		switch {
		case isDataURI(b.URI):
			data = r.dataURI(b.URI)
		case b.URI != "":
			name = r.filePath(b.URI)
			data = r.sideFile(name)
		case i == 0 && r.bin != nil:
			data = r.bin
		default:
			r.fail("it has no uri, and is not the binary chunk of a GLB file")
		}
		// Vertex data can look like anything, so only a file of the wrong length is suspected.
		if r.err == nil && whole(len(data)) != b.ByteLength {
			switch err, lacking := sniff.Impostor(data), b.ByteLength-whole(len(data)); {
			case err != nil:
				r.fail("%s: %w", name, err)
			case lacking >= 4:
				r.fail("%s is cut short: it has %d bytes of %d", name, len(data), b.ByteLength)
			case lacking > 0:
				r.note("a buffer lacks the padding that its byteLength counts")
			}
		}
		r.buffers[i] = data
	})
	return r.buffers[i]
}

func (r *gltfReader) sideFile(name string) []byte {
	name, path, err := r.locate(name)
	if r.ok(err) && r.files[path] == nil {
		r.files[path], err = r.c.ReadFile(name)
		r.ok(err)
	}
	return r.files[path]
}

// locate returns the name to open a file by, and its path from the source's root. For a path
// of the artist's machine, or one that leaves the source, it tries the file beside the model.
func (r *gltfReader) locate(name string) (usable, path string, err error) {
	if path, err = r.c.Resolve(name); err == nil {
		return name, path, nil
	}
	if beside := name[strings.LastIndexAny(name, `/\`)+1:]; beside != name {
		if _, missing := r.c.ReadFile(beside); missing == nil {
			r.note("a file lies outside the source, so the one of its name beside the model is used", "file", name)
			return r.locate(beside)
		}
	}
	return "", "", fmt.Errorf("%.200s: %w", name, err)
}

func isDataURI(uri string) bool { return len(uri) >= 5 && strings.EqualFold(uri[:5], "data:") }

func (r *gltfReader) dataURI(uri string) []byte {
	header, payload, _ := strings.Cut(uri, ",")
	payload = unescape(payload)
	if !strings.HasSuffix(strings.ToLower(header), ";base64") {
		return []byte(payload)
	}
	data, err := base64.RawStdEncoding.DecodeString(strings.TrimRight(payload, "=\r\n"))
	if err != nil {
		r.ok(fmt.Errorf("its data URI is not base64: %w", err))
	}
	return data
}

// filePath returns the relative path that a URI means.
func (r *gltfReader) filePath(uri string) string {
	if strings.Contains(uri, "://") {
		r.fail("%.200q is outside the source; give a path relative to the model", uri)
	}
	return unescape(uri)
}

// unescape leaves alone a name such as "100%.png", which its exporter did not escape.
func unescape(uri string) string {
	if !strings.Contains(uri, "%") {
		return uri
	}
	if plain, err := url.PathUnescape(uri); err == nil {
		return plain
	}
	return uri
}
