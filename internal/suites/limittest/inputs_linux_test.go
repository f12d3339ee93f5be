package limittest

import (
	"archive/zip"
	"bytes"
	"compress/flate"
	"encoding/base64"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"io"
	"math"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zlib"
)

const (
	fileLimit  = "536870912"
	pixelLimit = "134217728"
	valueLimit = "4194304"
	mapStart   = `<map orientation="orthogonal" width="1" height="1" tilewidth="8" tileheight="8">`
	gltfStart  = `{"asset":{"version":"2.0"},`
	fontStart  = "info face=\"a\" size=8\ncommon lineHeight=8 base=8 pages=1\n"
	atlasFrame = `{"filename":"%d","frame":{"x":0,"y":0,"w":1,"h":1}},`
)

var excesses = []excess{
	{"pipe", "a.txt", "not a regular file", pipe},
	{"device", "a.txt", "not a regular file", device},
	{"file size", "a.txt", fileLimit, sparseFile},
	{"zip entry", "a.txt", fileLimit, expandingZip(1 << 30)},
	{"zip entry that lies", "a.txt", "size that it declares", expandingZip(1 << 20)},
	{"endless HTTP body", "a.txt", fileLimit, endlessServer(false)},
	{"endless JSON body", "a.json", fileLimit, endlessServer(false)},
	{"endless gzip HTTP body", "a.txt", fileLimit, endlessServer(true)},

	{"PNG size", "a.png", pixelLimit, file(pngOfSize(60_000))},
	{"JPEG size", "a.jpg", pixelLimit, file("\xff\xd8\xff\xc0\x00\x0b\x08\xff\x00\xff\x00\x01\x01\x11\x00\xff\xd9")},
	{"GIF size", "a.gif", pixelLimit, file("GIF89a\x00\xff\x00\xff\x80\x00\x00\x00\x00\x00\x00\x00\x00,\x00\x00\x00\x00\x01\x00\x01\x00\x00\x02\x02\x44\x01\x00;")},
	{"BMP size", "a.bmp", pixelLimit, file("BM" + little[uint32](99, 0, 54, 40, 60_000, 60_000, 24<<16|1, 0, 0, 0, 0, 0, 0, 0))},
	{"WebP size", "a.webp", pixelLimit, file("RIFF" + little[uint32](28) + "WEBPVP8L" + little[uint32](16) + "\x2f" + little[uint32](1<<28-1, 0, 0, 0)[:15])},
	{"TGA size", "a.tga", pixelLimit, file("\x00\x00\x0a" + little[uint16](0, 0) + "\x00" + little[uint16](0, 0, 60_000, 60_000) + "\x18\x00\xff\x00\x00\x00")},
	{"QOI size", "a.qoi", pixelLimit, file("qoif\x00\x00\xff\x00\x00\x00\xff\x00\x04\x00\x00\x00\x00\x00\x00\x00\x00\x01")},
	{"WAV samples", "a.wav", pixelLimit, file("RIFF"+little[uint32](36+200<<20)+"WAVEfmt "+little[uint32](16, 1<<16|1, 8000, 8000, 8<<16|1)+"data"+little[uint32](200<<20), repeat("\x80", 200<<20))},
	{"FLAC samples", "a.flac", pixelLimit, file("fLaC\x80\x00\x00\x22\x10\x00\x10\x00\x00\x00\x00\x00\x00\x00\x0a\xc4\x42\xf0\x10\x00\x00\x00", repeat("\x00", 16<<20))},
	{"sample rate", "a.wav", "6144000", file("RIFF" + little[uint32](38) + "WAVEfmt " + little[uint32](16, 1<<16|1, 1<<31, 1<<31, 8<<16|1) + "data" + little[uint32](2) + "\x80\x80")},
	{"MP3 samples", "a.mp3", pixelLimit, file(repeat("\xff\xfb\x14\x00"+strings.Repeat("\x00", 92), 70_000))},

	{"JSON nesting", "a.json", "1000", file(repeat("[", 10_000_000))},
	{"YAML nesting", "a.yaml", "1000", file(repeat("[", 1_000_000))},
	{"YAML block nesting", "a.yaml", "1000", file(repeat("- ", 1_000_000), "a")},
	{"TOML nesting", "a.toml", "1000", file("a = ", repeat("[", 10_000_000))},
	{"TOML dotted key", "a.toml", "1000", file(repeat("a.", 5_000_000), "a = 1")},
	{"JSON values", "a.json", valueLimit, file("[", repeat("{},", 30_000_000), "0]")},
	{"YAML values", "a.yaml", valueLimit, file(repeat("- 1\n", 20_000_000))},
	{"TOML values", "a.toml", valueLimit, file("a = [", repeat("1,", 40_000_000), "1]")},
	{"CSV cells", "a.csv", valueLimit, file("a,b\n", repeat("1,2\n", 20_000_000))},
	{"CSV columns", "a.csv", valueLimit, file(repeat("a,", 40_000_000))},
	{"CSV empty rows", "a.csv", valueLimit, file("1,2\n", repeat(",\n", 2_000_000))},
	{"JSON repeated keys", "a.json", valueLimit, file("{", repeat(`"a":0,`, 20_000_000), `"a":0}`)},
	{"YAML aliases", "a.yaml", "1048576", file("a0: &a0 [1,1]\n", numbered(60, func(i int) string { return fmt.Sprintf("a%d: &a%[1]d [*a%d,*a%[2]d]\n", i+1, i) }))},
	{"TOML keys", "a.toml", valueLimit, file(counted("k%d = 1\n", 5_000_000))},

	{"include depth", "0.glsl", "64", includes(100, 1)},
	{"expanded shader", "0.glsl", "16777216", includes(40, 2)},
	{"files of a shader", "a.glsl", "4096", file("#if 0\n", counted("#include \"%d.h\"\n", 100_000), "#endif\n")},
	{"font faces", "a.ttc", "256", file("ttcf\x00\x01\x00\x00\x00\x10\x00\x00", repeat("\x00", 4<<20))},
	{"glyphs", "a.fnt", "262144", file(fontStart, counted("char id=%d x=0 y=0 width=1 height=1 xadvance=1\n", 1_000_000))},
	{"kerning pairs", "a.fnt", "1048576", file(fontStart, numbered(3_000_000, func(i int) string { return fmt.Sprintf("kerning first=%d second=%d amount=1\n", i/2000, i%2000) }))},
	{"font pages", "a.fnt", "256", file(fontStart, counted("page id=%d file=\"a.png\"\n", 100_000))},
	{"JSON font glyphs", "a.fnt", "262144", file(`{"chars":[`, repeat(`{"id":1,"x":0,"y":0,"width":1,"height":1,"xadvance":1},`, 1_000_000), "{}]}")},
	{"XML font nesting", "a.fnt", "1000", file("<font>", repeat("<a>", 10_000_000))},
	{"atlas frames", "a.json", "131072", file(`{"meta":{"image":"a.png"},"frames":[`, counted(atlasFrame, 500_000), "{}]}")},
	{"atlas sheets", "a.json", "256", file(`{"textures":[`, counted(`{"image":"%d.png","frames":[{"filename":"%[1]d","frame":{"x":0,"y":0,"w":1,"h":1}}]},`, 100_000), "{}]}")},

	{"map pictures", "a.tmx", pixelLimit, file(mapStart, repeat(`<imagelayer><image trans="ff00ff"><data encoding="base64">`+wideGIF+`</data></image></imagelayer>`, 8), "</map>")},
	{"map cells", "a.tmx", "67108864", file(mapStart, `<layer width="30000" height="30000"><data encoding="base64" compression="zlib">`, zeroLayer, "</data></layer></map>")},
	{"map values", "a.tmx", "2097152", file(mapStart, "<objectgroup>", repeat("<object/>", 10_000_000), "</objectgroup></map>")},
	{"JSON map values", "a.tmj", "2097152", file(`{"type":"map","layers":[`, repeat("{},", 30_000_000), "{}]}")},
	{"world patterns", "a.world", "2097152", file(`{"patterns":[`, repeat(`{"regexp":"(a)(b)[a-z]{1000}"},`, 100_000), "{}]}")},
	{"map nesting", "a.tmx", "128", file(mapStart, repeat("<group>", 1_000_000))},
	{"XML attributes", "a.tmx", "10000", file("<map ", counted(`a%d="" `, 1_000_000), "/>")},
	{"glTF nesting", "a.gltf", "128", file(gltfStart, `"extras":`, repeat("[", 500_000))},
	{"glTF values", "a.gltf", "2097152", file(gltfStart, `"extras":[`, repeat("0,", 40_000_000), "0]}")},
	{"glTF nodes", "a.gltf", "2097152", file(gltfStart, `"nodes":[`, repeat("{},", 600_000), "{}]}")},
	{"glTF vertices", "a.gltf", "16777216", file(gltfStart, `"accessors":[{"componentType":5126,"type":"VEC3","count":1000000000}],"meshes":[{"primitives":[{"attributes":{"POSITION":0}}]}]}`)},
	{"glTF pictures", "a.gltf", "536870912", file(gltfStart, `"images":[`, repeat(`{"uri":"data:image/gif;base64,`+wideGIF+`"},`, 8), `{}],"textures":[`, counted(`{"source":%d},`, 8), "{}]}")},
	{"OBJ vertices", "a.obj", "16777216", file(repeat("v 0 0 0\n", 20_000_000))},
	{"OBJ indices", "a.obj", "536870912", file("v 0 0 0\nv 1 0 0\nv 0 1 0\n", repeat("f 1 2 3\n", 48_000_000))},
	{"OBJ parts", "a.obj", "2097152", file("v 0 0 0\nv 1 0 0\nv 0 1 0\n", counted("o %d\nf 1 2 3\n", 1_000_000))},
	{"OBJ corners", "a.obj", "67108864", file("v 0 0 0\nv 1 0 0\nv 0 1 0\nf", repeat(" 1 2 3", 10_000_000))},
	{"OBJ polygon steps", "a.obj", "67108864", file(spikyPolygon)},
}

// wideGIF is a valid picture of 11,000 by 11,000 pixels, in base64.
var wideGIF = base64.StdEncoding.EncodeToString([]byte("GIF89a" + little[uint16](11_000, 11_000) +
	"\x80\x00\x00\x00\x00\x00\x00\x00\x00,\x00\x00\x00\x00\x01\x00\x01\x00\x00\x02\x02\x44\x01\x00;"))

// A part of a file is text, or writes what would be too much to keep in memory.
type part = func(io.Writer)

func file(parts ...any) func(*testing.B, string, string) string {
	return func(b *testing.B, dir, path string) string {
		var content bytes.Buffer
		for _, p := range parts {
			if write, ok := p.(part); ok {
				write(&content)
			} else {
				content.WriteString(p.(string))
			}
		}
		must(b, os.WriteFile(filepath.Join(dir, path), content.Bytes(), 0o600))
		return ""
	}
}

func repeat(text string, n int) part {
	return func(w io.Writer) { _, _ = io.WriteString(w, strings.Repeat(text, n)) }
}

func numbered(n int, text func(int) string) part {
	return func(w io.Writer) {
		for i := range n {
			_, _ = io.WriteString(w, text(i))
		}
	}
}

func counted(format string, n int) part {
	return numbered(n, func(i int) string { return fmt.Sprintf(format, i) })
}

func little[T uint16 | uint32](numbers ...T) string {
	data, _ := binary.Append(nil, binary.LittleEndian, numbers)
	return string(data)
}

func pngOfSize(side uint32) string {
	header := binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32([]byte("IHDR"), side), side)
	header = append(header, 8, 6, 0, 0, 0)
	return "\x89PNG\r\n\x1a\n\x00\x00\x00\x0d" + string(binary.BigEndian.AppendUint32(header, crc32.ChecksumIEEE(header)))
}

// zeros writes as many mebibytes, or until w refuses.
func zeros(w io.Writer, mebibytes int) {
	block := make([]byte, 1<<20)
	for range mebibytes {
		if _, err := w.Write(block); err != nil {
			return
		}
	}
}

func zeroLayer(w io.Writer) {
	text := base64.NewEncoder(base64.StdEncoding, w)
	defer text.Close()
	packed := zlib.NewWriter(text)
	defer packed.Close()
	zeros(packed, 2048)
}

// spikyPolygon has ears so long and thin that each is compared with many corners.
func spikyPolygon(w io.Writer) {
	const corners = 260_000 // nearly as many as a face may have
	random := rand.New(rand.NewPCG(1, 2))
	for i := range corners {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / corners)
		radius := 1 + 9*random.Float64()
		_, _ = fmt.Fprintf(w, "v %.7f %.7f 0\n", radius*cos, radius*sin)
	}
	_, _ = io.WriteString(w, "f")
	numbered(corners, func(i int) string { return fmt.Sprint(" ", i+1) })(w)
}

func device(b *testing.B, dir, path string) string {
	must(b, os.Symlink("/dev/zero", filepath.Join(dir, path)))
	return ""
}

func sparseFile(b *testing.B, dir, path string) string {
	file()(b, dir, path)
	must(b, os.Truncate(filepath.Join(dir, path), 8<<30))
	return ""
}

// expandingZip makes an entry that expands to a gibibyte, whatever it declares.
func expandingZip(declared uint64) func(*testing.B, string, string) string {
	return func(b *testing.B, dir, path string) string {
		var packed bytes.Buffer
		deflater, err := flate.NewWriter(&packed, flate.BestSpeed)
		must(b, err)
		zeros(deflater, 1024)
		must(b, deflater.Close())
		file(func(w io.Writer) {
			archive := zip.NewWriter(w)
			entry, err := archive.CreateRaw(&zip.FileHeader{Name: path, Method: zip.Deflate, CompressedSize64: uint64(packed.Len()), UncompressedSize64: declared})
			must(b, err)
			_, err = packed.WriteTo(entry)
			must(b, err)
			must(b, archive.Close())
		})(b, dir, "a.zip")
		return filepath.Join(dir, "a.zip")
	}
}

func endlessServer(compressed bool) func(*testing.B, string, string) string {
	return func(b *testing.B, _, path string) string {
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			var body io.Writer = w
			if r.URL.Path != "/"+path {
				http.NotFound(w, r)
				return
			}
			if r.Method == http.MethodHead {
				return
			}
			if compressed {
				w.Header().Set("Content-Encoding", "gzip")
				body = gzip.NewWriter(w)
			}
			zeros(body, 1<<30)
		}))
		b.Cleanup(server.Close)
		return server.URL
	}
}

// includes makes a chain of shaders, each of which includes the next so many times.
func includes(depth, times int) func(*testing.B, string, string) string {
	return func(b *testing.B, dir, _ string) string {
		for i := range depth {
			file(repeat(fmt.Sprintf("#include \"%d.glsl\"\n", i+1), times))(b, dir, fmt.Sprint(i, ".glsl"))
		}
		return file("float x;\n")(b, dir, fmt.Sprint(depth, ".glsl"))
	}
}
