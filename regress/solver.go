package regress

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/liesql/liesql/lie"
)

const (
	degree = math.Pi / 180
	// greatestResidual is where a logarithm is about to jump to the opposite direction.
	greatestResidual = 170 * degree
	// usableShare of the turn at which the equations are singular is trusted.
	usableShare = 350.0 / 360
	// staleStep, as a share of the spread, is a step after which the derivative is taken anew.
	staleStep = 0.05
	// closeStep is one after which the next pass may be the last.
	closeStep = 1e-5

	fixedPointIterations = 10_000
)

// A solver moves a curve to the root of the equations.
type solver[G lie.Member[G]] struct {
	*rows[G]
	curve[G]
	options FitOptions
	pull    pullback

	when       timing
	spread     []float64 // Of each coordinate of the data.
	iterations int

	overall     *summary[G] // Nil where the rows have no mean.
	unexplained []float64   // The covariance of the residuals, if the last pass has measured it.
}

// reweigh must follow any change of weights. It moves the anchor to their middle.
func (f *solver[G]) reweigh() error {
	f.when = f.timing()
	if !(f.when.sd > 1e-9*max(1, math.Abs(f.when.mean))) {
		return errors.New("nearly all the weight lies at one value of t: widen the kernel, or narrow the option range")
	}
	if f.velocity != nil {
		f.anchor = f.at(f.when.mean)
	}
	f.center = f.when.mean
	return nil
}

func (f *solver[G]) at(s float64) G {
	var point [1]G
	f.group.Along(point[:], f.anchor, f.velocity, []float64{s - f.center})
	return point[0]
}

func (f *solver[G]) steer(magnitudes []float64) (steering, error) {
	s, shares := f.when.gaussNodes()
	return newSteering(f.group, f.pull, f.curve, f.when.sd, s, shares, magnitudes)
}

// move takes a share of a step, whose halves are for the anchor and for sd × the velocity.
func (f *solver[G]) move(share float64, step []float64) {
	floats.Scale(share, step)
	f.anchor = f.anchor.Compose(f.group.Exp(step[:f.dim]))
	floats.AddScaled(f.velocity, 1/f.when.sd, step[f.dim:])
}

// iterate runs the solver to convergence. If there is a function to adapt the weights, it runs before each pass.
func (f *solver[G]) iterate(adapt func() error) error {
	watch := newProgress(f.group, f.anchor, f.spread, cmp.Or(f.options.Tolerance, defaultTolerance))
	limit := defaultIterations
	if f.options.Solver == FixedPoint {
		limit = fixedPointIterations
	}
	limit = affordable[G](cmp.Or(f.options.MaxIterations, limit), f.n, f.dim)
	numbers := make([]float64, (4+f.dim)*f.dim)
	step, sums := numbers[:2*f.dim], numbers[2*f.dim:]
	equations, addEquations := sums[:2*f.dim], equationsAt(&f.curve, f.pull)
	visit := func(w *worker[G], b *batch[G], sums []float64) {
		if addEquations(w, b, sums); f.unexplained != nil {
			addScatter(sums[2*f.dim:], b.weights, w.residuals, f.dim)
		}
	}
	var derivative steering
	var turn float64
	for iteration, stale := 0, true; iteration < limit; iteration++ {
		f.iterations++
		err := f.checkTurn()
		if err == nil && adapt != nil {
			err = adapt()
		}
		if err == nil && (stale || adapt != nil) {
			derivative, err = f.steer(watch.magnitudes)
		}
		if err == nil {
			turn, err = f.sweep(f.curve, sums, visit)
		}
		if err != nil {
			return f.blameStep(iteration, err)
		}
		// Newton's step measures the distance from the root for either solver.
		copy(step, equations)
		derivative.solve(step)
		last := watch.isLast(step)
		stale = watch.size(step, staleStep) > 1
		if !last && watch.size(step, closeStep) < 1 {
			f.unexplained = sums[2*f.dim:]
		}
		if f.options.Solver == FixedPoint {
			f.fixedPointStep(step, equations)
			f.move(1, step)
		} else {
			f.move(watch.damping, step)
		}
		if last {
			return cmp.Or(f.checkTurn(), checkResiduals(turn))
		}
	}
	return f.blameStep(limit, cmp.Or(checkResiduals(turn),
		fmt.Errorf("no convergence in %d iterations: raise max_iterations or tolerance, or look for outliers", limit)))
}

// blameStep adds the likely cause to a failure of the paper's iteration with a step of the user's.
func (f *solver[G]) blameStep(iteration int, err error) error {
	if f.options.Step == 0 || iteration == 0 {
		return err
	}
	return fmt.Errorf("the fixed_point iteration fails with step %g: leave step out, or use about %.2g (%w)",
		f.options.Step, f.safeStep()/f.total/f.weightUnit, err)
}

// safeStep is the inverse of the largest eigenvalue of the mean of (1 − s, s)·(1 − s, s)ᵀ.
func (f *solver[G]) safeStep() float64 {
	m, variance := f.when.mean, f.when.sd*f.when.sd
	first, second := (1-m)*(1-m)+variance, m*m+variance
	return 1 / ((first+second)/2 + math.Hypot((first-second)/2, m*(1-m)-variance))
}

// fixedPointStep writes the paper's update of both ends by λ times their sums, as a step for move.
func (f *solver[G]) fixedPointStep(step, equations []float64) {
	rate := cmp.Or(f.options.Step*f.total*f.weightUnit, f.safeStep())
	u0, u1 := equations[:f.dim], equations[f.dim:]
	a, b := step[:f.dim], step[f.dim:]
	f.group.Jacobian(a, f.center-1, f.velocity, u0)
	f.group.Jacobian(b, f.center, f.velocity, u1)
	for k := range a {
		a[k], b[k] = rate*((1-f.center)*a[k]+f.center*b[k]), rate*f.when.sd*(u1[k]-u0[k])
	}
}

// checkTurn refuses a curve that turns so far between a row and an end that the equations near a pole.
func (f *solver[G]) checkTurn() error {
	reach := max(f.when.greatest, 1-f.when.least)
	turn, limit := reach*f.group.Turn(f.velocity), f.group.SingularTurn()
	if math.IsNaN(turn) {
		return errOverflow
	}
	if turn > usableShare*limit {
		return fmt.Errorf("the trend turns by about %.0f°, and the equations are singular at %.0f°: "+
			"fit a shorter stretch of t, or narrow the option range", turn/degree, limit/degree)
	}
	return nil
}

func checkResiduals(turn float64) error {
	if turn > greatestResidual {
		return fmt.Errorf("a row lies %.0f° from the trend, too near 180° to tell on which side: "+
			`remove flipped poses, use {"loss":"tukey"}, or fit a shorter stretch of t`, turn/degree)
	}
	return nil
}
