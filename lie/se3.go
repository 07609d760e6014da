package lie

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// SE3 is a rigid motion of space: p ↦ R·p + x.
type SE3 struct {
	r SO3
	x r3.Vec
}

// Twist is a velocity in SE(3): [wx, wy, wz, vx, vy, vz], rotation first, in radians.
type Twist [6]float64

// IdentitySE3 returns the motion that moves nothing.
func IdentitySE3() SE3 { return SE3{r: IdentitySO3()} }

// NewSE3 returns the motion that rotates, then translates.
func NewSE3(rotation SO3, translation r3.Vec) SE3 { return SE3{rotation, translation} }

// ExpSE3 returns the screw motion that follows a twist for unit time.
func ExpSE3(twist Twist) SE3 { return se3Group{}.Exp(twist[:]) }

// Log returns the twist whose exponential is g and which turns by at most π.
func (g SE3) Log() Twist {
	var twist Twist
	g.r = g.r.canonical()
	_, _ = se3Group{}.Residuals(twist[:], []SE3{IdentitySE3()}, []uint16{0}, []SE3{g}) // It never fails.
	return twist
}

// Compose returns g·h: first h, then g.
func (g SE3) Compose(h SE3) SE3 { return SE3{g.r.Compose(h.r), g.Apply(h.x)} }

// Inverse returns g⁻¹.
func (g SE3) Inverse() SE3 {
	back := g.r.Inverse()
	return SE3{back, back.Apply(r3.Scale(-1, g.x))}
}

// Between returns g⁻¹·h. It subtracts before it rotates, so it loses nothing far from the origin.
func (g SE3) Between(h SE3) SE3 {
	return SE3{g.r.Between(h.r), g.r.Inverse().Apply(r3.Sub(h.x, g.x))}
}

// Apply moves a point.
func (g SE3) Apply(p r3.Vec) r3.Vec { return r3.Add(g.r.Apply(p), g.x) }

// Rotation returns R.
func (g SE3) Rotation() SO3 { return g.r }

// Translation returns x, where the origin goes.
func (g SE3) Translation() r3.Vec { return g.x }

// Angle returns the angle of rotation, from 0 to π.
func (g SE3) Angle() float64 { return g.r.Angle() }

// Screw is a motion as a turn about a line and a slide along it.
type Screw struct {
	Axis  r3.Vec  // A unit vector; zero for the identity.
	Point r3.Vec  // The line's point nearest the origin.
	Angle float64 // From 0 to π, right-handed about Axis.
	Slide float64 // Along Axis.
}

// Screw returns g's screw. Below 1e-12 rad the line would be rounding noise, and g counts
// as a slide along a line through the origin.
func (g SE3) Screw() Screw {
	axis, angle := direction(g.r.Log())
	if angle < 1e-12 {
		axis, slide := direction(g.x)
		return Screw{Axis: axis, Slide: slide}
	}
	slide := r3.Dot(axis, g.x)
	point := combine(0.5, addScaled(g.x, -slide, axis), 0.5/math.Tan(angle/2), r3.Cross(axis, g.x))
	return Screw{Axis: axis, Point: point, Angle: angle, Slide: slide}
}
