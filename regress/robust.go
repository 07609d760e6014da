package regress

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

const (
	// The cut-offs leave the same tail of χ² as the usual 4.685 and 1.345 do in one dimension.
	tukeyTail = 2.8e-6
	huberTail = 0.1786
	// scatterRounds is fixed, since a stopping rule would depend on the coordinates.
	scatterRounds = 20
	// ridge, as a share of the first residuals' covariance, keeps an exact fit from having no scale.
	ridge = 1e-10
)

// A reweighter measures residuals against a scatter that outliers do not inflate.
type reweighter struct {
	distances []float64 // Squared, of each row.
	outer     span      // Of the first residuals.
	inner     span      // Of the robust scatter, in the coordinates of outer.
}

func tukeyWeight(ratio2 float64) float64 { return max(0, 1-ratio2) * max(0, 1-ratio2) }
func huberWeight(ratio2 float64) float64 { return min(1, 1/math.Sqrt(ratio2)) }

// iterateRobustly works as an MM-estimator does: rounds with Tukey's weights find the scatter,
// and the fit is then finished under that scatter with the chosen loss.
func (f *solver[G]) iterateRobustly() error {
	given := f.rows
	scatter, _, err := f.scatter(f.curve)
	if err != nil {
		return err
	}
	m := reweighter{distances: make([]float64, f.n), outer: spanAround(f.group, f.anchor, scatter)}
	rank := m.outer.rank()
	if rank == 0 {
		return f.iterate(nil)
	}
	if fewest := 2*rank + 4; f.n < fewest {
		return fmt.Errorf("%d rows are too few to tell outliers apart: add rows, or leave loss out", f.n)
	}
	f.rows = given.reweighted(func(b *batch[G], i int) float64 { return b.weights[i] })
	apply := func(weight func(float64) float64, cutoff2 float64) error {
		f.setWeights(given, func(b *batch[G], i int) float64 { return b.weights[i] * weight(m.distances[b.first+i]/cutoff2) })
		return f.reweigh()
	}

	// The angle needs no scatter, so it finds flipped poses however many lie together.
	err = f.measure(m.distances, func(residual, _ []float64) float64 { return math.Pow(f.group.Turn(residual), 2) })
	if err = cmp.Or(err, apply(tukeyWeight, max(25*given.median(m.distances), degree*degree))); err != nil {
		return err
	}
	chi := distuv.ChiSquared{K: float64(rank)}
	median, tukeyCutoff := chi.Quantile(0.5), chi.Quantile(1-tukeyTail)
	var scale float64
	for range scatterRounds {
		if err := f.refineScatter(&m); err != nil {
			return err
		}
		scale = max(given.median(m.distances)/median, 0.01)
		if err := apply(tukeyWeight, scale*tukeyCutoff); err != nil {
			return err
		}
	}

	weight, cutoff := tukeyWeight, tukeyCutoff
	if f.options.Loss == Huber {
		weight, cutoff = huberWeight, chi.Quantile(1-huberTail)
	}
	err = f.iterate(func() error { return cmp.Or(f.measure(m.distances, m.distance2), apply(weight, scale*cutoff)) })
	if err != nil {
		return err
	}
	_ = f.findOverall() // r2 describes the rows that the fit kept, and is NaN if they have no mean.
	return nil
}

// refineScatter takes one step of the fit, and measures the rows against the scatter that it leaves.
func (f *solver[G]) refineScatter(m *reweighter) error {
	f.iterations++
	if err := f.checkTurn(); err != nil {
		return err
	}
	derivative, err := f.steer(magnitudesAround(f.group, f.anchor, f.spread))
	if err != nil {
		return err
	}
	step := make([]float64, 2*f.dim)
	if _, err := f.sweep(f.curve, step, equationsAt(&f.curve, f.pull)); err != nil {
		return err
	}
	derivative.solve(step)
	f.move(1, step)
	scatter, _, err := f.scatter(f.curve)
	if err != nil {
		return err
	}
	white, rank := m.outer.whitenMatrix(scatter), m.outer.rank()
	for k := range rank {
		white[k*rank+k] += ridge
	}
	m.inner = whiteSpan(white, rank)
	return f.measure(m.distances, m.distance2)
}

func (m *reweighter) distance2(residual, scratch []float64) float64 {
	m.outer.whiten(scratch, residual)
	return m.inner.whiten(scratch[len(residual):], scratch)
}

// measure writes a number for the residual of each row.
func (f *solver[G]) measure(dst []float64, of func(residual, scratch []float64) float64) error {
	_, err := f.sweep(f.curve, nil, func(w *worker[G], b *batch[G], _ []float64) {
		for i := range b.t {
			dst[b.first+i] = of(w.residuals[i*f.dim:][:f.dim], w.scratch)
		}
	})
	return err
}

// median returns the weighted median of a number for each row, which is not negative.
// It narrows a histogram of the bits, since sorting would need a copy of the rows.
func (r *rows[G]) median(values []float64) float64 {
	var prefix uint64
	missing := r.total / 2 * (1 + 1e-9) // The margin settles an even split whatever the rounding.
	for shift := 56; shift >= 0; shift -= 8 {
		var histogram [256]float64
		for b := range r.batches {
			batch := &r.batches[b]
			for i, weight := range batch.weights {
				if bits := math.Float64bits(values[batch.first+i]) >> shift; bits>>8 == prefix {
					histogram[bits&255] += weight
				}
			}
		}
		floats.CumSum(histogram[:], histogram[:])
		digit, _ := slices.BinarySearch(histogram[:], min(missing, histogram[255]))
		if digit > 0 {
			missing -= histogram[digit-1]
		}
		prefix = prefix<<8 | uint64(digit)
	}
	return math.Float64frombits(prefix)
}
