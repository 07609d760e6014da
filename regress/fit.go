package regress

import (
	"cmp"
	"fmt"
	"math"

	"github.com/liesql/liesql/lie"
)

// The values of Fit.Method.
const (
	BiInvariant = "biinvariant"
	Riemannian  = "riemannian"
)

// A Fit is a geodesic through a sample. It scans from, and is stored as, the JSON text of the SQL aggregates.
type Fit[G lie.Member[G]] struct {
	Method  string
	N       int // Rows.
	Skipped int // Rows that SQL left out.

	// The geodesic passes Start at T0 and End at T1. For BiInvariant it is Start · exp((t − T0) · Velocity).
	// Start, End and Velocity are unset unless the fit converged.
	T0, T1     float64
	Start, End G
	Velocity   []float64

	// R2 is one minus Wilks' Λ, or Fletcher's R² for Riemannian.
	R2, R2Adjusted float64

	Converged  bool
	Iterations int
	Warning    string // Why the fit did not converge, and what to try.
}

// Geodesic returns the bi-invariant geodesic regression of the elements on t.
func Geodesic[G lie.Member[G]](sample *Sample[G], options FitOptions) (Fit[G], error) {
	fit, f, err := biInvariantFit(sample, options)
	if err == nil {
		f.release()
	}
	return fit, err
}

func biInvariantFit[G lie.Member[G]](sample *Sample[G], options FitOptions) (Fit[G], *solver[G], error) {
	f, err := newSolver(sample, options)
	if err != nil {
		return Fit[G]{}, nil, err
	}
	fit := f.fit(BiInvariant)
	if fit.Converged && f.overall != nil {
		fit.R2, fit.R2Adjusted = explained(f.overall.span, f.unexplained, f.n, 1)
	}
	return fit, f, nil
}

// explained returns r2 and its adjusted form, which is near 0 where the covariates explain nothing.
func explained(overall span, unexplained []float64, n, covariates int) (r2, adjusted float64) {
	if overall.rank() == 0 || n <= overall.rank()+covariates {
		return math.NaN(), math.NaN()
	}
	wilks, expected := overall.wilks(unexplained), 1.0
	for j := range covariates {
		expected *= 1 - float64(overall.rank())/float64(n-1-j)
	}
	return 1 - wilks, 1 - wilks/expected
}

func newSolver[G lie.Member[G]](sample *Sample[G], options FitOptions) (*solver[G], error) {
	if err := options.Validate(); err != nil {
		return nil, err
	}
	if sample.Len() == 0 {
		return nil, errNoRows
	}
	r := newRows(sample)
	least, greatest := r.findLevels()
	if least == greatest {
		return nil, errOneT
	}
	options.Range = cmp.Or(options.Range, [2]float64{least, greatest})
	r.t0, r.length = options.Range[0], options.Range[1]-options.Range[0]
	if !(r.length > 1e-150 && r.length < 1e150) {
		return nil, fmt.Errorf("t runs from %g to %g, which is too extreme a range: change its units", options.Range[0], options.Range[1])
	}
	return &solver[G]{rows: r, options: options, pull: r.group.AddInverseJacobians}, nil
}

// fit runs the solver. It leaves r2 to the caller.
func (f *solver[G]) fit(method string) Fit[G] {
	err := f.solve()
	fit := Fit[G]{
		Method: method, N: f.n, T0: f.options.Range[0], T1: f.options.Range[1],
		R2: math.NaN(), R2Adjusted: math.NaN(), Iterations: f.iterations,
	}
	if err == nil {
		start, end := f.at(0), f.at(1)
		if err = cmp.Or(start.Validate(), end.Validate()); err == nil {
			fit.Converged, fit.Start, fit.End, fit.Velocity = true, start, end, scaled(1/f.length, f.velocity)
			return fit
		}
		err = fmt.Errorf("an end point is out of reach (%w): narrow the option range", err)
	}
	fit.Warning = err.Error()
	return fit
}

func (f *solver[G]) solve() error {
	err := f.reweigh()
	if err == nil {
		err = f.start()
	}
	switch {
	case err != nil:
	case f.options.Loss == "":
		err = f.iterate(nil)
	default:
		err = f.iterateRobustly()
	}
	if err == nil && f.unexplained == nil {
		f.unexplained, _, err = f.scatter(f.curve)
	}
	return err
}

var errNotConverged = fmt.Errorf("%w: the fit did not converge", ErrUndefined)

// At returns the element at t, inside the range or beyond. It is ErrUndefined if the fit did not converge.
func (f *Fit[G]) At(t float64) (G, error) {
	var point [1]G
	motions, isMotion := any(f).(*Fit[lie.SE3])
	switch {
	case !f.Converged:
		return point[0], errNotConverged
	case isMotion && f.Method == Riemannian:
		any(&point).(*[1]lie.SE3)[0] = productGeodesicAt(motions, t)
	case isMotion:
		// With the group known, nothing is allocated.
		motions.Start.Group().Along(any(&point).(*[1]lie.SE3)[:], motions.Start, f.Velocity, []float64{t - f.T0})
	default:
		point[0] = f.Start.Compose(f.Start.Group().Exp(scaled(t-f.T0, f.Velocity)))
	}
	if point[0].Validate() != nil {
		return point[0], errTooFarOut
	}
	return point[0], nil
}

// Residual returns the twist that leads from the fit at t to g, along the method's own geodesics.
func (f *Fit[G]) Residual(g G, t float64) ([]float64, error) {
	fitted, err := f.At(t)
	if err != nil {
		return nil, err
	}
	residual, err := logBetween(fitted, g)
	if err != nil || f.Method != Riemannian {
		return residual, err
	}
	if motion, ok := any(fitted.Between(g)).(lie.SE3); ok {
		copy(residual[3:], numbersOf(motion.Translation()))
	}
	return residual, nil
}
