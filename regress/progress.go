package regress

import (
	"math"

	"github.com/liesql/liesql/lie"
)

const (
	defaultTolerance  = 1e-12
	defaultIterations = 300
	// roundingError is what a step may hold of noise, relative to the numbers that it comes from.
	roundingError = 1e-15
	// stallAllowance times the usual limit is accepted from steps that have stopped shrinking.
	stallAllowance = 300
)

// progress watches the steps of an iteration, which are lists of twists. It says when
// to stop and how much to damp. Each coordinate is judged against the data's own spread,
// so that neither units nor the distance from the origin matter.
type progress struct {
	spread, magnitudes []float64
	tolerance          float64

	damping      float64
	previous     []float64 // The last step, in units of its limits.
	previousSize float64
}

func newProgress[G any](group lie.Group[G], center G, spread []float64, tolerance float64) progress {
	return progress{spread: spread, magnitudes: magnitudesAround(group, center, spread), tolerance: tolerance, damping: 1}
}

func magnitudesAround[G any](group lie.Group[G], center G, spread []float64) []float64 {
	magnitudes := make([]float64, len(spread))
	group.Magnitudes(magnitudes, center, spread)
	return magnitudes
}

func (p *progress) limit(k int, tolerance float64) float64 {
	return tolerance*p.spread[k] + roundingError*p.magnitudes[k] + 1e-280
}

// size returns the greatest coordinate of a step, in units of its limit at the given tolerance.
func (p *progress) size(step []float64, tolerance float64) float64 {
	var size float64
	for ; len(step) > 0; step = step[len(p.spread):] {
		for k := range p.spread {
			size = max(size, math.Abs(step[k])/p.limit(k, tolerance))
		}
	}
	return size
}

// isLast reports whether the error that will remain after this step is small enough, and sets the damping.
func (p *progress) isLast(step []float64) bool {
	size, rate := p.size(step, p.tolerance), 0.5
	if p.previous == nil {
		p.previous = make([]float64, len(step))
	} else {
		rate = size / p.previousSize
	}
	if rate >= 1 && (size <= 1 || p.size(step, defaultTolerance) <= stallAllowance) {
		return true
	}
	// The steps to come form a geometric series, if one lucky step is not trusted too far.
	if rate < 1 && size*max(rate, 0.01) <= 1-rate {
		return true
	}
	var along, change float64
	for i, x := range step {
		x /= p.limit(i%len(p.spread), p.tolerance)
		along += p.previous[i] * (p.previous[i] - x)
		change += (p.previous[i] - x) * (p.previous[i] - x)
		p.previous[i] = x
	}
	if rate > 0.25 && along > 0 {
		// Aitken's secant rule, which shortens steps that overshoot.
		p.damping = min(1, p.damping*max(0.5, along/change))
	}
	p.previousSize = size
	return false
}
