package regress

import (
	"math"

	"github.com/liesql/liesql/lie"
)

const (
	// A direction is empty if its spread is under inputNoise times the size of the numbers,
	// or its variance under dependence times that of the coordinate.
	inputNoise = 1e-13
	dependence = 1e-12
)

// A span is the subspace that a covariance matrix fills, such as the three dimensions
// of planar motion. It is a Cholesky factor, pivoted until only rounding is left.
type span struct {
	dim    int
	pivots []int     // The coordinates that chart the span.
	factor []float64 // factor[k*dim+j] is coordinate k of the j-th basis vector.
	floor  []float64 // The variance of each coordinate that counts as none.
}

// spanAround returns the span of residuals that have the given covariance around center.
func spanAround[G any](group lie.Group[G], center G, covariance []float64) span {
	noise := magnitudesAround(group, center, deviations(covariance, group.Dim()))
	for k, magnitude := range noise {
		noise[k] = inputNoise * magnitude * inputNoise * magnitude
	}
	return newSpan(covariance, noise)
}

// whiteSpan returns the span of a matrix in coordinates where the data have variance 1.
func whiteSpan(covariance []float64, dim int) span {
	noise := make([]float64, dim)
	for k := range noise {
		noise[k] = dependence
	}
	return newSpan(covariance, noise)
}

// newSpan takes over noise, the variance that rounding alone gives each coordinate.
func newSpan(covariance, noise []float64) span {
	dim := len(noise)
	numbers := make([]float64, dim*dim+dim)
	s := span{dim: dim, pivots: make([]int, 0, dim), factor: numbers[dim:], floor: noise}
	left := numbers[:dim] // Variance that the pivots do not explain; −1 for a pivot.
	for k := range left {
		left[k] = covariance[k*dim+k]
		s.floor[k] += dependence*left[k] + math.SmallestNonzeroFloat64
	}
	for j := range dim {
		pivot, best := -1, 1.0
		for k, variance := range left {
			if ratio := variance / s.floor[k]; ratio > best {
				pivot, best = k, ratio
			}
		}
		if pivot < 0 {
			break
		}
		s.pivots = append(s.pivots, pivot)
		root := math.Sqrt(left[pivot])
		s.factor[pivot*dim+j], left[pivot] = root, -1
		for k := range left {
			if left[k] != -1 {
				entry := (covariance[k*dim+pivot] - dot(s.factor[k*dim:][:j], s.factor[pivot*dim:])) / root
				s.factor[k*dim+j] = entry
				left[k] = max(0, left[k]-entry*entry)
			}
		}
	}
	return s
}

func (s span) rank() int { return len(s.pivots) }

// whiten writes the rank coordinates of x in which the covariance is the identity, and returns their squared norm.
func (s span) whiten(dst, x []float64) float64 {
	var norm2 float64
	for j, pivot := range s.pivots {
		row := s.factor[pivot*s.dim:][:j+1]
		dst[j] = (x[pivot] - dot(row[:j], dst)) / row[j]
		norm2 += dst[j] * dst[j]
	}
	return norm2
}

// distance2 returns the squared Mahalanobis length of x, which should lie in the span.
func (s span) distance2(x []float64) float64 { return s.whiten(make([]float64, s.rank()), x) }

// holds reports whether x lies in the span.
func (s span) holds(x []float64) bool {
	white := make([]float64, s.rank())
	allowance := 1e6 * (1 + s.whiten(white, x))
	for k := range s.dim {
		if rest := x[k] - dot(white, s.factor[k*s.dim:]); rest*rest > allowance*s.floor[k] {
			return false
		}
	}
	return true
}

// whitenMatrix returns another covariance in the coordinates of whiten.
func (s span) whitenMatrix(covariance []float64) []float64 {
	rank := s.rank()
	numbers := make([]float64, rank*rank+s.dim*rank+s.dim)
	white, half, column := numbers[:rank*rank], numbers[rank*rank+s.dim:], numbers[rank*rank:][:s.dim]
	for _, k := range s.pivots {
		s.whiten(half[k*rank:], covariance[k*s.dim:])
	}
	for j := range rank {
		for _, k := range s.pivots {
			column[k] = half[k*rank+j]
		}
		s.whiten(white[j*rank:], column)
	}
	return white
}

// logDeterminant is −Inf for a singular covariance.
func (s span) logDeterminant() float64 {
	if s.rank() < s.dim {
		return math.Inf(-1)
	}
	var sum float64
	for j, pivot := range s.pivots {
		sum += 2 * math.Log(s.factor[pivot*s.dim+j])
	}
	return sum
}

// wilks returns det(residual) / det(total) within the span of the total covariance.
func (s span) wilks(residual []float64) float64 {
	return math.Exp(whiteSpan(s.whitenMatrix(residual), s.rank()).logDeterminant())
}

// dot is for vectors too short to repay a call to assembly. y may be the longer.
func dot(x, y []float64) float64 {
	var sum float64
	y = y[:len(x)]
	for k := range x {
		sum += x[k] * y[k]
	}
	return sum
}
