package models

import (
	"encoding/binary"
	"math"
	"slices"
	"strings"
	"unsafe"
)

// The component types.
const (
	typeInt8    whole = 5120
	typeUint8   whole = 5121
	typeInt16   whole = 5122
	typeUint16  whole = 5123
	typeUint32  whole = 5125
	typeFloat32 whole = 5126
)

var (
	componentSizes = map[whole]int{typeInt8: 1, typeUint8: 1, typeInt16: 2, typeUint16: 2, typeUint32: 4, typeFloat32: 4}
	accessorWidths = map[string]int{"SCALAR": 1, "VEC2": 2, "VEC3": 3, "VEC4": 4, "MAT2": 4, "MAT3": 9, "MAT4": 16}
	// normalizers are the stored values that stand for 1.
	normalizers = map[whole]float32{typeInt8: math.MaxInt8, typeUint8: math.MaxUint8, typeInt16: math.MaxInt16, typeUint16: math.MaxUint16, typeUint32: math.MaxUint32}
)

func isUnsigned(componentType whole) bool {
	return componentType == typeUint8 || componentType == typeUint16 || componentType == typeUint32
}

func component[T float32 | uint32 | uint16](data []byte, componentType whole) T {
	switch componentType {
	case typeInt8:
		return T(int8(data[0]))
	case typeUint8:
		return T(data[0])
	case typeInt16:
		return T(int16(binary.LittleEndian.Uint16(data)))
	case typeUint16:
		return T(binary.LittleEndian.Uint16(data))
	case typeUint32:
		return T(binary.LittleEndian.Uint32(data))
	}
	return T(math.Float32frombits(binary.LittleEndian.Uint32(data)))
}

// componentOffsets returns where each component lies in an element, and the
// element's size. A matrix's columns start at multiples of four bytes.
func componentOffsets(a *gltfAccessor) (offsets []int, size int) {
	width, step := accessorWidths[a.Type], componentSizes[a.ComponentType]
	rows := 0
	if strings.HasPrefix(a.Type, "MAT") {
		rows = int(a.Type[3] - '0')
	}
	for i := range width {
		offsets = append(offsets, size)
		if size += step; rows > 0 && (i+1)%rows == 0 {
			size = (size + 3) &^ 3
		}
	}
	return offsets, size
}

// elements returns the bytes of count elements, each needing the first used of its size, and their stride.
func (r *gltfReader) elements(span gltfSpan, count whole, used, size int) ([]byte, int) {
	data, stride := r.view(span.BufferView)
	if stride == 0 {
		stride = int64(size)
	}
	end := int64(span.ByteOffset) + (int64(count)-1)*stride + int64(used)
	switch {
	case stride < int64(used):
		r.fail("its elements have %d bytes, but its buffer view's stride is %d", used, stride)
	case count > 0 && end > int64(len(data)):
		r.fail("it ends at byte %d of a buffer view of %d", end, len(data))
	}
	if r.err != nil || count == 0 {
		return nil, 0
	}
	return data[span.ByteOffset:end], int(stride)
}

// decode reads an accessor of one of the types, giving each element at least minWidth numbers.
func decode[T float32 | uint32 | uint16](r *gltfReader, ref *reference, minWidth int, types ...string) (out []T) {
	index := r.required("accessor", ref, len(r.file.Accessors))
	r.within("accessor", index, func() {
		a := &r.file.Accessors[index]
		_, wantFloats := any(out).([]float32)
		switch step := componentSizes[a.ComponentType]; {
		case accessorWidths[a.Type] == 0 || len(types) > 0 && !slices.Contains(types, a.Type):
			r.fail("its type is %.20q, which does not suit this use", a.Type)
			return
		case step == 0 || !wantFloats && (!isUnsigned(a.ComponentType) || step > int(unsafe.Sizeof(out[0]))):
			r.fail("its componentType is %d, which does not suit this use", a.ComponentType)
			return
		}
		offsets, size := componentOffsets(a)
		used, width := offsets[len(offsets)-1]+componentSizes[a.ComponentType], max(minWidth, len(offsets))
		var data []byte
		var stride int
		if r.given("buffer view", a.BufferView) {
			data, stride = r.elements(a.gltfSpan, a.Count, used, size)
		}
		if !r.ok(r.bytes.Spend(int64(a.Count) * int64(width) * int64(unsafe.Sizeof(out[0])))) {
			return
		}
		out = make([]T, int(a.Count)*width)
		put := func(i int, element []byte) {
			for j, offset := range offsets {
				out[i*width+j] = component[T](element[offset:], a.ComponentType)
			}
		}
		for i := 0; data != nil && i < int(a.Count); i++ {
			put(i, data[i*stride:])
		}
		if a.Sparse != nil {
			r.substitute(a, used, size, put)
		}
	})
	if r.err != nil {
		return nil
	}
	return out
}

// substitute puts a sparse accessor's own elements in their places.
func (r *gltfReader) substitute(a *gltfAccessor, used, size int, put func(int, []byte)) {
	s := a.Sparse
	if !isUnsigned(s.Indices.ComponentType) || s.Count > a.Count {
		r.fail("its sparse part has %d indices of componentType %d, for %d elements", s.Count, s.Indices.ComponentType, a.Count)
		return
	}
	indexSize := componentSizes[s.Indices.ComponentType]
	indices, indexStride := r.elements(s.Indices.gltfSpan, s.Count, indexSize, indexSize)
	values, valueStride := r.elements(s.Values, s.Count, used, size)
	for i := 0; r.err == nil && i < int(s.Count); i++ {
		at := whole(component[uint32](indices[i*indexStride:], s.Indices.ComponentType))
		if at >= a.Count {
			r.fail("its sparse index %d is past its %d elements", at, a.Count)
			return
		}
		put(int(at), values[i*valueStride:])
	}
}

// A reading is how to make an accessor's values suit their use.
type reading struct {
	// minWidth is how many numbers each element gets at least. The last is padding if the file lacks it.
	minWidth int
	padding  float32
	// fractions says that integers can only be meant as normalised.
	fractions bool
}

// floatsKey is one way to read one accessor.
type floatsKey struct {
	accessor reference
	types    string
	reading
}

// numbers reads an accessor of one of the types, or of any if none is given.
func (r *gltfReader) numbers(ref *reference, types ...string) []float32 {
	return r.numbersAs(reading{}, ref, types...)
}

// colors reads RGB or RGBA as RGBA.
func (r *gltfReader) colors(ref *reference, alpha float32) [][4]float32 {
	return grouped[[4]float32](r.numbersAs(reading{4, alpha, true}, ref, "VEC3", "VEC4"))
}

// fractions reads weights or quaternions.
func (r *gltfReader) fractions(ref *reference) []float32 {
	return r.numbersAs(reading{fractions: true}, ref, "VEC4")
}

func (r *gltfReader) numbersAs(how reading, ref *reference, types ...string) []float32 {
	key := floatsKey{or(ref, None), strings.Join(types, ""), how}
	if out, ok := r.floats[key]; ok {
		return out
	}
	out := decode[float32](r, ref, how.minWidth, types...)
	if r.err != nil {
		return nil
	}
	a := &r.file.Accessors[*ref]
	one, normalized := normalizers[a.ComponentType], a.Normalized
	if one != 0 && !normalized && how.fractions && slices.ContainsFunc(out, func(v float32) bool { return v > 1 || v < -1 }) {
		normalized = true
		r.note("integer colours, weights or rotations are not marked as normalized, and were read as if they were", "accessor", int(*ref))
	}
	if one != 0 && normalized {
		for i, v := range out {
			out[i] = max(v/one, -1)
		}
	}
	if accessorWidths[a.Type] < how.minWidth {
		for i := how.minWidth - 1; i < len(out); i += how.minWidth {
			out[i] = how.padding
		}
	}
	r.floats[key] = out
	return out
}

// grouped views numbers as arrays of them, without a copy. V must be an array of T.
func grouped[V [2]float32 | [3]float32 | [4]float32 | Matrix | [4]uint16, T float32 | uint16](numbers []T) []V {
	var v V
	if len(numbers) < len(v) {
		return nil
	}
	return unsafe.Slice((*V)(unsafe.Pointer(&numbers[0])), len(numbers)/len(v))
}
