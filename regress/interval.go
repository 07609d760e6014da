package regress

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"
)

const defaultLevel = 0.95

// An Effect is the change of the element with one covariate.
type Effect struct {
	// Velocity is the twist for one unit of the covariate.
	Velocity []float64
	// SE, Low and High are the standard error and the interval of each coordinate, or nil.
	SE, Low, High []float64
	// P is the p-value of "no effect in any direction".
	P float64
}

// An influence adds to dst the change in the velocity of covariate k that the residuals of some rows cause.
type influence func(dst []float64, k int, rows unit, residuals []float64)

// setIntervals gives the effects their standard errors and intervals. It overwrites the residuals.
func (s *study[G]) setIntervals(effects []Effect, d *design, residuals []float64, moves influence, level float64) error {
	var freedom []float64
	var err error
	var variances [][]float64
	if s.clustered {
		variances, freedom, err = s.clusterVariances(d, residuals, moves)
	} else {
		variances, freedom, err = s.classicalVariances(d, residuals, moves)
	}
	if err != nil {
		return err
	}
	for k := range effects {
		e := &effects[k]
		quantile := distuv.StudentsT{Sigma: 1, Nu: freedom[k]}.Quantile((1 + cmp.Or(level, defaultLevel)) / 2)
		for j, variance := range variances[k] {
			se := math.Sqrt(variance)
			e.SE, e.Low, e.High = append(e.SE, se), append(e.Low, e.Velocity[j]-quantile*se), append(e.High, e.Velocity[j]+quantile*se)
		}
	}
	return nil
}

// classicalVariances assumes independent residuals of one covariance. On Rn they are the textbook's.
func (s *study[G]) classicalVariances(d *design, residuals []float64, moves influence) (variances [][]float64, freedom []float64, err error) {
	left := float64(len(s.rows) - len(d.basis))
	if left < 1 {
		return nil, nil, fmt.Errorf("%d rows are too few for intervals", len(s.rows))
	}
	noise := newSpan(scaled(1/left, sumOfSquares(residuals, s.dim)), make([]float64, s.dim))
	direction := make([]float64, s.dim)
	for k := range d.duals {
		variance := make([]float64, s.dim)
		for j := range noise.rank() {
			for c := range direction {
				direction[c] = noise.factor[c*s.dim+j]
			}
			s.addSquaredInfluences(variance, k, moves, func(unit) []float64 { return direction })
		}
		variances, freedom = append(variances, variance), append(freedom, left)
	}
	return variances, freedom, nil
}

func (s *study[G]) addSquaredInfluences(variance []float64, k int, moves influence, residuals func(unit) []float64) {
	change := make([]float64, s.dim)
	for _, u := range s.units {
		clear(change)
		moves(change, k, u, residuals(u))
		for c, x := range change {
			variance[c] += x * x
		}
	}
}

// clusterVariances is the sandwich estimator CR2, with the degrees of freedom of Bell and McCaffrey (2002).
// The plain sandwich is too small where clusters are few or unequal.
func (s *study[G]) clusterVariances(d *design, residuals []float64, moves influence) (variances [][]float64, freedom []float64, err error) {
	if fewest := max(fewestUnits, len(d.basis)+2); len(s.units) < fewest {
		return nil, nil, fmt.Errorf("%d clusters are too few: intervals and tests need at least %d", len(s.units), fewest)
	}
	size := len(d.basis)
	// The variance is a quadratic form P in the noise, with tr(P)² / tr(P²) degrees of freedom.
	type traces struct {
		plain, squared float64
		overlap        []float64
	}
	forms := make([]traces, len(d.duals))
	for k := range forms {
		forms[k].overlap = make([]float64, size*size)
	}
	projection := make([]float64, size)
	for _, u := range s.units {
		inflate, err := d.leverageCorrection(u)
		if err != nil {
			return nil, nil, err
		}
		inflate(residuals[u.from*s.dim:u.to*s.dim], s.dim)
		for k, dual := range d.duals {
			weights := scaled(1, dual[u.from:u.to])
			inflate(weights, 1)
			for j, q := range d.basis {
				projection[j] = dot(weights, q[u.from:])
			}
			own, shared := dot(weights, weights), dot(projection, projection)
			forms[k].plain += own - shared
			forms[k].squared += own * (own - 2*shared)
			addScatter(forms[k].overlap, ones[:1], projection, size)
		}
	}
	for k, form := range forms {
		variance := make([]float64, s.dim)
		s.addSquaredInfluences(variance, k, moves, func(u unit) []float64 { return residuals[u.from*s.dim : u.to*s.dim] })
		variances = append(variances, variance)
		freedom = append(freedom, form.plain*form.plain/(form.squared+dot(form.overlap, form.overlap)))
	}
	return variances, freedom, nil
}

// leverageCorrection returns the function that multiplies a cluster's rows of dim numbers by
// (I − H)^(−1/2), where H = Q·Qᵀ is its block of the hat matrix. It works with the smaller QᵀQ.
func (d *design) leverageCorrection(u unit) (func(rows []float64, dim int), error) {
	size := len(d.basis)
	gram := mat.NewSymDense(size, nil)
	for j, q := range d.basis {
		for k := range j + 1 {
			gram.SetSym(j, k, dot(q[u.from:u.to], d.basis[k][u.from:]))
		}
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(gram, true) || floats.Max(eigen.RawValues()) > 1-1e-8 {
		return nil, errors.New("one cluster alone decides an effect, so its uncertainty is unknown")
	}
	directions := make([][]float64, size)
	for j := range directions {
		directions[j] = make([]float64, u.size())
		for k, q := range d.basis {
			floats.AddScaled(directions[j], eigen.RawQ().At(k, j), q[u.from:u.to])
		}
	}
	return func(rows []float64, dim int) {
		part := make([]float64, dim)
		for j, leverage := range eigen.RawValues() {
			clear(part)
			addWeighted(part, directions[j], rows)
			root := math.Sqrt(1 - leverage)
			for i, share := range directions[j] {
				floats.AddScaled(rows[i*dim:][:dim], share/(root*(1+root)), part)
			}
		}
	}, nil
}

// sumOfSquares returns Σ x·xᵀ over a list of twists.
func sumOfSquares(twists []float64, dim int) []float64 {
	sum := make([]float64, dim*dim)
	for ; len(twists) > 0; twists = twists[min(len(twists), blockSize*dim):] {
		addScatter(sum, ones[:min(len(twists)/dim, blockSize)], twists, dim)
	}
	return sum
}
