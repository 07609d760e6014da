package regress

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// collinearity is the share of a covariate's length that must be its own.
const collinearity = 1e-6

// A design is a list of covariates, ready for least squares with an intercept.
type design struct {
	means    []float64
	centered [][]float64 // Each covariate less its mean.
	basis    [][]float64 // Orthonormal columns that span the constant and the covariates.
	// duals[k]·y is the coefficient of covariate k in the regression of y.
	duals [][]float64
}

// newDesign takes columns of n numbers. Its error names the covariates that cannot be told apart.
func newDesign(n int, columns [][]float64, names []string) (*design, error) {
	d := &design{basis: [][]float64{slices.Repeat([]float64{1 / math.Sqrt(float64(n))}, n)}}
	for k, column := range columns {
		if floats.Min(column) == floats.Max(column) {
			return nil, fmt.Errorf("the covariate %s is constant: leave it out", names[k])
		}
		mean, centered := stat.Mean(column, nil), slices.Clone(column)
		floats.AddConst(-mean, centered)
		// Gram-Schmidt needs a second round to be orthogonal to rounding.
		own := slices.Clone(centered)
		for range 2 {
			for _, q := range d.basis {
				floats.AddScaled(own, -floats.Dot(q, own), q)
			}
		}
		length := floats.Norm(own, 2)
		if !(length > collinearity*floats.Norm(centered, 2)) {
			return nil, d.collinear(centered, names)
		}
		floats.Scale(1/length, own)
		dual := scaled(1/length, own)
		for _, earlier := range d.duals {
			floats.AddScaled(earlier, -floats.Dot(earlier, centered), dual)
		}
		d.means, d.centered, d.basis, d.duals = append(d.means, mean), append(d.centered, centered), append(d.basis, own), append(d.duals, dual)
	}
	return d, nil
}

// collinear names the next covariate, and those of which it is a combination.
func (d *design) collinear(column []float64, names []string) error {
	var culprits []string
	for k, dual := range d.duals {
		if math.Abs(floats.Dot(dual, column))*floats.Norm(d.centered[k], 2) > collinearity*floats.Norm(column, 2) {
			culprits = append(culprits, names[k])
		}
	}
	return fmt.Errorf("the covariates %s and %s are collinear: leave one out", strings.Join(culprits, ", "), names[len(d.duals)])
}

func (s *study[G]) columns() [][]float64 {
	columns := make([][]float64, len(s.rows[0].Covariates))
	for k := range columns {
		columns[k] = make([]float64, len(s.rows))
		for i, row := range s.rows {
			columns[k][i] = row.Covariates[k]
		}
	}
	return columns
}
