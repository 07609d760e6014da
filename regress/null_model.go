package regress

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mathext"
)

// The values of the Method of a test.
const (
	methodWilks = "wilks_f"
	methodWild  = "wild_cluster_bootstrap"
)

var errExactFit = errors.New("the covariance of the residuals is singular, as in data with no noise, so there is no p-value")

func (s *study[G]) method() string {
	if s.clustered {
		return methodWild
	}
	return methodWilks
}

// wilksP returns the p-value of Wilks' Λ for one covariate, whose F has (rank, freedom − rank + 1) degrees of freedom.
func wilksP(wilks float64, rank, rows, coefficients int) (float64, error) {
	left := rows - coefficients - rank + 1
	switch {
	case left < 1:
		return math.NaN(), fmt.Errorf("%d rows are too few to test in all the directions in which the elements vary", rows)
	case !(wilks > dependence):
		return math.NaN(), errExactFit
	}
	return mathext.RegIncBeta(float64(left)/2, float64(rank)/2, min(1, wilks)), nil
}

// A nullModel is a fit without the covariate under test.
type nullModel struct {
	basis [][]float64 // Of its design.
	// lever is the part of the covariate that the design does not explain, at any scale.
	lever []float64
	// white holds the residuals in coordinates where their covariance is the identity.
	white []float64
	rank  int
}

func (s *study[G]) newNullModel(center G, basis [][]float64, lever, residuals []float64) (nullModel, error) {
	around := spanAround(center.Group(), center, scaled(1/float64(len(s.rows)), sumOfSquares(residuals, s.dim)))
	null := nullModel{basis, scaled(1/floats.Norm(lever, 2), lever), make([]float64, len(s.rows)*around.rank()), around.rank()}
	if null.rank == 0 {
		return null, errExactFit
	}
	for i := range s.rows {
		around.whiten(null.white[i*null.rank:], residuals[i*s.dim:])
	}
	return null, nil
}

// wilks returns the share of the residuals' determinant that the covariate leaves.
func (m nullModel) wilks() float64 {
	score := make([]float64, m.rank)
	addWeighted(score, m.lever, m.white)
	return 1 - dot(score, score)/float64(len(m.lever))
}

// wildP compares Wald's statistic, with a sandwich covariance, against draws in which whole clusters'
// residuals from the null model change sign. That holds whether or not the covariate varies
// within clusters. The statistic's χ² or F distribution rejects far too often in six dimensions.
func (m nullModel) wildP(units []unit, draws int, seed int64) (float64, error) {
	size, rank := len(m.basis), m.rank
	if fewest := rank + size + 2; len(units) < fewest {
		return math.NaN(), fmt.Errorf("%d clusters are too few: the test needs at least %d", len(units), fewest)
	}
	// For each cluster: its score, its part in the null model's coefficients, and their part in its score.
	scores, parts := make([]float64, len(units)*rank), make([]float64, len(units)*size*rank)
	overlaps, leverages := make([]float64, len(units)*size), make([]float64, len(units))
	for g, u := range units {
		leverages[g] = dot(m.lever[u.from:u.to], m.lever[u.from:])
		addWeighted(scores[g*rank:][:rank], m.lever[u.from:u.to], m.white[u.from*rank:])
		for j, q := range m.basis {
			addWeighted(parts[(g*size+j)*rank:][:rank], q[u.from:u.to], m.white[u.from*rank:])
			overlaps[g*size+j] = -dot(q[u.from:u.to], m.lever[u.from:])
		}
	}
	// The sum of the scores is the estimate. What it leaves of them, in their place, gives its covariance.
	statistic := func(scores []float64) float64 {
		sum := make([]float64, rank)
		for g := range units {
			addTo(sum, scores[g*rank:][:rank]...)
		}
		for g, leverage := range leverages {
			for c, x := range sum {
				scores[g*rank+c] -= leverage * x
			}
		}
		if spread := whiteSpan(sumOfSquares(scores, rank), rank); spread.rank() == rank {
			return spread.distance2(sum)
		}
		return math.NaN()
	}
	observed := statistic(slices.Clone(scores))
	if math.IsNaN(observed) {
		return observed, errors.New("the covariance between clusters is singular: too few carry the effect, or the data have no noise")
	}
	statistics := make([]float64, draws)
	eachDraw(draws, seed, func() func(int, *rand.Rand) {
		signs, shift, flipped := make([]float64, len(units)), make([]float64, size*rank), make([]float64, len(scores))
		return func(draw int, random *rand.Rand) {
			for g := range signs {
				signs[g] = float64(int(random.Uint64()>>63)*2 - 1)
			}
			clear(shift)
			addWeighted(shift, signs, parts)
			for g, sign := range signs {
				score := flipped[g*rank:][:rank]
				for c := range score {
					score[c] = sign * scores[g*rank+c]
				}
				addWeighted(score, overlaps[g*size:][:size], shift)
			}
			statistics[draw] = statistic(flipped)
		}
	})
	return monteCarloP(observed, statistics), nil
}

// wildDraws settles the draws of the tests of some covariates. Rows that stand alone need none.
func (s *study[G]) wildDraws(options TestOptions, covariates int) (int, error) {
	if !s.clustered {
		return 0, nil
	}
	return testDraws.settle(options.Draws, len(s.units), math.Ceil(float64(covariates*s.dim*(s.dim+2*covariates))/256))
}
