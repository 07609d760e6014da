package regress

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"

	"github.com/liesql/liesql/lie"
)

// An Observation is a row for tests and resampling.
type Observation[G lie.Member[G]] struct {
	Element G
	// Covariates holds t alone for TestTrend and Bootstrap, the number of the sample for
	// CompareSamples, and one value for each name for Regress.
	Covariates []float64
	// Cluster names rows that are not independent, such as those of one subject.
	// A row with none stands alone.
	Cluster string
}

// A study is a list of observations in an order of their own, so that a seed gives one
// answer whatever the order of the rows and the choice of frames.
type study[G lie.Member[G]] struct {
	rows      []Observation[G]
	dim       int
	units     []unit // The independent stretches of rows.
	clustered bool
}

type unit struct{ from, to int }

func (u unit) size() int { return u.to - u.from }

func newStudy[G lie.Member[G]](observations []Observation[G], covariates int, options TestOptions) (*study[G], error) {
	if err := options.Validate(); err != nil {
		return nil, err
	}
	if len(observations) == 0 {
		return nil, errNoRows
	}
	s := &study[G]{rows: slices.Clone(observations)}
	for _, row := range s.rows {
		if len(row.Covariates) != covariates {
			return nil, fmt.Errorf("an observation has %d covariates, not %d", len(row.Covariates), covariates)
		}
		for _, x := range row.Covariates {
			if err := checkRow(row.Element, x, &s.dim); err != nil {
				return nil, err
			}
		}
		s.clustered = s.clustered || row.Cluster != ""
	}
	s.sort()
	for i, row := range s.rows {
		if i > 0 && row.Cluster != "" && row.Cluster == s.rows[i-1].Cluster {
			s.units[len(s.units)-1].to++
		} else {
			s.units = append(s.units, unit{i, i + 1})
		}
	}
	return s, nil
}

// sort orders the rows by their coordinates, which fixes every bit of the mean, and then
// by their Mahalanobis distance from it, which no change of frames alters.
func (s *study[G]) sort() {
	byDesign := func(a, b Observation[G]) int {
		return cmp.Or(strings.Compare(a.Cluster, b.Cluster), slices.Compare(a.Covariates, b.Covariates))
	}
	var left, right []float64
	slices.SortFunc(s.rows, func(a, b Observation[G]) int {
		if order := byDesign(a, b); order != 0 {
			return order
		}
		left, right = a.Element.AppendCoordinates(left[:0]), b.Element.AppendCoordinates(right[:0])
		return slices.Compare(left, right)
	})
	moments, err := MomentsOf(s.sample())
	if err != nil {
		return
	}
	type keyed struct {
		row Observation[G]
		key float32 // Coarse, so that rounding does not break ties.
	}
	around, order := moments.span(), make([]keyed, len(s.rows))
	for i, row := range s.rows {
		offset, _ := logBetween(moments.Mean, row.Element) // The moments have taken these logarithms.
		order[i] = keyed{row, float32(around.distance2(offset))}
	}
	slices.SortStableFunc(order, func(a, b keyed) int { return cmp.Or(byDesign(a.row, b.row), cmp.Compare(a.key, b.key)) })
	for i := range order {
		s.rows[i] = order[i].row
	}
}

// sample returns the rows with their first covariate as t.
func (s *study[G]) sample() *Sample[G] {
	var sample Sample[G]
	s.addTo(&sample, unit{0, len(s.rows)})
	return &sample
}

func (s *study[G]) addTo(sample *Sample[G], u unit) {
	for i := u.from; i < u.to; i++ {
		sample.push(s.rows[i].Element, s.rows[i].Covariates[0], 1)
	}
}

func (s *study[G]) unitName() string {
	if s.clustered {
		return "clusters"
	}
	return "rows"
}

// eachDraw runs the draws on all cores. Each has its own stream of random numbers.
// newDrawer is called once for each core, to make a function with buffers of its own.
func eachDraw(draws int, seed int64, newDrawer func() func(draw int, random *rand.Rand)) {
	type drawer struct {
		source *rand.PCG
		random *rand.Rand
		draw   func(int, *rand.Rand)
	}
	drawers := make([]drawer, runtime.GOMAXPROCS(0))
	for i := range drawers {
		// The padding keeps the sources of two cores off one cache line.
		source := &new(struct {
			rand.PCG
			_ [112]byte
		}).PCG
		drawers[i] = drawer{source, rand.New(source), newDrawer()}
	}
	const drawsPerTask = 16
	inParallel((draws+drawsPerTask-1)/drawsPerTask, drawers, func(d drawer, task int) {
		// Streams from neighbouring seeds are alike, so each is seeded from the output of one.
		d.source.Seed(uint64(seed), uint64(task))
		d.source.Seed(d.source.Uint64(), d.source.Uint64())
		for draw := task * drawsPerTask; draw < min(draws, (task+1)*drawsPerTask); draw++ {
			d.draw(draw, d.random)
		}
	})
}

// monteCarloP returns (1 + hits) / (1 + draws). A tie and a draw with no statistic count as hits.
func monteCarloP(observed float64, draws []float64) float64 {
	if math.IsNaN(observed) {
		return observed
	}
	hits := 0
	for _, statistic := range draws {
		if !(statistic < observed-1e-7*math.Abs(observed)-1e-12) {
			hits++
		}
	}
	return float64(1+hits) / float64(1+len(draws))
}
