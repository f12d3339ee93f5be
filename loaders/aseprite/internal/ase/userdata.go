package ase

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"strconv"

	"github.com/larder-go/larder/datasource"
	"github.com/larder-go/larder/internal/quota"
	"github.com/larder-go/larder/internal/textenc"
)

// TextCost is how many of the values that [Read] spends a text counts as.
func TextCost(texts ...string) (values int64) {
	for _, text := range texts {
		values += int64(len(text) / 64)
	}
	return values
}

func (r *reader) externalFiles(f *fields) error {
	count := f.dword()
	if err := r.values.Spend(int64(count)); err != nil {
		return err
	}
	f.take(8)
	for ; count > 0 && !f.short; count-- {
		id := f.dword()
		f.take(8)
		r.extensions[id] = f.text()
	}
	return nil
}

func (r *reader) userData(f *fields) error {
	const text, color, properties = 1, 2, 4
	flags := f.dword()
	if len(r.owners) == 0 { // Aseprite writes one for every tile, most of them empty
		if flags != 0 && !r.lostUserData {
			r.lostUserData = true
			r.warn("user data of tiles, tilesets or unknown chunks was left out")
		}
		return nil
	}
	owner := r.owners[0]
	r.owners = r.owners[1:]
	if flags&text != 0 {
		owner.Text = f.text()
	}
	if flags&color != 0 {
		owner.Color = f.color()
	}
	if flags&properties == 0 {
		return nil
	}
	w := propertyWriter{fields: fields{rest: f.take(int64(f.dword()) - 4)}, values: r.values}
	switch w.maps(r.extensions); {
	case errors.Is(w.err, datasource.ErrTooLarge):
		return w.err
	case !w.ok():
		r.warn("properties that cannot be read were left out", "error", cmp.Or(w.err, errors.New("they end too soon")))
	default:
		owner.Properties = string(w.out)
	}
	return nil
}

// propertyWriter turns properties into JSON.
type propertyWriter struct {
	fields
	values *quota.Quota
	out    []byte
	err    error
}

const maxPropertyDepth = 128

func (w *propertyWriter) ok() bool { return w.err == nil && !w.short }

// maps writes the user's own properties as members, and each extension's as one more.
func (w *propertyWriter) maps(extensions map[uint32]string) {
	w.out = append(w.out, '{')
	for count := w.dword(); count > 0 && w.ok(); count-- {
		if id := w.dword(); id == 0 {
			w.members(0)
		} else {
			w.name(cmp.Or(extensions[id], strconv.FormatUint(uint64(id), 10)))
			w.value(typeMap, 0)
		}
	}
	w.out = append(w.out, '}')
}

func (w *propertyWriter) members(depth int) {
	for count := w.dword(); count > 0 && w.ok(); count-- {
		w.name(w.text())
		w.value(w.word(), depth)
	}
}

// next begins a member or an element.
func (w *propertyWriter) next(cost int64) {
	if last := w.out[len(w.out)-1]; last != '{' && last != '[' {
		w.out = append(w.out, ',')
	}
	w.err = cmp.Or(w.err, w.values.Spend(cost))
}

func (w *propertyWriter) name(name string) {
	w.next(1 + TextCost(name))
	w.plain(name)
	w.out = append(w.out, ':')
}

// plain writes a string, a number or a bool. JSON has no word for NaN or infinity, which become null.
func (w *propertyWriter) plain(v any) {
	text, err := json.Marshal(v)
	if err != nil {
		text = []byte("null")
	}
	w.out = append(w.out, text...)
}

// The types of a property. Those between typeBool and typeFixed are integers of 1, 2, 4 and 8 bytes, signed and unsigned in turn.
const (
	typeBool  = 1
	typeFixed = 9 + iota
	typeFloat
	typeDouble
	typeString
	typePoint
	typeSize
	typeRectangle
	typeVector
	typeMap
	typeUUID
)

func (w *propertyWriter) value(kind, depth int) {
	if depth > maxPropertyDepth {
		w.err = cmp.Or(w.err, fmt.Errorf("properties: %w", textenc.TooDeep(maxPropertyDepth)))
		return
	}
	switch kind {
	case typeBool:
		w.plain(w.byte() != 0)
	case 2, 4, 6, 8:
		w.plain(w.signed(1 << (kind/2 - 1)))
	case 3, 5, 7, 9:
		w.plain(w.unsigned(1 << (kind/2 - 1)))
	case typeFixed:
		w.plain(float64(w.signed(4)) / (1 << 16))
	case typeFloat:
		w.plain(math.Float32frombits(w.dword()))
	case typeDouble:
		w.plain(math.Float64frombits(w.unsigned(8)))
	case typeString:
		w.plain(w.text())
	case typePoint:
		w.out = fmt.Appendf(w.out, `{"x":%d,"y":%d}`, w.signed(4), w.signed(4))
	case typeSize:
		w.out = fmt.Appendf(w.out, `{"w":%d,"h":%d}`, w.signed(4), w.signed(4))
	case typeRectangle:
		w.out = fmt.Appendf(w.out, `{"x":%d,"y":%d,"w":%d,"h":%d}`, w.signed(4), w.signed(4), w.signed(4), w.signed(4))
	case typeVector:
		w.vector(depth + 1)
	case typeMap:
		w.out = append(w.out, '{')
		w.members(depth + 1)
		w.out = append(w.out, '}')
	case typeUUID:
		w.out = fmt.Appendf(w.out, `"%x-%x-%x-%x-%x"`, w.take(4), w.take(2), w.take(2), w.take(2), w.take(6))
	default:
		w.err = cmp.Or(w.err, fmt.Errorf("the type %d is unknown", kind))
	}
}

func (w *propertyWriter) vector(depth int) {
	w.out = append(w.out, '[')
	for count, shared := w.dword(), w.word(); count > 0 && w.ok(); count-- {
		kind := shared
		if kind == 0 { // each element has its own
			kind = w.word()
		}
		w.next(1)
		w.value(kind, depth)
	}
	w.out = append(w.out, ']')
}
