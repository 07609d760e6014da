package lie

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

const (
	// roundingAllowance is how far a quaternion's norm, or an entry of RᵀR, may be off
	// and still count as a rotation that was printed with few decimals.
	roundingAllowance = 0.01
	// unitAllowance is the error in a squared norm that is left alone, so that stored
	// quaternions come back bit for bit.
	unitAllowance = 1e-14
)

// SO3 is a rotation of space.
type SO3 struct {
	v r3.Vec // The vector part of a unit quaternion of either sign.
	w float64
}

// IdentitySO3 returns the rotation by no angle.
func IdentitySO3() SO3 { return SO3{w: 1} }

// NewSO3 returns the rotation of a unit quaternion, scalar last. A norm within 1% of
// one is taken for rounding; any other is an error, as it usually means wrong columns.
func NewSO3(qx, qy, qz, qw float64) (SO3, error) {
	g := SO3{r3.Vec{X: qx, Y: qy, Z: qz}, qw}
	if g.isUnit() {
		return g, nil
	}
	norm := math.Sqrt(g.dot(g))
	if !(math.Abs(norm-1) <= roundingAllowance) {
		return SO3{}, fmt.Errorf("the quaternion (%g, %g, %g, %g) has norm %.4g, but a rotation's has norm 1", qx, qy, qz, qw, norm)
	}
	return g.scaled(1 / norm), nil
}

// ExpSO3 returns the rotation about a vector by its length in radians.
func ExpSO3(rotationVector r3.Vec) SO3 {
	axis, angle := direction(rotationVector)
	sin, cos := math.Sincos(angle / 2)
	return SO3{r3.Scale(sin, axis), cos}
}

// Log returns the rotation vector, whose length is at most π.
func (g SO3) Log() r3.Vec {
	g = g.canonical()
	scale, _ := logCoefficients(r3.Norm2(g.v), g.w)
	return r3.Scale(scale, g.v)
}

// Compose returns g·h: first h, then g.
func (g SO3) Compose(h SO3) SO3 {
	product := g.times(h)
	// One Newton step towards norm 1 keeps long products from drifting.
	return product.scaled((3 - product.dot(product)) / 2)
}

// Inverse returns g⁻¹.
func (g SO3) Inverse() SO3 { return SO3{r3.Scale(-1, g.v), g.w} }

// Between returns g⁻¹·h.
func (g SO3) Between(h SO3) SO3 { return g.Inverse().Compose(h) }

// Apply rotates a point.
func (g SO3) Apply(p r3.Vec) r3.Vec {
	t := r3.Scale(2, r3.Cross(g.v, p))
	return r3.Add(r3.Add(p, r3.Scale(g.w, t)), r3.Cross(g.v, t))
}

// Angle returns the angle of rotation, from 0 to π.
func (g SO3) Angle() float64 { return 2 * math.Atan2(r3.Norm(g.v), math.Abs(g.w)) }

// Quaternion returns the unit quaternion that has qw ≥ 0.
func (g SO3) Quaternion() (qx, qy, qz, qw float64) {
	g = g.canonical()
	// Adding zero turns −0 into 0, so that equal rotations have equal bytes.
	return g.v.X + 0, g.v.Y + 0, g.v.Z + 0, g.w + 0
}

// canonical picks one of q and −q: the one whose first non-zero of w, x, y, z is positive.
func (g SO3) canonical() SO3 {
	if g.w > 0 {
		return g
	}
	for _, c := range [...]float64{g.w, g.v.X, g.v.Y, g.v.Z} {
		if c != 0 {
			return g.scaled(math.Copysign(1, c))
		}
	}
	return g
}

func (g SO3) times(h SO3) SO3 {
	return SO3{
		v: r3.Vec{
			X: g.w*h.v.X + h.w*g.v.X + (g.v.Y*h.v.Z - g.v.Z*h.v.Y),
			Y: g.w*h.v.Y + h.w*g.v.Y + (g.v.Z*h.v.X - g.v.X*h.v.Z),
			Z: g.w*h.v.Z + h.w*g.v.Z + (g.v.X*h.v.Y - g.v.Y*h.v.X),
		},
		w: g.w*h.w - r3.Dot(g.v, h.v),
	}
}

func (g SO3) scaled(factor float64) SO3 { return SO3{r3.Scale(factor, g.v), factor * g.w} }
func (g SO3) dot(h SO3) float64         { return r3.Dot(g.v, h.v) + g.w*h.w }
func (g SO3) isUnit() bool              { return math.Abs(g.dot(g)-1) <= unitAllowance }

// direction splits a vector into a unit vector and a length. What is too short to
// divide by has the direction zero.
func direction(v r3.Vec) (r3.Vec, float64) {
	length := math.Sqrt(r3.Norm2(v))
	if length < 1e-150 || length > 1e150 {
		// The square may have left the range of float64.
		if length = r3.Norm(v); length < 1e-300 {
			return r3.Vec{}, 0
		}
	}
	return r3.Scale(1/length, v), length
}
