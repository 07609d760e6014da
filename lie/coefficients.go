package lie

import "math"

// This file has the scalar functions of the angle θ in the closed forms of SO(3) and
// SE(3). Each is 0/0 at θ = 0 and cancels near it, so a series takes over there.

// logCoefficients takes the squared vector part and the scalar part w ≥ 0 of a unit
// quaternion. It returns the factor from the vector part to the rotation vector, and
// (1 − (θ/2)·cot(θ/2)) / θ².
//
// Both come from z = tan²(θ/4), which stays within [0, 1] up to a half turn:
// with atan(√z)/√z = p = 1 − z·q, they are 4p/(1 + w) and (p + q)/(16p²).
func logCoefficients(vectorNorm2, w float64) (scale, quadratic float64) {
	inverse := 1 / (1 + w)
	z := vectorNorm2 * inverse * inverse
	var p, q float64
	if z < 0.04 {
		z2 := z * z
		z4 := z2 * z2
		q = (1./3 - z*(1./5) + z2*(1./7-z*(1./9))) +
			z4*((1./11-z*(1./13)+z2*(1./15-z*(1./17)))+z4*(1./19-z*(1./21)+z2*(1./23)))
		p = 1 - z*q
	} else {
		root := math.Sqrt(z)
		p = math.Atan(root) / root
		q = (1 - p) / z
	}
	return 4 * p * inverse, (p + q) / (16 * p * p)
}

// inverseJacobianSeries[k] is |B₂ₖ₊₂| / (2k + 2)!, with the Bernoulli numbers B.
var inverseJacobianSeries = [...]float64{
	1. / 12, 1. / 720, 1. / 30240, 1. / 1209600, 1. / 47900160,
	691. / 1307674368000, 1. / 74724249600, 3617. / 10670622842880000,
	43867. / 5109094217170944000, 174611. / 802857662698291200000,
	77683. / 14101100039391805440000, 236364091. / 1693824136731743669452800000,
}

// inverseJacobianCoefficient takes y = θ², and returns c = (1 − (θ/2)·cot(θ/2)) / θ² and dc/dy.
// On SO(3), Jr⁻¹ = I + ad/2 + c·ad².
func inverseJacobianCoefficient(y float64) (c, slope float64) {
	switch {
	case y < 0.25:
		// Spelt out in pairs, the terms need not wait for each other.
		b, y2 := &inverseJacobianSeries, y*y
		return b[0] + y*b[1] + y2*(b[2]+y*b[3]+y2*(b[4]+y*b[5]+y2*(b[6]+y*b[7]))),
			b[1] + 2*y*b[2] + y2*(3*b[3]+4*y*b[4]+y2*(5*b[5]+6*y*b[6]+y2*(7*b[7]+8*y*b[8])))
	case y < 1:
		return polynomial(inverseJacobianSeries[:], y)
	}
	half := math.Sqrt(y) / 2
	sin, cos := math.Sincos(half)
	ratio := half / sin
	h := ratio * cos
	return (1 - h) / y, (h + ratio*ratio - 2) / (2 * y * y)
}

// cosineSeries[k] is (−1)ᵏ / (2k + 2)!, and sineSeries[k] is (−1)ᵏ / (2k + 3)!.
var cosineSeries, sineSeries = func() (cosine, sine [10]float64) {
	term := 0.5
	for k := range cosine {
		cosine[k], sine[k] = term, term/float64(2*k+3)
		term = -sine[k] / float64(2*k+4)
	}
	return cosine, sine
}()

// jacobianCoefficients takes y = θ², and returns a = (1 − cos θ)/θ², b = (θ − sin θ)/θ³
// and their derivatives in y. On SO(3), Jr = I − a·ad + b·ad².
func jacobianCoefficients(y float64) (a, aSlope, b, bSlope float64) {
	if y < 1 {
		a, aSlope = polynomial(cosineSeries[:], y)
		b, bSlope = polynomial(sineSeries[:], y)
		return a, aSlope, b, bSlope
	}
	angle := math.Sqrt(y)
	sin, cos := math.Sincos(angle)
	a, b = (1-cos)/y, (1-sin/angle)/y
	return a, (sin/angle - 2*a) / (2 * y), b, (a - 3*b) / (2 * y)
}

// polynomial returns Σ coefficients[k]·yᵏ and its derivative.
func polynomial(coefficients []float64, y float64) (value, slope float64) {
	for k := len(coefficients) - 1; k >= 0; k-- {
		slope = slope*y + value
		value = value*y + coefficients[k]
	}
	return value, slope
}
