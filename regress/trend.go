package regress

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/liesql/liesql/lie"
)

// A Trend is the test of a geodesic fit against no trend, with intervals for its velocity.
type Trend struct {
	N        int // Rows.
	Skipped  int // Rows that SQL left out.
	Clusters int // Independent units.
	R2       float64
	Method   string // "wilks_f", or "wild_cluster_bootstrap" with clusters.
	Draws    int
	Level    float64
	Effect
	Warning string // Why a number is missing.

	like lie.Element // Gives the twists their shape in JSON.
}

// TestTrend tests whether the elements change with their one covariate. Without clusters it
// is the exact F test of Wilks' Λ, which assumes independent rows with noise of one size.
func TestTrend[G lie.Member[G]](observations []Observation[G], options TestOptions) (Trend, error) {
	s, err := newStudy(observations, 1, options)
	if err != nil {
		return Trend{}, err
	}
	draws, err := s.wildDraws(options, 1)
	if err != nil {
		return Trend{}, err
	}
	fit, f, err := biInvariantFit(s.sample(), FitOptions{})
	if err != nil {
		return Trend{}, err
	}
	trend := Trend{
		N: fit.N, Clusters: len(s.units), R2: fit.R2, Method: s.method(), Draws: draws, Level: cmp.Or(options.Level, defaultLevel),
		Effect: Effect{Velocity: fit.Velocity, P: math.NaN()}, Warning: fit.Warning, like: fit.Start,
	}
	if fit.Converged {
		if err := s.inferTrend(&trend, f, options.Seed); err != nil {
			trend.Warning = err.Error()
		}
	}
	return trend, nil
}

func (s *study[G]) inferTrend(trend *Trend, f *solver[G], seed int64) error {
	d, err := newDesign(len(s.rows), s.columns(), []string{"t"})
	if err != nil {
		return err
	}
	moves, err := s.geodesicInfluence(f)
	if err != nil {
		return err
	}
	effects := []Effect{trend.Effect}
	if err := s.setIntervals(effects, d, f.allResiduals(f.curve), moves, trend.Level); err != nil {
		return err
	}
	trend.Effect = effects[0]
	if f.overall == nil {
		return errors.New("the elements have no mean to test the trend against")
	}
	null, err := s.newNullModel(f.overall.mean, d.basis[:1], d.duals[0], f.allResiduals(curve[G]{anchor: f.overall.mean}))
	switch {
	case err != nil:
	case s.clustered:
		trend.P, err = null.wildP(s.units, trend.Draws, seed)
	default:
		trend.P, err = wilksP(1-trend.R2, null.rank, len(s.rows), 2)
	}
	return err
}

// allResiduals lists the residuals from a curve over which a pass has already succeeded.
func (r *rows[G]) allResiduals(c curve[G]) []float64 {
	all := make([]float64, r.n*r.dim)
	_, _ = r.sweep(c, nil, func(w *worker[G], b *batch[G], _ []float64) { copy(all[b.first*r.dim:], w.residuals) })
	return all
}

// geodesicInfluence linearises the equations, so that standard errors hold however far the trend turns.
func (s *study[G]) geodesicInfluence(f *solver[G]) (influence, error) {
	at := make([]float64, len(s.rows))
	for i, row := range s.rows {
		at[i] = f.s(row.Covariates[0])
	}
	shares := slices.Repeat([]float64{1 / float64(len(at))}, len(at))
	derivative, err := newSteering(f.group, f.pull, f.curve, f.when.sd, at, shares, magnitudesAround(f.group, f.anchor, f.spread))
	step, scratch := make([]float64, 2*s.dim), make([]float64, 2*len(at))
	return func(dst []float64, _ int, u unit, residuals []float64) {
		clear(step)
		f.pull.addEquations(step, f.velocity, at[u.from:u.to], shares, residuals, scratch)
		derivative.solve(step)
		floats.AddScaled(dst, 1/(f.when.sd*f.length), step[s.dim:])
	}, err
}
