package regress

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/combin"

	"github.com/liesql/liesql/lie"
)

// fewestArrangements of the labels let a permutation test reach p = 0.05.
const fewestArrangements = 20

// A Comparison tests whether two samples come from one distribution, with the statistics of
// Hanik, Hege and von Tycowicz (2022). Hotelling's sees the means, Bhattacharyya's the covariances too.
type Comparison struct {
	Sizes    [2]int
	Skipped  int // Rows that SQL left out.
	Clusters int // Independent units.
	Draws    int

	HotellingT2, HotellingP       float64
	Bhattacharyya, BhattacharyyaP float64

	Warning string // Why a number is NaN.
}

// CompareSamples runs permutation tests on observations whose one covariate is 0 or 1.
// A cluster within one sample changes places with one of like size, and a cluster that
// is in both has its rows shuffled. It is ErrUndefined if a sample is empty.
func CompareSamples[G lie.Member[G]](observations []Observation[G], options TestOptions) (Comparison, error) {
	s, err := newStudy(observations, 1, options)
	if err != nil {
		return Comparison{}, err
	}
	nan := math.NaN()
	result := Comparison{Clusters: len(s.units), HotellingT2: nan, HotellingP: nan, Bhattacharyya: nan, BhattacharyyaP: nan}
	labels := make([]int, len(s.rows))
	for i, row := range s.rows {
		if x := row.Covariates[0]; x != 0 && x != 1 {
			return Comparison{}, fmt.Errorf("the number of a sample is %g, not 0 or 1", x)
		}
		labels[i] = int(row.Covariates[0])
		result.Sizes[labels[i]]++
	}
	draws, err := testDraws.settle(options.Draws, len(s.rows), rowCost[G](s.dim))
	if err != nil {
		return Comparison{}, err
	}
	if min(result.Sizes[0], result.Sizes[1]) == 0 {
		return Comparison{}, fmt.Errorf("%w: one sample is empty", ErrUndefined)
	}

	if err := s.permute(&result, labels, draws, options.Seed); err != nil {
		result.Warning = err.Error()
	}
	return result, nil
}

// permute fills in what it can. Its error says why a number is missing.
func (s *study[G]) permute(result *Comparison, labels []int, draws int, seed int64) error {
	observed, err := s.split(labels, new([2]Sample[G]), fullAccuracy)
	if err != nil {
		return err
	}
	around := observed.span()
	result.HotellingT2, result.Bhattacharyya = observed.statistics(around)
	var singular error
	if math.IsNaN(result.Bhattacharyya) {
		singular = fmt.Errorf("a covariance is singular: each sample needs more than %d rows that vary in every direction", max(1, around.rank()))
	}
	if math.IsNaN(result.HotellingT2) {
		return singular
	}
	plan := newShuffle(s.units, labels)
	if plan.logArrangements < math.Log(fewestArrangements)-1e-9 {
		return fmt.Errorf("too few %s for a p-value: the labels have only %.0f arrangements", s.unitName(), math.Exp(plan.logArrangements))
	}

	hotelling, bhattacharyya := slices.Repeat([]float64{math.NaN()}, draws), slices.Repeat([]float64{math.NaN()}, draws)
	eachDraw(draws, seed, func() func(int, *rand.Rand) {
		samples, shuffled := new([2]Sample[G]), make([]int, len(labels))
		return func(draw int, random *rand.Rand) {
			copy(shuffled, labels)
			plan.apply(shuffled, random)
			// Only a draw that comes close to what was observed needs all its digits.
			for _, want := range []accuracy{roughAccuracy, fullAccuracy} {
				if pair, err := s.split(shuffled, samples, want); err == nil {
					hotelling[draw], bhattacharyya[draw] = pair.statistics(around)
				}
				if !isClose(hotelling[draw], result.HotellingT2) && !isClose(bhattacharyya[draw], result.Bhattacharyya) {
					break
				}
			}
		}
	})
	result.Draws = draws
	result.HotellingP, result.BhattacharyyaP = monteCarloP(result.HotellingT2, hotelling), monteCarloP(result.Bhattacharyya, bhattacharyya)
	return singular
}

func isClose(draw, observed float64) bool { return math.Abs(draw-observed) < 0.01*observed+1e-4 }

// A samplePair is the moments of two samples, and the twist from one mean to the other.
type samplePair[G lie.Member[G]] struct {
	a, b   Moments[G]
	offset []float64
}

func (s *study[G]) split(labels []int, samples *[2]Sample[G], want accuracy) (pair samplePair[G], err error) {
	samples[0].reset()
	samples[1].reset()
	for i, label := range labels {
		samples[label].push(s.rows[i].Element, 0, 1)
	}
	if pair.a, err = momentsOf(&samples[0], want); err != nil {
		return pair, err
	}
	if pair.b, err = momentsOf(&samples[1], want); err != nil {
		return pair, err
	}
	pair.offset, err = logBetween(pair.a.Mean, pair.b.Mean)
	return pair, err
}

// span returns the directions in which the samples vary or differ.
func (p samplePair[G]) span() span {
	all := floats.AddTo(make([]float64, len(p.a.Covariance)), p.a.Covariance, p.b.Covariance)
	addScatter(all, ones[:1], p.offset, len(p.offset))
	return spanAround(p.a.Mean.Group(), p.a.Mean, all)
}

// statistics returns NaN for one whose covariance is singular within the span.
func (p samplePair[G]) statistics(around span) (hotelling, bhattacharyya float64) {
	rank, na, nb := around.rank(), float64(p.a.N), float64(p.b.N)
	a, b, offset := around.whitenMatrix(p.a.Covariance), around.whitenMatrix(p.b.Covariance), make([]float64, rank)
	around.whiten(offset, p.offset)
	mix := func(shareA, shareB float64) span {
		mixed := scaled(shareA, a)
		floats.AddScaled(mixed, shareB, b)
		return whiteSpan(mixed, rank)
	}
	if rank == 0 || p.a.N+p.b.N-2 < rank {
		return math.NaN(), math.NaN()
	}
	pooled := mix(na/(na+nb-2), nb/(na+nb-2))
	if pooled.rank() < rank {
		return math.NaN(), math.NaN()
	}
	even := mix(0.5, 0.5)
	bhattacharyya = even.distance2(offset)/8 + even.logDeterminant()/2 -
		(whiteSpan(a, rank).logDeterminant()+whiteSpan(b, rank).logDeterminant())/4
	if !isFinite(bhattacharyya) {
		bhattacharyya = math.NaN()
	}
	return na * nb / (na + nb) * pooled.distance2(offset), bhattacharyya
}

// A shuffle relabels rows in the ways that leave the distribution alone if the samples do not differ.
type shuffle struct {
	// whole holds the units that lie within one sample, by size: 1, 2, and more.
	// The mean of a large cluster is less noisy, so it is not exchangeable with a small one.
	whole           [3][]unit
	mixed           []unit
	logArrangements float64
}

func newShuffle(units []unit, labels []int) shuffle {
	var s shuffle
	var seconds [3]int
	for _, u := range units {
		second := 0
		for _, label := range labels[u.from:u.to] {
			second += label
		}
		if second == 0 || second == u.size() {
			stratum := min(u.size(), len(s.whole)) - 1
			s.whole[stratum] = append(s.whole[stratum], u)
			seconds[stratum] += labels[u.from]
		} else {
			s.mixed = append(s.mixed, u)
			s.logArrangements += combin.LogGeneralizedBinomial(float64(u.size()), float64(second))
		}
	}
	for stratum, units := range s.whole {
		s.logArrangements += combin.LogGeneralizedBinomial(float64(len(units)), float64(seconds[stratum]))
	}
	return s
}

func (s shuffle) apply(labels []int, random *rand.Rand) {
	for _, units := range s.whole {
		random.Shuffle(len(units), func(i, j int) {
			a, b := units[i].from, units[j].from
			labels[a], labels[b] = labels[b], labels[a]
		})
		for _, u := range units {
			for i := u.from + 1; i < u.to; i++ {
				labels[i] = labels[u.from]
			}
		}
	}
	for _, u := range s.mixed {
		own := labels[u.from:u.to]
		random.Shuffle(len(own), func(i, j int) { own[i], own[j] = own[j], own[i] })
	}
}
