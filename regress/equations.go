package regress

import (
	"errors"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/gonum"

	"github.com/liesql/liesql/lie"
)

// A pullback adds Σ weights[i] · A(s[i]·x) · twists[i] to sum. It carries residuals to an end
// of the geodesic, and is all that tells one estimator from another: A is Jr⁻¹ for the
// bi-invariant one, and Jrᵀ for least squares.
type pullback func(sum, x, s, weights, twists []float64)

// addEquations adds to sums the two twists that vanish at a fit. For A = Jr⁻¹ they are
// the sums of the paper's Definition 1, without their constant factors Jr(∓ξ):
//
//	u0 = Σ w·(1 − s)·A((s − 1)ξ)·ε     u1 = Σ w·s·A(sξ)·ε
//
// It needs scratch for twice as many numbers as s.
func (pull pullback) addEquations(sums, velocity, s, weights, twists, scratch []float64) {
	dim := len(velocity)
	back, factors := scratch[:len(s)], scratch[len(s):][:len(s)]
	for i := range s {
		back[i], factors[i] = s[i]-1, weights[i]*(1-s[i])
	}
	pull(sums[:dim], velocity, back, factors, twists)
	for i := range s {
		factors[i] = weights[i] * s[i]
	}
	pull(sums[dim:2*dim], velocity, s, factors, twists)
}

// equationsAt returns the visitor that sums the equations of a curve, which it reads anew in each pass.
func equationsAt[G any](c *curve[G], pull pullback) visitor[G] {
	return func(w *worker[G], b *batch[G], sums []float64) {
		weights, twists := b.weights, w.residuals
		if dim := len(c.velocity); len(b.levels) < len(b.t) {
			weights, twists = ones, w.levelSums[:len(b.levels)*dim]
			clear(twists)
			addByLevel(twists, b.index, b.weights, w.residuals, dim)
		}
		pull.addEquations(sums, c.velocity, w.s, weights, twists, w.scratch)
	}
}

// steering is the factored derivative of the equations, without the terms that vanish with the residuals.
// Its unknowns are a and sd·b, in anchor ← anchor·exp(a) and velocity ← velocity + b.
type steering struct {
	matrix []float64 // Transposed.
	pivots []int
	units  []float64 // Of the coordinates, so that pivoting does not weigh millimetres against radians.
}

var (
	lapack      gonum.Implementation
	errSingular = errors.New("the equations are singular: fit a shorter range of t")
)

// newSteering takes the derivative for rows at s that hold the given shares of the weight.
func newSteering[G any](group lie.Group[G], pull pullback, c curve[G], sd float64, s, shares, magnitudes []float64) (steering, error) {
	dim, size := group.Dim(), 2*group.Dim()
	numbers := make([]float64, size*size+size+size+len(s)*(dim+2))
	m := steering{matrix: numbers[:size*size], units: numbers[size*size:][:size], pivots: make([]int, size)}
	numbers = numbers[size*size+size:]
	unit, bracket, scratch, shifts := numbers[:dim], numbers[dim:size], numbers[size:][:2*len(s)], numbers[size+2*len(s):]
	for k, magnitude := range magnitudes {
		if magnitude < 1e-150 {
			magnitude = 1
		}
		m.units[k], m.units[dim+k] = magnitude, magnitude
	}
	for column := range size {
		k := column % dim
		clear(unit)
		unit[k] = m.units[k]
		group.Bracket(bracket, c.velocity, unit)
		// With Δ = s − center, the curve moves by a − Δ·Jr(Δξ)·[ξ, a] + Δ·Jr(Δξ)·b.
		for i := range s {
			shift, offset := shifts[i*dim:][:dim], s[i]-c.center
			if column < dim {
				group.Jacobian(shift, offset, c.velocity, bracket)
				floats.Scale(-offset, shift)
				shift[k] += unit[k]
			} else {
				group.Jacobian(shift, offset, c.velocity, unit)
				floats.Scale(offset/sd, shift)
			}
		}
		derivative := m.matrix[column*size:][:size]
		pull.addEquations(derivative, c.velocity, s, shares, shifts, scratch)
		floats.Div(derivative, m.units)
	}
	if !lapack.Dgetf2(size, size, m.matrix, size, m.pivots) {
		return m, errSingular
	}
	return m, nil
}

// solve turns the values of the equations into the step that cancels them.
func (m steering) solve(x []float64) {
	floats.Div(x, m.units)
	lapack.Dgetrs(blas.Trans, len(x), 1, m.matrix, len(x), m.pivots, x, 1)
	floats.Mul(x, m.units)
}
