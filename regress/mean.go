package regress

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/liesql/liesql/lie"
)

var errNoMean = fmt.Errorf("%w: the elements are spread too widely to have one mean", ErrUndefined)

// Mean returns the bi-invariant mean m, for which Σ w·log(m⁻¹g) = 0. It ignores t.
func Mean[G lie.Member[G]](sample *Sample[G]) (G, error) {
	if sample.Len() == 0 {
		var none G
		return none, errNoRows
	}
	return newRows(sample).mean()
}

func (r *rows[G]) centroid() (G, bool) {
	points, weights := make([][]G, len(r.batches)), make([][]float64, len(r.batches))
	for b := range r.batches {
		points[b], weights[b] = r.batches[b].points, r.batches[b].weights
	}
	return r.group.Centroid(points, weights)
}

func (r *rows[G]) mean() (G, error) {
	mean, ok := r.centroid()
	if !ok {
		return mean, errNoMean
	}
	// The first pass also measures the spread, against which steps are judged.
	sums := make([]float64, r.dim+r.dim*r.dim)
	step := sums[:r.dim]
	visit := func(w *worker[G], b *batch[G], sums []float64) {
		if addWeighted(sums[:r.dim], b.weights, w.residuals); len(sums) > r.dim {
			addScatter(sums[r.dim:], b.weights, w.residuals, r.dim)
		}
	}
	var watch progress
	for iteration := range affordable[G](defaultIterations, r.n, r.dim) {
		if _, err := r.sweep(curve[G]{anchor: mean}, sums, visit); err != nil {
			return mean, fmt.Errorf("%w: %w", ErrUndefined, err)
		}
		if iteration == 0 {
			watch, sums = newProgress(r.group, mean, deviations(sums[r.dim:], r.dim), defaultTolerance), step
		}
		last := watch.isLast(step)
		floats.Scale(watch.damping, step)
		if mean = mean.Compose(r.group.Exp(step)); last {
			return mean, nil
		}
	}
	return mean, errNoMean
}

// Moments are the mean of a sample and the covariance around it.
type Moments[G lie.Member[G]] struct {
	N       int // Rows.
	Skipped int // Rows that SQL left out.
	Mean    G
	// Covariance is the weighted mean of d·dᵀ by rows, where d = log(Mean⁻¹g). It divides by n, not n − 1.
	Covariance []float64
}

// MomentsOf returns the moments of a sample. It ignores t.
func MomentsOf[G lie.Member[G]](sample *Sample[G]) (Moments[G], error) {
	if sample.Len() == 0 {
		return Moments[G]{}, errNoRows
	}
	r := newRows(sample)
	mean, err := r.mean()
	if err != nil {
		return Moments[G]{}, err
	}
	covariance, _, err := r.scatter(curve[G]{anchor: mean})
	if err != nil {
		return Moments[G]{}, fmt.Errorf("%w: %w", ErrUndefined, err)
	}
	return Moments[G]{N: r.n, Mean: mean, Covariance: covariance}, nil
}

func (m Moments[G]) span() span { return spanAround(m.Mean.Group(), m.Mean, m.Covariance) }

// Mahalanobis returns the distance of g from the mean, in standard deviations. It is
// ErrUndefined where the sample has too few rows, or no spread in the direction of g.
func (m Moments[G]) Mahalanobis(g G) (float64, error) {
	offset, err := logBetween(m.Mean, g)
	if err != nil {
		return math.NaN(), err
	}
	s := m.span()
	if s.rank() < s.dim && (m.N <= s.rank()+1 || s.rank() == 0 || !s.holds(offset)) {
		return math.NaN(), fmt.Errorf("%w: the covariance is singular", ErrUndefined)
	}
	return math.Sqrt(s.distance2(offset)), nil
}

// logBetween returns log(base⁻¹g).
func logBetween[G lie.Member[G]](base, g G) ([]float64, error) {
	group := base.Group()
	dim := group.Dim()
	if err := checkRow(g, 0, &dim); err != nil {
		return nil, err
	}
	twist := make([]float64, dim)
	return twist, group.Log(twist, base.Between(g))
}

func scaled(factor float64, x []float64) []float64 {
	x = slices.Clone(x)
	floats.Scale(factor, x)
	return x
}
