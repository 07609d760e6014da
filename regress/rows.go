package regress

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/liesql/liesql/lie"
)

const (
	// maxLevels is how many distinct t a block may have for its rows to share their work.
	maxLevels = 24
	// negligibleShare of the greatest weight is too little for a row to spoil a fit.
	negligibleShare = 1e-6
)

// Indexes of a block whose rows all share one base, and of one where none do.
var sameIndex, ownIndex = func() (same, own []uint16) {
	own = make([]uint16, blockSize)
	for i := range own {
		own[i] = uint16(i)
	}
	return make([]uint16, blockSize), own
}()

// rows is a sample made ready for passes. One goroutine uses it at a time.
type rows[G lie.Member[G]] struct {
	group   lie.Group[G]
	n, dim  int
	batches []batch[G]

	total, negligible float64 // Of the weights.
	weightUnit        float64 // What one of the weights here is in the sample's.
	t0, length        float64 // s = (t − t0) / length.

	workers  []*worker[G]
	partials []float64
}

type batch[G any] struct {
	block[G]
	first  int       // The number of the first row.
	levels []float64 // levels[index[i]] is t[i].
	index  []uint16
}

func newRows[G lie.Member[G]](sample *Sample[G]) *rows[G] {
	group := sample.blocks[0].points[0].Group()
	r := &rows[G]{group: group, dim: group.Dim(), batches: make([]batch[G], len(sample.blocks)), weightUnit: 1, length: 1}
	for b, block := range sample.blocks {
		if block.weights == nil {
			block.weights = ones[:len(block.t)]
		}
		r.batches[b] = batch[G]{block: block, first: r.n, levels: block.t, index: ownIndex}
		r.n += len(block.t)
	}
	// Products of extreme weights would leave the range of float64.
	if heaviest := r.weigh(); heaviest < 1e-30 || heaviest > 1e30 {
		r.weightUnit = heaviest
		r = r.reweighted(func(b *batch[G], i int) float64 { return b.weights[i] / heaviest })
	}
	return r
}

// weigh sums the weights, and returns the greatest.
func (r *rows[G]) weigh() (heaviest float64) {
	r.total = 0
	for b := range r.batches {
		r.total += floats.Sum(r.batches[b].weights)
		heaviest = max(heaviest, floats.Max(r.batches[b].weights))
	}
	r.negligible = negligibleShare * heaviest
	return heaviest
}

// reweighted returns the same rows with weights of their own.
func (r *rows[G]) reweighted(weight func(b *batch[G], i int) float64) *rows[G] {
	other := *r
	other.batches = slices.Clone(r.batches)
	for b := range other.batches {
		other.batches[b].weights = make([]float64, len(other.batches[b].t))
	}
	other.setWeights(r, weight)
	return &other
}

// setWeights changes the weights of rows that reweighted has returned from source.
func (r *rows[G]) setWeights(source *rows[G], weight func(b *batch[G], i int) float64) {
	for b := range r.batches {
		for i := range r.batches[b].weights {
			r.batches[b].weights[i] = weight(&source.batches[b], i)
		}
	}
	r.weigh()
}

// findLevels lets rows of one t share a point of the curve, and returns the range of t.
func (r *rows[G]) findLevels() (least, greatest float64) {
	r.eachTask(func(_ *worker[G], _ int, batches []batch[G]) {
		for b := range batches {
			batches[b].findLevels()
		}
	})
	least, greatest = math.Inf(1), math.Inf(-1)
	for b := range r.batches {
		least, greatest = min(least, floats.Min(r.batches[b].levels)), max(greatest, floats.Max(r.batches[b].levels))
	}
	return least, greatest
}

func (b *batch[G]) findLevels() {
	var levels [maxLevels]float64
	var index [blockSize]uint16
	count := 0
	for i, t := range b.t {
		// Looking at every level is faster than a search whose end cannot be predicted.
		found := count
		for level, known := range levels[:count] {
			if math.Float64bits(known) == math.Float64bits(t) {
				found = level
			}
		}
		if found == count {
			if count == maxLevels {
				return
			}
			levels[count] = t
			count++
		}
		index[i] = uint16(found)
	}
	if count < len(b.t) {
		b.levels, b.index = slices.Clone(levels[:count]), slices.Clone(index[:len(b.t)])
	}
}

func (r *rows[G]) s(t float64) float64 { return (t - r.t0) / r.length }

// timing is the weighted distribution of s.
type timing struct {
	mean, sd, skew  float64
	least, greatest float64 // Among rows whose weight is not negligible.
}

func (r *rows[G]) timing() timing {
	var sum, square, cube float64
	least, greatest := math.Inf(1), math.Inf(-1)
	for b := range r.batches {
		weights := r.batches[b].weights
		for i, t := range r.batches[b].t {
			sum += weights[i] * (t - r.t0)
			if t < least && weights[i] > r.negligible {
				least = t
			}
			if t > greatest && weights[i] > r.negligible {
				greatest = t
			}
		}
	}
	mean, scale := sum/r.total, 1/r.length
	for b := range r.batches {
		weights := r.batches[b].weights
		for i, t := range r.batches[b].t {
			offset := (t - r.t0 - mean) * scale
			term := weights[i] * offset * offset
			square, cube = square+term, cube+term*offset
		}
	}
	sd := math.Sqrt(square / r.total)
	return timing{mean * scale, sd, cube / square / sd, r.s(least), r.s(greatest)}
}

// gaussNodes returns two values of s, with shares of the weight, that have the first three moments of all.
func (t timing) gaussNodes() (s, shares []float64) {
	half := math.Hypot(1, t.skew/2)
	low, high := t.skew/2-half, t.skew/2+half
	return []float64{t.mean + t.sd*low, t.mean + t.sd*high}, []float64{high / (2 * half), -low / (2 * half)}
}
