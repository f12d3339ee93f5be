package aseprite

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"image"
	"strings"
	"testing"

	"github.com/larder-go/larder/assets"
	"github.com/larder-go/larder/internal/testkit/leakcheck"
	"github.com/larder-go/larder/loaders/atlas"
	"github.com/larder-go/larder/loaders/internal/fixture"
)

func TestMain(m *testing.M) { leakcheck.Main(m) }

// text is a string with its length before it.
type text string

// pack writes an int as 16 bits, and other values as they are.
func pack(values ...any) string {
	var out []byte
	for _, v := range values {
		switch v := v.(type) {
		case text:
			out = append(out, pack(len(v), string(v))...)
		case string:
			out = append(out, v...)
		case int:
			out = binary.LittleEndian.AppendUint16(out, uint16(v))
		default:
			out, _ = binary.Append(out, binary.LittleEndian, v)
		}
	}
	return string(out)
}

func deflated(content string) string {
	var out bytes.Buffer
	w := zlib.NewWriter(&out)
	_, _ = w.Write([]byte(content))
	_ = w.Close()
	return out.String()
}

// header describes a sprite; its zero value has 32 bits a pixel.
type header struct {
	width, height, depth int
	composeGroups        bool
}

func (h header) file(frames ...string) string {
	flags := uint32(1)
	if h.composeGroups {
		flags |= 2
	}
	if h.depth == 0 {
		h.depth = 32
	}
	return pack(uint32(0), 0xa5e0, len(frames), h.width, h.height, h.depth, flags, 70, [108]byte{}, strings.Join(frames, ""))
}

func frame(duration int, chunks ...string) string {
	body := strings.Join(chunks, "")
	return pack(uint32(16+len(body)), 0xf1fa, len(chunks), duration, 0, uint32(len(chunks)), body)
}

func chunk(kind int, values ...any) string {
	body := pack(values...)
	return pack(uint32(6+len(body)), kind, body)
}

// A layer is visible and opaque unless it says otherwise.
type layer struct {
	name              text
	kind, depth, mode int
	flags             int // with 1 for hidden
	fade              byte
}

const hidden, background, referenceOnly, group, tilemap, multiply = 1, 8, 64, 1, 2, 1

func (l layer) chunk() string {
	return chunk(0x2004, l.flags^hidden, l.kind, l.depth, 0, 0, l.mode, 255-l.fade, [3]byte{}, l.name, uint32(0))
}

type cel struct {
	layer, x, z int
	fade        byte
}

func (c cel) of(kind int, values ...any) string {
	return chunk(0x2005, c.layer, c.x, 0, 255-c.fade, kind, c.z, [5]byte{}, pack(values...))
}

// showing is a cel of one row, with a letter for each pixel.
func (c cel) showing(letters string) string {
	return c.of(2, len(letters), 1, deflated(colors(letters)))
}

func (c cel) linkedTo(frame int) string { return c.of(1, frame) }

var palette = []string{".", "\x00\x00\x00\x00", "r", "\xff\x00\x00\xff", "g", "\x00\xff\x00\xff", "b", "\x00\x00\xff\xff", "w", "\xff\xff\xff\xff", "k", "\x00\x00\x00\xff"}

func colors(letters string) string { return strings.NewReplacer(palette...).Replace(letters) }

// letters undoes colors, with "?" for any other.
func letters(m *image.RGBA) (out string) {
	for i := 0; i < len(m.Pix); i += 4 {
		letter := "?"
		for j := 0; j < len(palette); j += 2 {
			if palette[j+1] == string(m.Pix[i:i+4]) {
				letter = palette[j]
			}
		}
		out += letter
	}
	return out
}

func with(t testing.TB, file string) *fixture.Env {
	t.Helper()
	return fixture.New(t, fixture.Files{"hero.ase": file}, Module())
}

// drawn returns the letters of each frame, with a space between frames.
func drawn(env *fixture.Env, params Params) string {
	a := fixture.Load[*atlas.Atlas](env, "hero.ase", assets.With(params))
	var frames []string
	for _, f := range a.Frames {
		frames = append(frames, letters(a.Image(f)))
	}
	return strings.Join(frames, " ")
}
