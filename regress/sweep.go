package regress

import (
	"errors"
	"math"
	"runtime"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"
)

// batchesPerTask fixes the order of summation, whatever the number of cores.
const batchesPerTask = 4

// A curve is the geodesic anchor · exp((s − center) · velocity). With no velocity it is one point.
type curve[G any] struct {
	anchor   G
	center   float64
	velocity []float64
}

// A worker holds one goroutine's buffers, and what it has found in a pass.
type worker[G any] struct {
	bases     []G
	s         []float64 // Of the levels of the batch.
	residuals []float64 // Of its rows.
	levelSums []float64
	scratch   []float64

	turn float64
	err  error
}

func (r *rows[G]) tasks() int { return (len(r.batches) + batchesPerTask - 1) / batchesPerTask }

func (r *rows[G]) eachTask(do func(w *worker[G], task int, batches []batch[G])) {
	if r.workers == nil {
		r.workers = []*worker[G]{r.newWorker()}
		for r.tasks() > len(r.workers) && len(r.workers) < runtime.GOMAXPROCS(0) {
			r.workers = append(r.workers, r.newWorker())
		}
	}
	if r.tasks() == 1 {
		do(r.workers[0], 0, r.batches)
		return
	}
	inParallel(r.tasks(), r.workers, func(w *worker[G], task int) {
		do(w, task, r.batches[task*batchesPerTask:min((task+1)*batchesPerTask, len(r.batches))])
	})
}

// idleWorkers keeps buffers from one fit to the next, since a query may make thousands of small fits.
var idleWorkers sync.Pool

func (r *rows[G]) newWorker() *worker[G] {
	w, ok := idleWorkers.Get().(*worker[G])
	if !ok {
		w = &worker[G]{}
	}
	size := min(r.n, blockSize)
	w.s, w.scratch = resized(w.s, size), resized(w.scratch, 2*(size+r.dim))
	w.residuals, w.levelSums = resized(w.residuals, size*r.dim), resized(w.levelSums, min(size, maxLevels)*r.dim)
	return w
}

// release may end the use of rows, to pass their buffers on.
func (r *rows[G]) release() {
	for _, w := range r.workers {
		idleWorkers.Put(w)
	}
	r.workers = nil
}

// resized keeps the memory of a slice if it can. The content is arbitrary.
func resized[T any](slice []T, length int) []T { return slices.Grow(slice[:0], length)[:length] }

// A visitor adds what it wants of a batch's residuals to sums.
type visitor[G any] func(w *worker[G], b *batch[G], sums []float64)

// sweep is one pass over the residuals log(c(s)⁻¹ · point). It sets means to the visitor's sums
// over the total weight, and returns the greatest turn of a residual. Beyond a right angle,
// rows of negligible weight do not count for that.
func (r *rows[G]) sweep(c curve[G], means []float64, visit visitor[G]) (turn float64, err error) {
	// The gap keeps the sums of two cores off one cache line.
	stride := len(means) + 16
	r.partials = resized(r.partials, stride*r.tasks())
	clear(r.partials)
	r.eachTask(func(w *worker[G], task int, batches []batch[G]) {
		for b := 0; b < len(batches) && w.err == nil; b++ {
			if r.findResiduals(w, c, &batches[b]); w.err == nil {
				visit(w, &batches[b], r.partials[task*stride:][:len(means)])
			}
		}
	})
	for _, w := range r.workers {
		if turn = max(turn, w.turn); w.err != nil {
			err = errNoLogarithm
		}
		w.turn, w.err = 0, nil
	}
	clear(means)
	for task := range r.tasks() {
		floats.Add(means, r.partials[task*stride:][:len(means)])
	}
	floats.Scale(1/r.total, means)
	if err == nil && !isFinite(floats.Sum(means)) {
		err = errOverflow
	}
	return turn, err
}

var (
	errNoLogarithm = errors.New("a residual has no real logarithm: the matrices are too far apart")
	errOverflow    = errors.New("the numbers overflow: use larger units")
)

func (r *rows[G]) findResiduals(w *worker[G], c curve[G], b *batch[G]) {
	index := b.index
	if c.velocity == nil {
		w.bases, index = append(w.bases[:0], c.anchor), sameIndex
	} else {
		w.s, w.bases = w.s[:len(b.levels)], resized(w.bases, len(b.levels))
		offsets := w.scratch[:len(b.levels)]
		for level, t := range b.levels {
			w.s[level] = r.s(t)
			offsets[level] = w.s[level] - c.center
		}
		r.group.Along(w.bases, c.anchor, c.velocity, offsets)
	}
	w.residuals = w.residuals[:len(b.points)*r.dim]
	var turn float64
	turn, w.err = r.group.Residuals(w.residuals, w.bases, index, b.points)
	if turn > math.Pi/2 && slices.Min(b.weights) <= r.negligible {
		turn = 0
		for i, weight := range b.weights {
			if weight > r.negligible {
				turn = max(turn, r.group.Turn(w.residuals[i*r.dim:]))
			}
		}
	}
	w.turn = max(w.turn, turn)
}

// scatter returns the weighted mean of ε·εᵀ over the residuals from a curve, and their greatest turn.
func (r *rows[G]) scatter(c curve[G]) (scatter []float64, turn float64, err error) {
	scatter = make([]float64, r.dim*r.dim)
	turn, err = r.sweep(c, scatter, func(w *worker[G], b *batch[G], sums []float64) {
		addScatter(sums, b.weights, w.residuals, r.dim)
	})
	return scatter, turn, err
}
