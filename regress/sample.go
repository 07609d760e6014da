// Package regress does statistics on the groups of package lie: bi-invariant geodesic
// regression (Schade, von Tycowicz and Hanik, 2025), the mean, tests and intervals.
//
// Multiplying every element by one motion on the left and another on the right leaves
// each result unchanged or carries it along. No result depends on the order of the rows
// beyond rounding, or on the number of cores. A number that the data do not define is NaN.
//
// Bad input is an error. Good input on which a method fails gives a result with a Warning.
package regress

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/liesql/liesql/lie"
)

// ErrUndefined marks data that have no answer at all, such as no rows, or one distinct t for a trend.
var ErrUndefined = errors.New("the result is undefined")

var (
	errNoRows = fmt.Errorf("%w: there are no rows", ErrUndefined)
	errOneT   = fmt.Errorf("%w: a trend needs two distinct values of t", ErrUndefined)
)

// blockSize keeps a block's residuals in the processor's first caches.
const blockSize = 512

// ones stands for the weights of a block that has no others. Nothing writes to it.
var ones = slices.Repeat([]float64{1}, blockSize)

// A Sample is a queue of weighted rows. The zero value is empty and ready to use.
// It grows by blocks and copies no old rows, so an SE3 row takes 64 bytes, or 72 with a weight.
type Sample[G lie.Member[G]] struct {
	blocks []block[G]
	rows   int
	dim    int

	spare []block[G]
	ahead chan []block[G] // Delivers the next spare ones.
}

type block[G any] struct {
	points  []G
	t       []float64
	weights []float64 // Nil while all are 1.
}

// Add appends the element g, seen at t. A row of weight zero is left out.
func (s *Sample[G]) Add(g G, t, weight float64) error {
	if err := checkRow(g, t, &s.dim); err != nil {
		return err
	}
	if !(weight >= 0 && isFinite(weight)) {
		return fmt.Errorf("the weight %g is negative or not finite", weight)
	}
	if weight > 0 {
		s.push(g, t, weight)
	}
	return nil
}

// checkRow also holds g to the dimension of earlier rows, which is 0 before the first.
func checkRow[G lie.Member[G]](g G, t float64, dim *int) error {
	if err := g.Validate(); err != nil {
		return err
	}
	if !isFinite(t) {
		return fmt.Errorf("t is %g, which is not finite", t)
	}
	own := g.Group().Dim()
	if *dim != own && *dim != 0 {
		return fmt.Errorf("one %s element has %d numbers and another %d", g.GroupName(), *dim, own)
	}
	*dim = own
	return nil
}

func (s *Sample[G]) push(g G, t, weight float64) {
	if len(s.blocks) == 0 || len(s.blocks[len(s.blocks)-1].t) == blockSize {
		s.blocks = append(s.blocks, s.newBlock())
	}
	last := &s.blocks[len(s.blocks)-1]
	if weight != 1 && last.weights == nil {
		last.weights = append(make([]float64, 0, cap(last.t)), ones[:len(last.t)]...)
	}
	if last.weights != nil {
		last.weights = append(last.weights, weight)
	}
	last.points, last.t = append(last.points, g), append(last.t, t)
	s.rows++
}

// newBlock returns an empty block. For a large sample another core prepares them, since
// the first touch of fresh memory takes longer than storing the rows in it.
func (s *Sample[G]) newBlock() block[G] {
	const blocksAhead = 32
	switch {
	case s.rows == 0:
		return emptyBlock[G](blockSize / 8) // Most groups of a query are small.
	case len(s.blocks) < blocksAhead && len(s.spare) == 0:
		return emptyBlock[G](blockSize)
	case len(s.spare) > 0:
	case s.ahead == nil:
		s.ahead = touchedBlocks[G](blocksAhead)
		return emptyBlock[G](blockSize)
	default:
		s.spare, s.ahead = <-s.ahead, touchedBlocks[G](blocksAhead)
	}
	next := s.spare[0]
	s.spare = s.spare[1:]
	return next
}

func emptyBlock[G any](size int) block[G] {
	return block[G]{points: make([]G, 0, size), t: make([]float64, 0, size)}
}

func touchedBlocks[G any](count int) chan []block[G] {
	ready := make(chan []block[G], 1)
	go func() {
		blocks := make([]block[G], count)
		for i := range blocks {
			blocks[i] = emptyBlock[G](blockSize)
			clear(blocks[i].points[:blockSize])
			clear(blocks[i].t[:blockSize])
		}
		ready <- blocks
	}()
	return ready
}

// DropOldest removes the row that was added first, if there is one, as a sliding window does.
func (s *Sample[G]) DropOldest() {
	if s.rows == 0 {
		return
	}
	s.rows--
	first := &s.blocks[0]
	first.points, first.t = first.points[1:], first.t[1:]
	if first.weights != nil {
		first.weights = first.weights[1:]
	}
	if len(first.t) == 0 {
		s.blocks = slices.Delete(s.blocks, 0, 1)
	}
}

// reset empties the sample, and keeps a block for the rows to come.
func (s *Sample[G]) reset() {
	if s.rows = 0; len(s.blocks) > 0 {
		s.blocks = append(s.blocks[:0], block[G]{points: s.blocks[0].points[:0], t: s.blocks[0].t[:0]})
	}
}

// Len returns the number of rows.
func (s *Sample[G]) Len() int { return s.rows }

func isFinite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }
