package models

import "math"

// Matrix is a 4×4 transform, stored column by column as glTF and OpenGL do.
type Matrix [16]float32

var identity = Matrix{0: 1, 5: 1, 10: 1, 15: 1}

// Mul returns the transform that applies n and then m.
func (m Matrix) Mul(n Matrix) Matrix {
	var out Matrix
	for column := 0; column < 16; column += 4 {
		for row := range 4 {
			out[column+row] = m[row]*n[column] + m[4+row]*n[column+1] + m[8+row]*n[column+2] + m[12+row]*n[column+3]
		}
	}
	return out
}

// Apply returns where m takes a point.
func (m Matrix) Apply(p [3]float32) [3]float32 {
	var out [3]float32
	for row := range out {
		out[row] = m[row]*p[0] + m[4+row]*p[1] + m[8+row]*p[2] + m[12+row]
	}
	return out
}

// Compose returns the transform that scales, then turns by a unit quaternion, then moves.
func Compose(translation [3]float32, rotation [4]float32, scale [3]float32) Matrix {
	x, y, z, w := rotation[0], rotation[1], rotation[2], rotation[3]
	sx, sy, sz := scale[0], scale[1], scale[2]
	return Matrix{
		(1 - 2*(y*y+z*z)) * sx, 2 * (x*y + z*w) * sx, 2 * (x*z - y*w) * sx, 0,
		2 * (x*y - z*w) * sy, (1 - 2*(x*x+z*z)) * sy, 2 * (y*z + x*w) * sy, 0,
		2 * (x*z + y*w) * sz, 2 * (y*z - x*w) * sz, (1 - 2*(x*x+y*y)) * sz, 0,
		translation[0], translation[1], translation[2], 1,
	}
}

// decompose undoes [Compose]. A mirror becomes a negative scale along X.
func (m Matrix) decompose() (translation [3]float32, rotation [4]float32, scale [3]float32) {
	var axes [3]vector
	for i := range axes {
		axis := toVector([3]float32(m[4*i:]))
		scale[i], axes[i] = float32(axis.length()), toVector(axis.unit())
	}
	restoreFlatAxes(&axes)
	if axes[0].cross(axes[1]).dot(axes[2]) < 0 {
		scale[0], axes[0] = -scale[0], vector{}.minus(axes[0])
	}
	x, y, z := axes[0], axes[1], axes[2]
	// Each row is the quaternion times four times one of its own components.
	// The one with the largest such component loses the least precision.
	rows := [4][4]float64{
		{1 + x[0] - y[1] - z[2], x[1] + y[0], x[2] + z[0], y[2] - z[1]},
		{x[1] + y[0], 1 - x[0] + y[1] - z[2], y[2] + z[1], z[0] - x[2]},
		{x[2] + z[0], y[2] + z[1], 1 - x[0] - y[1] + z[2], x[1] - y[0]},
		{y[2] - z[1], z[0] - x[2], x[1] - y[0], 1 + x[0] + y[1] + z[2]},
	}
	best := 3
	for i := range 3 {
		if rows[i][i] > rows[best][best] {
			best = i
		}
	}
	q := rows[best]
	length := math.Sqrt(q[0]*q[0] + q[1]*q[1] + q[2]*q[2] + q[3]*q[3])
	for i := range q {
		rotation[i] = float32(q[i] / length)
	}
	return [3]float32(m[12:]), rotation, scale
}

// restoreFlatAxes gives each axis that was scaled to nothing a direction at right angles to the others.
func restoreFlatAxes(axes *[3]vector) {
	if *axes == [3]vector{} {
		axes[0] = vector{1, 0, 0}
	}
	for range 2 { // the first of two flat axes may have to wait for the second
		for i := range axes {
			next, last := axes[(i+1)%3], axes[(i+2)%3]
			if axes[i] != (vector{}) || last == (vector{}) {
				continue
			}
			// Where the others leave it open, an axis of the parent decides.
			for j := 0; j < 2 && next.cross(last).length() < 1e-3; j++ {
				next = vector{}
				next[(i+1+j)%3] = 1
			}
			axes[i] = toVector(next.cross(last).unit())
		}
	}
}

// vector has the precision to subtract and multiply float32 positions.
type vector [3]float64

func toVector(p [3]float32) vector { return vector{float64(p[0]), float64(p[1]), float64(p[2])} }

func (a vector) plus(b vector) vector  { return vector{a[0] + b[0], a[1] + b[1], a[2] + b[2]} }
func (a vector) minus(b vector) vector { return vector{a[0] - b[0], a[1] - b[1], a[2] - b[2]} }
func (a vector) dot(b vector) float64  { return a[0]*b[0] + a[1]*b[1] + a[2]*b[2] }
func (a vector) length() float64       { return math.Sqrt(a.dot(a)) }

func (a vector) cross(b vector) vector {
	return vector{a[1]*b[2] - a[2]*b[1], a[2]*b[0] - a[0]*b[2], a[0]*b[1] - a[1]*b[0]}
}

// unit returns a at length 1, or zero if it has no direction.
func (a vector) unit() [3]float32 {
	length := a.length()
	if length == 0 {
		return [3]float32{}
	}
	return [3]float32{float32(a[0] / length), float32(a[1] / length), float32(a[2] / length)}
}
