package synthetic

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// The bones are those of a right knee in millimetres: x lateral, y anterior, z superior, with
// the joint at z = 0. Each is a blend of ellipsoids on a flaring shaft, given as an approximate
// signed distance. They are drawn freehand to textbook proportions, and come from no scan.

func femurDistance(p r3.Vec) float64 {
	flare := math.Exp(-max(p.Z-32, 0) / 26)
	d := max(tube(p, 2+0.1*(p.Z-30), 8-4*flare, 15+20*flare, 13.5+8*flare), 28-p.Z)
	d = blend(d, ellipsoid(p, -24, -8, 21, 13, 25, 21), 6) // medial condyle
	d = blend(d, ellipsoid(p, 22, -6, 21, 14, 26, 21), 6)  // lateral condyle
	d = blend(d, ellipsoid(p, 17, 17, 25, 11, 16, 19), 7)  // lateral ridge of the trochlea
	d = blend(d, ellipsoid(p, -13, 11, 20, 12, 15, 16), 7) // medial ridge
	d = blend(d, ellipsoid(p, 1, 7, 24, 16, 17, 17), 5)    // groove
	d = blend(d, ellipsoid(p, -33, -6, 31, 8, 12, 11), 6)  // epicondyles
	d = blend(d, ellipsoid(p, 31, -5, 27, 7, 11, 9), 6)
	return -blend(-d, ellipsoid(p, -1, -25, 8, 8, 19, 22), 7) // intercondylar notch
}

func tibiaDistance(p r3.Vec) float64 {
	flare := math.Exp(-max(-p.Z-14, 0) / 20)
	d := tube(p, 1+2*(1-flare), 6-8*flare, 13+17*flare, 13+6*flare)
	d = blend(d, ellipsoid(p, -18, -5, -7, 19, 25, 17), 7) // medial condyle
	d = blend(d, ellipsoid(p, 19, -5, -7, 18, 21, 14), 7)  // lateral condyle
	d = blend(d, ellipsoid(p, 25, -15, -16, 9, 9, 8), 6)   // facet of the fibula
	d = blend(d, ellipsoid(p, 9, 16, -30, 10, 10, 20), 10) // tuberosity
	d = -blend(-d, -p.Z, 4)                                // plateau
	d = blend(d, ellipsoid(p, -1, -7, -1, 6, 8, 6), 5)     // intercondylar eminence
	return -blend(-d, ellipsoid(p, 0, -30, -2, 8, 9, 14), 5)
}

func ellipsoid(p r3.Vec, x, y, z, radiusX, radiusY, radiusZ float64) float64 {
	u := r3.Vec{X: (p.X - x) / radiusX, Y: (p.Y - y) / radiusY, Z: (p.Z - z) / radiusZ}
	level := math.Sqrt(r3.Norm2(u))
	slope := math.Sqrt(r3.Norm2(r3.Vec{X: u.X / radiusX, Y: u.Y / radiusY, Z: u.Z / radiusZ}))
	return level * (level - 1) / max(slope, 1e-9)
}

// tube is an elliptic cylinder along z.
func tube(p r3.Vec, x, y, radiusX, radiusY float64) float64 {
	return ellipsoid(p, x, y, p.Z, radiusX, radiusY, 1)
}

// blend is a minimum whose crease is rounded over the given width.
func blend(a, b, width float64) float64 {
	overlap := max(width-math.Abs(a-b), 0) / width
	return min(a, b) - overlap*overlap*width/4
}
