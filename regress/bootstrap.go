package regress

import (
	"fmt"
	"math/rand/v2"

	"github.com/liesql/liesql/lie"
)

const (
	// fewestUnits is how many independent rows or clusters resampling needs.
	fewestUnits = 8
	// robustCost is how many plain fits a robust one is worth.
	robustCost = 20
)

// Bootstrap fits geodesics to resamples of the clusters, or of the rows that have none.
// All share the range of the fit to the whole. A resample with one distinct t gives nil.
// It is ErrUndefined with fewer than 8 clusters, or if the whole has no fit.
func Bootstrap[G lie.Member[G]](observations []Observation[G], fitOptions FitOptions, options TestOptions) ([]*Fit[G], error) {
	s, err := newStudy(observations, 1, options)
	if err != nil {
		return nil, err
	}
	cost := rowCost[G](s.dim)
	if fitOptions.Loss != "" || fitOptions.Solver == FixedPoint {
		cost *= robustCost
	}
	draws, err := bootstrapDraws.settle(options.Draws, len(s.rows), cost)
	if err != nil {
		return nil, err
	}
	whole, err := Geodesic(s.sample(), fitOptions)
	switch {
	case err != nil:
		return nil, err
	case !whole.Converged:
		return nil, fmt.Errorf("%w: %s", ErrUndefined, whole.Warning)
	case len(s.units) < fewestUnits:
		return nil, fmt.Errorf("%w: %d %s are too few to resample", ErrUndefined, len(s.units), s.unitName())
	}
	fitOptions.Range = [2]float64{whole.T0, whole.T1}
	fits := make([]*Fit[G], draws)
	eachDraw(draws, options.Seed, func() func(int, *rand.Rand) {
		var sample Sample[G]
		return func(draw int, random *rand.Rand) {
			sample.reset()
			for range s.units {
				s.addTo(&sample, s.units[random.IntN(len(s.units))])
			}
			if fit, err := Geodesic(&sample, fitOptions); err == nil {
				fits[draw] = &fit
			}
		}
	})
	return fits, nil
}
