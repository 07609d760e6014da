package lie

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack"
)

// schur is a real matrix in a complex basis in which it is triangular: basis · t · dual.
// Unlike a basis of eigenvectors, this one exists for defective matrices too.
type schur struct {
	t           triangular
	basis, dual []complex128
}

func newSchur(matrix []float64, n int) (schur, bool) {
	if checkFinite("matrix", matrix) != nil {
		return schur{}, false
	}
	units := newBalance(matrix, n)
	h, scales := units.into(matrix), make([]float64, n)
	// This splits off the last row of a homogeneous matrix, which then stays exact.
	low, high := lapackImpl.Dgebal(lapack.PermuteScale, n, h, n, scales)
	reflectors, work := make([]float64, n-1), make([]float64, n)
	lapackImpl.Dgehd2(n, low, high, h, n, reflectors, work)
	right := slices.Clone(h)
	lapackImpl.Dorghr(n, low, high, right, n, reflectors, work, n)
	for i := 2; i < n; i++ {
		clear(h[i*n:][:i-1])
	}
	if lapackImpl.Dlahqr(true, true, n, low, high, h, n, make([]float64, high+1), make([]float64, high+1), 0, n-1, right, n) != 0 {
		return schur{}, false
	}
	left := slices.Clone(right)
	lapackImpl.Dgebak(lapack.PermuteScale, lapack.EVRight, n, low, high, scales, n, right, n)
	lapackImpl.Dgebak(lapack.PermuteScale, lapack.EVLeft, n, low, high, scales, n, left, n)
	for k := range right {
		right[k], left[k] = right[k]/units[k/n], left[k]*units[k/n]
	}

	form := schur{triangular{n, toComplex(h)}, toComplex(right), make([]complex128, n*n)}
	for k, entry := range left {
		form.dual[k%n*n+k/n] = complex(entry, 0)
	}
	for k := range n - 1 {
		if form.t.at(k+1, k) != 0 {
			form.splitBlock(k)
		}
	}
	return form, true
}

// splitBlock makes the 2×2 block at k triangular. LAPACK leaves it as [a b; c a] with
// b·c < 0, whose eigenvalues are a ± i·√(−bc).
func (f schur) splitBlock(k int) {
	n := f.t.n
	a, b, c := real(f.t.at(k, k)), real(f.t.at(k, k+1)), real(f.t.at(k+1, k))
	imaginary := math.Sqrt(math.Abs(b)) * math.Sqrt(math.Abs(c))
	norm := math.Hypot(b, imaginary)
	// The unitary [cos sin; sin cos] has an eigenvector as its first column.
	cos, sin := complex(b/norm, 0), complex(0, imaginary/norm)
	for _, m := range [][]complex128{f.t.a, f.basis} {
		for i := range n {
			m[i*n+k], m[i*n+k+1] = m[i*n+k]*cos+m[i*n+k+1]*sin, m[i*n+k]*sin+m[i*n+k+1]*cos
		}
	}
	for _, m := range [][]complex128{f.t.a, f.dual} {
		for j := range n {
			m[k*n+j], m[(k+1)*n+j] = cos*m[k*n+j]-sin*m[(k+1)*n+j], cos*m[(k+1)*n+j]-sin*m[k*n+j]
		}
	}
	f.t.a[k*n+k], f.t.a[(k+1)*n+k], f.t.a[(k+1)*n+k+1] = complex(a, imaginary), 0, complex(a, -imaginary)
}

// into expresses a real matrix in the basis.
func (f schur) into(matrix []float64) []complex128 {
	return complexProduct(complexProduct(f.dual, toComplex(matrix), f.t.n), f.basis, f.t.n)
}

// outOf undoes into, for a result that is real but for rounding.
func (f schur) outOf(matrix []complex128) []float64 {
	result := make([]float64, len(matrix))
	for k, entry := range complexProduct(complexProduct(f.basis, matrix, f.t.n), f.dual, f.t.n) {
		result[k] = real(entry)
	}
	return result
}

// matrixLog writes the principal logarithm of g, and returns its Turn.
func matrixLog(dst []float64, g GL) (turn float64, err error) {
	form, ok := newSchur(g.a, g.n)
	if !ok {
		return 0, errors.New("the matrix has no logarithm: its eigenvalues cannot be computed")
	}
	var eigenvalue complex128 // The one nearest the branch cut.
	for i := range g.n {
		if form.t.at(i, i) == 0 {
			return 0, errors.New("the matrix has no logarithm: it is singular")
		}
		if phase := math.Abs(cmplx.Phase(form.t.at(i, i))); phase >= turn {
			turn, eigenvalue = phase, form.t.at(i, i)
		}
	}
	if turn < math.Pi-1e-13 {
		log := form.outOf(form.t.log())
		// Rounding can push a defective negative eigenvalue off the real axis, and what
		// comes out then is no logarithm.
		if turn < math.Pi-0.05 || floats.Distance(matrixExp(log, g.n), g.a, 1) <= 1e-8*floats.Norm(g.a, 1) {
			copy(dst, log)
			return turn, checkFinite("logarithm", log)
		}
	}
	return 0, fmt.Errorf("the matrix has no principal real logarithm: it has the negative eigenvalue %.6g", real(eigenvalue))
}

func toComplex(numbers []float64) []complex128 {
	result := make([]complex128, len(numbers))
	for k, x := range numbers {
		result[k] = complex(x, 0)
	}
	return result
}

func complexProduct(a, b []complex128, n int) []complex128 {
	product := make([]complex128, n*n)
	addProduct(product, 1, a, b, n)
	return product
}
