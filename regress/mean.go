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
	moments, err := MomentsOf(sample)
	return moments.Mean, err
}

func (r *rows[G]) centroid() (G, bool) {
	points, weights := make([][]G, len(r.batches)), make([][]float64, len(r.batches))
	for b := range r.batches {
		points[b], weights[b] = r.batches[b].points, r.batches[b].weights
	}
	return r.group.Centroid(points, weights)
}

// A summary describes the logarithms d of the rows around their mean.
type summary[G any] struct {
	mean       G
	covariance []float64
	span       span
	slope      []float64 // The weighted mean of lever × d.
	turn       float64   // The greatest.
}

// An accuracy bounds the error of a mean relative to the spread, and the last step and its bend in standard deviations.
type accuracy struct{ tolerance, step, bend float64 }

var (
	fullAccuracy = accuracy{defaultTolerance, 1e-5, 1e-11}
	// For a fit the mean is only a start, but r2 needs the determinant.
	fitAccuracy = accuracy{1e-8, 1e-5, 1e-11}
	// This gives statistics to about 1e-4.
	roughAccuracy = accuracy{1e-6, 1e-4, 1e-4}
)

// summarize finds the mean. The rest comes from the last pass, which is within 100 times
// the tolerance of it. levers, if not nil, writes a number for each row of a batch.
func (r *rows[G]) summarize(want accuracy, levers func(dst []float64, b *batch[G])) (*summary[G], error) {
	mean, ok := r.centroid()
	if !ok {
		return nil, errNoMean
	}
	dim := r.dim
	numbers := make([]float64, (5+dim)*dim)
	sums, scratch := numbers[3*dim:], numbers[:3*dim]
	step, found := sums[:dim], &summary[G]{slope: sums[dim : 2*dim : 2*dim], covariance: sums[2*dim:]}
	visit := func(w *worker[G], b *batch[G], sums []float64) {
		addWeighted(sums[:dim], b.weights, w.residuals)
		addScatter(sums[2*dim:], b.weights, w.residuals, dim)
		if levers != nil {
			levers(w.scratch, b)
			addWeighted(sums[dim:2*dim], w.scratch[:len(b.t)], w.residuals)
		}
	}
	var watch progress
	spare := 40
	for iteration := range affordable[G](defaultIterations, r.n, dim) {
		var err error
		if found.turn, err = r.sweep(curve[G]{anchor: mean}, sums, visit); err != nil {
			return nil, fmt.Errorf("%w: %w", ErrUndefined, err)
		}
		if iteration == 0 {
			watch = newProgress(r.group, mean, deviations(found.covariance, dim), want.tolerance)
		}
		bend := r.bend(step, found.covariance, scratch)
		if watch.size(bend, want.tolerance) < watch.size(step, want.tolerance)/2 {
			floats.Sub(step, bend)
		}
		last := watch.isLast(step)
		if last {
			// Seen from just outside their subgroup, data seem to fill more dimensions than they do.
			// Then the step is most of the spread in one of them, and more passes make it vanish.
			// The determinant of the covariance is off by about as much as the bend.
			found.span = spanAround(r.group, mean, found.covariance)
			spare--
			last = found.span.distance2(step) < want.step*want.step && found.span.distance2(bend) < want.bend*want.bend ||
				watch.size(step, 0) < 30 || spare == 0
		}
		floats.Scale(watch.damping, step)
		if mean = mean.Compose(r.group.Exp(step)); last {
			found.mean = mean
			return found, nil
		}
	}
	return nil, errNoMean
}

// bend returns the mean of [d, [d, step]] / 12. Moving the mean by a step changes the logarithms d
// by the step plus this, so taking it off saves a pass or two.
func (r *rows[G]) bend(step, covariance, scratch []float64) []float64 {
	sum, inner, outer := scratch[:r.dim], scratch[r.dim:2*r.dim], scratch[2*r.dim:]
	clear(sum)
	for k := range r.dim {
		clear(outer)
		outer[k] = 1.0 / 12
		r.group.Bracket(inner, outer, step)
		r.group.Bracket(outer, covariance[k*r.dim:][:r.dim], inner)
		addTo(sum, outer...)
	}
	return sum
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
	return momentsOf(sample, fullAccuracy)
}

func momentsOf[G lie.Member[G]](sample *Sample[G], want accuracy) (Moments[G], error) {
	if sample.Len() == 0 {
		return Moments[G]{}, errNoRows
	}
	r := newRows(sample)
	found, err := r.summarize(want, nil)
	r.release()
	if err != nil {
		return Moments[G]{}, err
	}
	return Moments[G]{N: sample.Len(), Mean: found.mean, Covariance: found.covariance}, nil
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
