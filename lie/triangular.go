package lie

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/integrate/quad"
)

// triangular is a complex upper triangular n×n matrix, by rows. Functions of it are
// found by shrinking it until a series is exact to rounding, and growing the result back.
type triangular struct {
	n int
	a []complex128
}

const (
	// seriesRadius is the norm within which the series below are exact to rounding.
	seriesRadius = 0.25
	// maxHalvings spans the exponents of float64, so it binds only after overflow.
	maxHalvings = 1100
)

func (t triangular) at(i, j int) complex128 { return t.a[i*t.n+j] }

// affine returns scale·t + shift·I.
func (t triangular) affine(scale, shift float64) triangular {
	result := triangular{t.n, cmplxs.ScaleRealTo(make([]complex128, len(t.a)), scale, t.a)}
	for i := range t.n {
		result.a[i*t.n+i] += complex(shift, 0)
	}
	return result
}

func (t triangular) times(other triangular) triangular {
	return triangular{t.n, complexProduct(t.a, other.a, t.n)}
}

// norm bounds the greatest row sum.
func (t triangular) norm() float64 {
	var greatest float64
	for row := range slices.Chunk(t.a, t.n) {
		var sum float64
		for _, entry := range row {
			sum += math.Abs(real(entry)) + math.Abs(imag(entry))
		}
		greatest = max(greatest, sum)
	}
	return greatest
}

// sqrt returns the principal square root, by the recurrence of Björck and Hammarling.
func (t triangular) sqrt() triangular {
	root := triangular{t.n, make([]complex128, len(t.a))}
	for j := range t.n {
		root.a[j*t.n+j] = cmplx.Sqrt(t.at(j, j))
		for i := j - 1; i >= 0; i-- {
			rest := t.at(i, j)
			for k := i + 1; k < j; k++ {
				rest -= root.at(i, k) * root.at(k, j)
			}
			root.a[i*t.n+j] = rest / (root.at(i, i) + root.at(j, j))
		}
	}
	return root
}

// sylvester overwrites y with the z that solves t·z + z·right = y.
func (t triangular) sylvester(right triangular, y []complex128) []complex128 {
	n := t.n
	for i := n - 1; i >= 0; i-- {
		for j := range n {
			rest := y[i*n+j]
			for k := i + 1; k < n; k++ {
				rest -= t.at(i, k) * y[k*n+j]
			}
			for k := range j {
				rest -= y[i*n+k] * right.at(k, j)
			}
			if rest != 0 {
				rest /= t.at(i, i) + right.at(j, j)
			}
			y[i*n+j] = rest
		}
	}
	return y
}

var logNodes, logWeights = func() (nodes, weights [8]float64) {
	quad.Legendre{}.FixedLocations(nodes[:], weights[:], 0, 1)
	return nodes, weights
}()

// log returns the principal logarithm by inverse scaling and squaring. After enough
// square roots, Gauss's rule for log(I + x) = ∫₀¹ (I + τx)⁻¹ x dτ is a Padé approximant.
func (t triangular) log() []complex128 {
	root, halvings := t, 0
	x := t.affine(1, -1)
	zero := t.affine(0, 0)
	for ; x.norm() > seriesRadius && halvings < maxHalvings; halvings++ {
		root = root.sqrt()
		// √t − I = (√t + I)⁻¹ (t − I), without the cancellation of the left side.
		root.affine(1, 1).sylvester(zero, x.a)
	}
	log := make([]complex128, len(t.a))
	for k, node := range logNodes {
		term := x.affine(node, 1).sylvester(zero, slices.Clone(x.a))
		cmplxs.AddScaled(log, complex(math.Ldexp(logWeights[k], halvings), 0), term)
	}
	for i := range t.n {
		log[i*t.n+i] = cmplx.Log(t.at(i, i))
	}
	return log
}

// inverseJacobian returns Jr(s·t)⁻¹·y. It sums Bernoulli's series at a fraction x of s·t,
// and doubles x by Jr(2x)⁻¹ = 2·(1 + exp(−ad x))⁻¹·Jr(x)⁻¹, which is a Sylvester equation.
func (t triangular) inverseJacobian(s float64, y []complex128) []complex128 {
	halvings := 0
	for norm := math.Abs(s) * t.norm(); norm > seriesRadius && halvings < maxHalvings; norm /= 2 {
		halvings++
	}
	x := t.affine(math.Ldexp(s, -halvings), 0)
	bracket := func(z []complex128) []complex128 {
		result := complexProduct(x.a, z, t.n)
		addProduct(result, -1, z, x.a, t.n)
		return result
	}
	result := slices.Clone(y)
	power := bracket(y)
	cmplxs.AddScaled(result, 0.5, power)
	sign := 1.0
	for _, coefficient := range inverseJacobianSeries[:7] {
		power = bracket(power)
		cmplxs.AddScaled(result, complex(sign*coefficient, 0), power)
		power, sign = bracket(power), -sign
	}
	if halvings == 0 {
		return result
	}
	exp := t.affine(0, 1)
	for k := 13; k > 0; k-- {
		exp = x.times(exp).affine(1/float64(k), 1)
	}
	for range halvings {
		result = exp.sylvester(exp, complexProduct(exp.affine(2, 0).a, result, t.n))
		exp = exp.times(exp)
	}
	return result
}
