package lie

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// SO3FromMatrix returns the rotation nearest to a matrix, given by rows, that is off by
// no more than rounding. A scale, a shear or a reflection is an error.
func SO3FromMatrix(m [3][3]float64) (SO3, error) {
	x, y, z := vec(m[0][:]), vec(m[1][:]), vec(m[2][:])
	deviation := max(
		math.Abs(r3.Norm2(x)-1), math.Abs(r3.Norm2(y)-1), math.Abs(r3.Norm2(z)-1),
		math.Abs(r3.Dot(x, y)), math.Abs(r3.Dot(y, z)), math.Abs(r3.Dot(z, x)))
	if !(deviation <= roundingAllowance) {
		return SO3{}, fmt.Errorf("the matrix is not a rotation: it scales or shears (R·Rᵀ is %.3g off the identity)", deviation)
	}
	if r3.Dot(x, r3.Cross(y, z)) < 0 {
		return SO3{}, errors.New("the matrix is not a rotation: it is a reflection (its determinant is negative)")
	}
	// Averaging a matrix with its inverse transpose converges quadratically to its polar factor.
	for ; deviation > 1e-15; deviation *= 3 * deviation {
		half := 0.5 / r3.Dot(x, r3.Cross(y, z))
		x, y, z = combine(0.5, x, half, r3.Cross(y, z)), combine(0.5, y, half, r3.Cross(z, x)), combine(0.5, z, half, r3.Cross(x, y))
	}
	// Each row of this matrix is a multiple of the quaternion.
	return dominantRow([4][4]float64{
		{1 + x.X - y.Y - z.Z, x.Y + y.X, x.Z + z.X, z.Y - y.Z},
		{x.Y + y.X, 1 - x.X + y.Y - z.Z, y.Z + z.Y, x.Z - z.X},
		{x.Z + z.X, y.Z + z.Y, 1 - x.X - y.Y + z.Z, y.X - x.Y},
		{z.Y - y.Z, x.Z - z.X, y.X - x.Y, 1 + x.X + y.Y + z.Z},
	}), nil
}

// dominantRow recovers q from a multiple of q·qᵀ, by way of the row that rounding harms least.
func dominantRow(outer [4][4]float64) SO3 {
	best := 0
	for i := range outer {
		if outer[i][i] > outer[best][best] {
			best = i
		}
	}
	g := SO3{vec(outer[best][:]), outer[best][3]}
	return g.scaled(1 / math.Sqrt(g.dot(g)))
}

// Matrix returns the rotation matrix, by rows.
func (g SO3) Matrix() [3][3]float64 {
	x, y, z, w := g.v.X, g.v.Y, g.v.Z, g.w
	return [3][3]float64{
		{1 - 2*(y*y+z*z), 2 * (x*y - z*w), 2 * (x*z + y*w)},
		{2 * (x*y + z*w), 1 - 2*(x*x+z*z), 2 * (y*z - x*w)},
		{2 * (x*z - y*w), 2 * (y*z + x*w), 1 - 2*(x*x+y*y)},
	}
}

// SE3FromMatrix returns the motion of a homogeneous matrix, given by rows. Its rotation
// is read as by SO3FromMatrix.
func SE3FromMatrix(m [4][4]float64) (SE3, error) {
	if last := m[3]; !(r3.Norm(vec(last[:]))+math.Abs(last[3]-1) <= 1e-6) {
		return SE3{}, fmt.Errorf("the last row of the matrix is %v, but a rigid motion's is [0 0 0 1]; is the matrix transposed?", last)
	}
	rotation, err := SO3FromMatrix([3][3]float64{[3]float64(m[0][:]), [3]float64(m[1][:]), [3]float64(m[2][:])})
	if err != nil {
		return SE3{}, err
	}
	g := SE3{rotation, r3.Vec{X: m[0][3], Y: m[1][3], Z: m[2][3]}}
	return g, g.Validate()
}

// Matrix returns the homogeneous matrix, by rows.
func (g SE3) Matrix() [4][4]float64 {
	r := g.r.Matrix()
	return [4][4]float64{
		{r[0][0], r[0][1], r[0][2], g.x.X},
		{r[1][0], r[1][1], r[1][2], g.x.Y},
		{r[2][0], r[2][1], r[2][2], g.x.Z},
		{0, 0, 0, 1},
	}
}

func vec(s []float64) r3.Vec { return r3.Vec{Z: s[2], Y: s[1], X: s[0]} }

func putVec(dst []float64, v r3.Vec) { dst[2], dst[1], dst[0] = v.Z, v.Y, v.X }

// combine returns a·u + b·v.
func combine(a float64, u r3.Vec, b float64, v r3.Vec) r3.Vec {
	return r3.Vec{X: a*u.X + b*v.X, Y: a*u.Y + b*v.Y, Z: a*u.Z + b*v.Z}
}

// addScaled returns u + b·v.
func addScaled(u r3.Vec, b float64, v r3.Vec) r3.Vec {
	return r3.Vec{X: u.X + b*v.X, Y: u.Y + b*v.Y, Z: u.Z + b*v.Z}
}
