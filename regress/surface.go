package regress

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/liesql/liesql/lie"
)

// A surface is center · exp(η), where η = Σ centered covariate × velocity.
type surface[G lie.Member[G]] struct {
	*design
	group      lie.Group[G]
	center     G
	velocities []float64
	// For each row: η, the residual ε, and u = Jr(η)⁻¹·ε.
	offsets, residuals, pulled []float64
}

// fitSurface regresses u on the covariates again and again, until nothing is left to explain.
func (s *study[G]) fitSurface(moments Moments[G], columns [][]float64, names []string) (*surface[G], error) {
	n, dim := len(s.rows), s.dim
	d, err := newDesign(n, columns, names)
	if err != nil {
		return nil, err
	}
	f := &surface[G]{
		design: d, group: moments.Mean.Group(), center: moments.Mean, velocities: make([]float64, len(columns)*dim),
		offsets: make([]float64, n*dim), residuals: make([]float64, n*dim), pulled: make([]float64, n*dim),
	}
	watch := newProgress(f.group, f.center, deviations(moments.Covariance, dim), defaultTolerance)
	// The step holds the move of the center, then for each covariate that of one standard deviation.
	step, bracket, sd := make([]float64, len(d.basis)*dim), make([]float64, dim), make([]float64, len(columns))
	for k := range sd {
		sd[k] = floats.Norm(d.centered[k], 2) / math.Sqrt(float64(n))
	}
	last := false
	for range affordable[G](defaultIterations, n, dim) {
		turn, err := f.evaluate(s.rows)
		if err != nil || last {
			return f, cmp.Or(err, checkResiduals(turn))
		}
		clear(step)
		addWeighted(step[:dim], d.basis[0], f.pulled)
		floats.Scale(d.basis[0][0], step[:dim])
		for k, dual := range d.duals {
			change := step[(k+1)*dim:][:dim]
			addWeighted(change, dual, f.pulled)
			// Moving the center also turns the velocities.
			f.group.Bracket(bracket, f.velocities[k*dim:][:dim], step[:dim])
			floats.AddScaled(change, 0.5, bracket)
			floats.Scale(sd[k], change)
		}
		last = watch.isLast(step)
		floats.Scale(watch.damping, step)
		f.center = f.center.Compose(f.group.Exp(step[:dim]))
		for k := range sd {
			floats.AddScaled(f.velocities[k*dim:][:dim], 1/sd[k], step[(k+1)*dim:][:dim])
		}
	}
	return nil, errors.New("the fit does not converge: look for outliers")
}

// evaluate sets η, ε and u, and returns the greatest turn of a residual.
func (f *surface[G]) evaluate(rows []Observation[G]) (turn float64, err error) {
	dim := f.group.Dim()
	clear(f.offsets)
	clear(f.pulled)
	for i := range rows {
		offset, residual := f.offsets[i*dim:][:dim], f.residuals[i*dim:][:dim]
		for k, column := range f.centered {
			floats.AddScaled(offset, column[i], f.velocities[k*dim:][:dim])
		}
		if reach := f.group.Turn(offset); !(reach < greatestResidual) {
			return 0, fmt.Errorf("the effects turn a row by %.0f° from the center, too near 180°: fit a narrower range of the covariates", reach/degree)
		}
		if f.group.Log(residual, f.center.Compose(f.group.Exp(offset)).Between(rows[i].Element)) != nil {
			return 0, errNoLogarithm
		}
		turn = max(turn, f.group.Turn(residual))
		f.group.AddInverseJacobians(f.pulled[i*dim:][:dim], offset, ones[:1], ones[:1], residual)
	}
	return turn, nil
}

// influence is one step of the iteration, for the residuals of some rows alone.
func (f *surface[G]) influence(dst []float64, k int, rows unit, residuals []float64) {
	dim := len(dst)
	pulled, bracket := make([]float64, dim), make([]float64, dim)
	for i := rows.from; i < rows.to; i++ {
		clear(pulled)
		f.group.AddInverseJacobians(pulled, f.offsets[i*dim:][:dim], ones[:1], ones[:1], residuals[(i-rows.from)*dim:])
		f.group.Bracket(bracket, f.velocities[k*dim:][:dim], pulled)
		floats.AddScaled(dst, f.duals[k][i], pulled)
		floats.AddScaled(dst, 0.5/float64(len(f.duals[k])), bracket)
	}
}
