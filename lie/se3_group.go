package lie

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// Group returns the calculus of SE(3), whose twists are laid out as Twist.
func (SE3) Group() Group[SE3] { return se3Group{} }

type se3Group struct{ rotating }

// motor is a twist as its two vectors. It behaves as the rotation vector w + ε·v with
// ε² = 0, so each formula of SO(3) carries over once its coefficients, which depend
// on θ², gain their derivative times 2·w·v.
type motor struct{ w, v r3.Vec }

func motorOf(twist []float64) motor { return motor{v: vec(twist[3:]), w: vec(twist)} }

func (x motor) put(dst []float64) {
	putVec(dst[3:], x.v)
	putVec(dst, x.w)
}

func (x motor) addScaled(b float64, y motor) motor {
	return motor{addScaled(x.w, b, y.w), addScaled(x.v, b, y.v)}
}

func (x motor) bracket(y motor) motor {
	return motor{r3.Cross(x.w, y.w), r3.Add(r3.Cross(x.w, y.v), r3.Cross(x.v, y.w))}
}

func (se3Group) Dim() int                    { return 6 }
func (se3Group) Bracket(dst, x, y []float64) { motorOf(x).bracket(motorOf(y)).put(dst) }

func (group se3Group) Exp(twist []float64) SE3 {
	var g [1]SE3
	group.Along(g[:], IdentitySE3(), twist, []float64{1})
	return g[0]
}

func (se3Group) Log(dst []float64, g SE3) error {
	*(*Twist)(dst) = g.Log()
	return nil
}

func (se3Group) Jacobian(dst []float64, s float64, x, y []float64) {
	at := motor{}.addScaled(s, motorOf(x))
	a, aSlope, b, bSlope := jacobianCoefficients(r3.Norm2(at.w))
	once := at.bracket(motorOf(y))
	twice := at.bracket(once)
	result := motorOf(y).addScaled(-a, once).addScaled(b, twice)
	result.v = addScaled(result.v, 2*r3.Dot(at.w, at.v), combine(-aSlope, once.w, bSlope, twice.w))
	result.put(dst)
}

func (se3Group) AddInverseJacobians(sum, x, s, weights, twists []float64) {
	at := motorOf(x)
	speed2 := r3.Norm2(at.w)
	// The powers of ad are the same for every row, so they are applied last.
	// Each sum has a loop of its own, in which it stays in registers.
	var plain, linear, quadratic motor
	var pitched r3.Vec
	weights = weights[:len(s)]
	for i, scale := range s {
		twist := (*Twist)(twists[6*i:])
		plain = plain.addScaled(weights[i], motorOf(twist[:]))
		linear = linear.addScaled(weights[i]*scale, motorOf(twist[:]))
	}
	for i, scale := range s {
		scale2, twist := scale*scale, (*Twist)(twists[6*i:])
		c, slope := inverseJacobianCoefficient(scale2 * speed2)
		quadratic = quadratic.addScaled(weights[i]*scale2*c, motorOf(twist[:]))
		pitched = addScaled(pitched, weights[i]*scale2*scale2*slope, vec(twist[:]))
	}
	result := plain.addScaled(1, at.bracket(at.bracket(quadratic).addScaled(0.5, linear)))
	result.v = addScaled(result.v, 2*r3.Dot(at.w, at.v), r3.Cross(at.w, r3.Cross(at.w, pitched)))
	motorOf(sum).addScaled(1, result).put(sum)
}

func (se3Group) Along(dst []SE3, start SE3, velocity, s []float64) {
	axis, speed := direction(vec(velocity))
	radius := 0.0
	if speed > 0 {
		radius = 2 / speed
	}
	// A screw's path is a combination of three fixed vectors. With a unit axis no
	// coefficient is divided by a power of the angle, so none needs a series.
	opposite := start.r.times(SO3{v: axis})
	worldAxis, forward := start.r.Apply(axis), start.r.Apply(vec(velocity[3:]))
	sideways := r3.Cross(worldAxis, forward)
	backward := r3.Cross(worldAxis, sideways)
	for i, scale := range s {
		sin, cos := math.Sincos(scale * speed / 2)
		chord := radius * sin
		shift := addScaled(combine(scale, forward, chord*sin, sideways), scale-chord*cos, backward)
		dst[i] = SE3{blend(cos, start.r, sin, opposite), r3.Add(start.x, shift)}
	}
}

// Residuals is where a fit spends most of its time. It spells out times and Apply, which are too long to be inlined.
func (se3Group) Residuals(dst []float64, bases []SE3, index []uint16, points []SE3) (float64, error) {
	var turn2 float64
	index = index[:len(points)]
	for i := range points {
		base, point := &bases[index[i]], &points[i]
		b, p := &base.r, &point.r
		scalar := b.w*p.w + r3.Dot(b.v, p.v)
		v := r3.Add(combine(b.w, p.v, -p.w, b.v), r3.Cross(p.v, b.v))
		scale, quadratic := logCoefficients(r3.Norm2(v), math.Abs(scalar))
		if scalar < 0 {
			scale = -scale
		}
		w := r3.Scale(scale, v)
		twist := (*Twist)(dst[6*i:])
		putVec(twist[:3], w)
		if angle2 := r3.Norm2(w); angle2 > turn2 {
			turn2 = angle2
		}

		x := r3.Sub(point.x, base.x)
		across := r3.Cross(x, b.v)
		across = r3.Add(across, across)
		x = r3.Add(addScaled(x, b.w, across), r3.Cross(across, b.v))
		across = r3.Cross(w, x)
		putVec(twist[3:], addScaled(addScaled(x, -0.5, across), quadratic, r3.Cross(w, across)))
	}
	return math.Sqrt(turn2), nil
}

func (se3Group) Centroid(points [][]SE3, weights [][]float64) (SE3, bool) {
	var moment quaternionMoment
	var shift r3.Vec
	var total float64
	origin := points[0][0].x
	for b, batch := range points {
		for i, weight := range weights[b] {
			moment.add(weight, &batch[i].r)
			shift = addScaled(shift, weight, r3.Sub(batch[i].x, origin))
			total += weight
		}
	}
	rotation, ok := moment.principal()
	return SE3{rotation, addScaled(origin, 1/total, shift)}, ok
}

func (se3Group) Magnitudes(dst []float64, center SE3, spread []float64) {
	_, distance := direction(center.x)
	_, reach := direction(vec(spread[3:]))
	length := distance + reach
	*(*Twist)(dst) = Twist{1, 1, 1, length, length, length}
}
