package frames

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/liesql/liesql/ingest/internal/surface"
)

// anatomy is what the shape of a knee tells without a template.
type anatomy struct {
	// frames put each bone's origin at the centre of its part near the joint. They share
	// their axes: x lateral, y anterior and z superior, if this is a right knee.
	frames [2]similarity
	shafts [2]r3.Vec // unit vectors from the joint along each bone
	width  float64   // standard deviation of the parts along x
	// roundness is how much further the femur's joint surface strays from a plane than the
	// tibia's: near 2, or near ½ if the two are swapped.
	roundness float64
	// flexion is how far the femur leans back from z, in radians.
	flexion float64
}

// jointReach bounds the joint surfaces, in millimetres beyond the gap.
const jointReach = 20.0

func (j *joint) anatomy() anatomy {
	var a anatomy
	parts := [2][]surface.Sample{j.within(femur, partReach), j.within(tibia, partReach)}
	centres := [2]r3.Vec{momentsOf(parts[femur]).Mean, momentsOf(parts[tibia]).Mean}
	up := unitOr(r3.Sub(centres[femur], centres[tibia]), r3.Vec{Z: 1})
	toOther := [2]r3.Vec{r3.Scale(-1, up), up}
	var relief [2]float64
	for b := range parts {
		near := j.within(b, jointReach)
		relief[b] = momentsOf(facing(near, toOther[b], 0.3)).Spread[2]
		a.shafts[b] = unitOr(r3.Sub(momentsOf(j.within(b, keptReach)).Mean, momentsOf(near).Mean), toOther[1-b])
	}
	a.roundness = (relief[femur] + 0.01) / (relief[tibia] + 0.01)

	// z is normal to the tibial plateau, which neither flexion nor the shafts' length moves.
	z := up
	if normal := momentsOf(facing(j.within(tibia, jointReach), up, 0.7)).Axes[2]; math.Abs(r3.Dot(normal, up)) > 0.7 {
		z = r3.Scale(math.Copysign(1, r3.Dot(normal, up)), normal)
	}
	var outline []surface.Sample // both parts, seen along z
	for b, part := range parts {
		for _, s := range part {
			s.At = across(r3.Sub(s.At, centres[b]), z)
			outline = append(outline, s)
		}
	}
	plan := momentsOf(outline)
	x := plan.Axes[0]
	y := r3.Cross(z, x)
	a.width = plan.Spread[0]

	// A knee bends backwards only. A straight one is narrow in front and wide behind.
	forward := taper(outline, x, y, plan.Spread)
	if lean := r3.Dot(a.shafts[femur], y); math.Abs(lean) > 0.6 {
		forward = -lean
	}
	if forward < 0 {
		x, y = r3.Scale(-1, x), r3.Scale(-1, y)
	}
	a.flexion = math.Atan2(-r3.Dot(a.shafts[femur], y), r3.Dot(a.shafts[femur], z))
	for b := range a.frames {
		a.frames[b] = similarity{origin: centres[b], axes: [3]r3.Vec{x, y, z}, scale: 1}
	}
	return a
}

// taper is positive for a centred outline that comes to a point towards y.
func taper(outline []surface.Sample, x, y r3.Vec, spread [3]float64) float64 {
	var sum float64
	for _, s := range outline {
		u, v := r3.Dot(s.At, x)/spread[0], r3.Dot(s.At, y)/spread[1]
		sum += s.Area * v * (v*v - u*u)
	}
	return sum
}

// laterality is positive for a right knee and negative for a left one. It adds three offsets
// that are lateral in any knee, in units of the knee's width: those of the most forward part
// of the trochlea, of the tibial tuberosity, and of the femoral shaft.
func (j *joint) laterality(a anatomy) float64 {
	var sum float64
	for b, frame := range a.frames {
		frame.scale = a.width
		var shaft []surface.Sample
		var offset, total float64
		for _, s := range frame.samplesToLocal(j.within(b, fittedReach)) {
			forwardness := s.Area * math.Exp(4*min(s.At.Y, 3))
			offset += forwardness * s.At.X
			total += forwardness
			if s.At.Z > 0.75 {
				shaft = append(shaft, s)
			}
		}
		if total > 0 {
			sum += offset / total
		}
		if b == femur {
			sum += momentsOf(shaft).Mean.X
		}
	}
	return sum
}

// clearLaterality tells the side. Right knees have about 0.3, give or take 0.1.
const clearLaterality = 0.1

// looksLeft holds only on clear evidence, which a bent knee does not give.
func (j *joint) looksLeft(a anatomy) bool {
	return a.isStraight() && j.laterality(a) < -clearLaterality
}

func (a anatomy) isStraight() bool { return math.Abs(a.flexion) < 0.5 }

// facing keeps the samples whose normals have at least the given cosine with direction.
func facing(samples []surface.Sample, direction r3.Vec, cosine float64) []surface.Sample {
	var kept []surface.Sample
	for _, s := range samples {
		if r3.Dot(s.Normal, direction) >= cosine {
			kept = append(kept, s)
		}
	}
	return kept
}

// across removes from v its component along a unit vector.
func across(v, unit r3.Vec) r3.Vec { return r3.Sub(v, r3.Scale(r3.Dot(v, unit), unit)) }

func unitOr(v, fallback r3.Vec) r3.Vec {
	if r3.Norm2(v) < 1e-6 {
		return fallback
	}
	return r3.Unit(v)
}
