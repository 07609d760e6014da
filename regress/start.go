package regress

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
)

// The start decides which root is found, so it follows the data under translation and
// depends on no row's place in the table.

// binCounts are how many stretches of s are chained. No regular grid of t falls on their edges.
var binCounts = [...]float64{10 * math.Pi, 2 * math.E, 2 * math.Sqrt2}

// start sets the curve and the spread.
func (f *solver[G]) start() error {
	if err := f.findOverall(); errors.Is(err, errOverflow) {
		return errOverflow
	}
	var candidates []curve[G]
	if f.overall != nil {
		line := curve[G]{f.overall.mean, f.center, f.overall.slope}
		if f.overall.turn < math.Pi/2 {
			f.curve, f.spread = line, deviations(f.overall.covariance, f.dim)
			return nil
		}
		candidates = append(candidates, line)
	}
	// The trend may leave the half turn around the mean within which logarithms see it as straight.
	chains, err := f.chains()
	if err != nil {
		return err
	}
	best := math.Inf(1)
	for _, candidate := range append(candidates, chains...) {
		if cost := f.misfit(candidate); cost < best*(1-1e-9) {
			f.curve, best = candidate, cost
		}
	}
	if f.velocity == nil {
		return errors.New("the elements are spread too widely to follow a trend: sample t more densely")
	}
	scatter, _, err := f.scatter(f.curve)
	f.spread = deviations(scatter, f.dim)
	for k, speed := range f.velocity {
		f.spread[k] += math.Abs(speed) * f.when.sd
	}
	return err
}

// findOverall sets the summary around the mean, whose slope is that of a straight line through the logarithms.
func (f *solver[G]) findOverall() (err error) {
	middle, scale := f.center*f.length, 1/(f.length*f.when.sd*f.when.sd)
	f.overall, err = f.summarize(fitAccuracy, func(levers []float64, b *batch[G]) {
		for i, t := range b.t {
			levers[i] = b.weights[i] * (t - f.t0 - middle) * scale
		}
	})
	return err
}

// misfit is the mean turn of the residuals, in which an outlier counts as a right angle at most.
func (f *solver[G]) misfit(c curve[G]) float64 {
	var cost [1]float64
	_, err := f.sweep(c, cost[:], func(w *worker[G], b *batch[G], sums []float64) {
		for i, weight := range b.weights {
			sums[0] += weight * min(f.group.Turn(w.residuals[i*f.dim:]), math.Pi/2)
		}
	})
	if err != nil {
		return math.Inf(1)
	}
	return cost[0]
}

// waypoints are the centroids of stretches of s, in order.
type waypoints[G any] struct {
	points     []G
	s, weights []float64
}

// chains returns curves that pass from one stretch of s to the next. Short stretches
// follow a fast turn, and long ones are not led astray by outliers.
func (f *solver[G]) chains() ([]curve[G], error) {
	var chains []curve[G]
	stretch := f.reweighted(func(*batch[G], int) float64 { return 0 })
	for _, count := range binCounts {
		var way waypoints[G]
		for bin := range int(count) + 1 {
			stretch.setWeights(f.rows, func(b *batch[G], i int) float64 {
				if math.Floor((f.s(b.t[i])-f.when.least)/(f.when.greatest-f.when.least)*count) != float64(bin) {
					return 0
				}
				return b.weights[i]
			})
			if stretch.total <= f.negligible {
				continue
			}
			if point, ok := stretch.centroid(); ok {
				way = waypoints[G]{append(way.points, point), append(way.s, stretch.timing().mean), append(way.weights, stretch.total)}
			}
		}
		chain, ok := f.through(way)
		if ok {
			chains = append(chains, chain)
		} else if len(way.s) == 2 && count == binCounts[0] {
			return nil, errors.New("the elements are half a turn apart, so the trend could go either way: add rows between them")
		}
	}
	return chains, nil
}

// through adds up the logarithms from each waypoint to the next.
func (f *solver[G]) through(way waypoints[G]) (chain curve[G], ok bool) {
	if len(way.s) < 2 {
		return chain, false
	}
	chain = curve[G]{center: f.center, velocity: make([]float64, f.dim)}
	for j := 1; j < len(way.s); j++ {
		link, err := logBetween(way.points[j-1], way.points[j])
		if err != nil || f.group.Turn(link) > math.Pi-1e-7 {
			return chain, false
		}
		floats.AddScaled(chain.velocity, 1/(way.s[len(way.s)-1]-way.s[0]), link)
	}
	centers := make([]G, len(way.s))
	for j, s := range way.s {
		f.group.Along(centers[j:j+1], way.points[j], chain.velocity, []float64{f.center - s})
	}
	chain.anchor, ok = f.group.Centroid([][]G{centers}, [][]float64{way.weights})
	return chain, ok
}
