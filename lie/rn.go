package lie

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// maxRnSize bounds n, since estimators hold n×n matrices.
const maxRnSize = 256

// Rn is a vector of real numbers, as a group under addition.
type Rn struct{ v []float64 }

// NewRn returns a copy of a vector of 1 to 256 finite numbers. It is also the group's exponential.
func NewRn(vector []float64) (Rn, error) {
	g := Rn{slices.Clone(vector)}
	return g, g.Validate()
}

// Validate implements Element.
func (g Rn) Validate() error {
	if len(g.v) < 1 || len(g.v) > maxRnSize {
		return fmt.Errorf("the vector has %d numbers, but an rn element has 1 to %d", len(g.v), maxRnSize)
	}
	return checkFinite("vector", g.v)
}

// Vector returns a copy of the numbers. It is also the group's logarithm.
func (g Rn) Vector() []float64 { return slices.Clone(g.v) }

// Compose returns g + h.
func (g Rn) Compose(h Rn) Rn { return Rn{floats.AddTo(make([]float64, len(g.v)), g.v, h.v)} }

// Inverse returns −g.
func (g Rn) Inverse() Rn { return Rn{floats.ScaleTo(make([]float64, len(g.v)), -1, g.v)} }

// Between returns h − g.
func (g Rn) Between(h Rn) Rn { return Rn{floats.SubTo(make([]float64, len(g.v)), h.v, g.v)} }

// Group returns the calculus of Rⁿ, whose twists are the vectors themselves.
func (g Rn) Group() Group[Rn] { return rnGroup(len(g.v)) }

type rnGroup int

func (rnGroup) sealed()                                             {}
func (n rnGroup) Dim() int                                          { return int(n) }
func (n rnGroup) Exp(twist []float64) Rn                            { return Rn{slices.Clone(twist[:n])} }
func (n rnGroup) Bracket(dst, _, _ []float64)                       { clear(dst[:n]) }
func (n rnGroup) Jacobian(dst []float64, _ float64, _, y []float64) { copy(dst, y[:n]) }
func (rnGroup) Turn([]float64) float64                              { return 0 }
func (rnGroup) SingularTurn() float64                               { return math.Inf(1) }

func (rnGroup) Log(dst []float64, g Rn) error {
	copy(dst, g.v)
	return nil
}

func (n rnGroup) AddInverseJacobians(sum, _, s, weights, twists []float64) {
	for i := range s {
		floats.AddScaled(sum[:n], weights[i], twists[i*int(n):][:n])
	}
}

func (n rnGroup) Along(dst []Rn, start Rn, velocity, s []float64) {
	numbers := make([]float64, len(s)*int(n))
	for i, scale := range s {
		dst[i] = Rn{floats.AddScaledTo(numbers[i*int(n):][:n], start.v, scale, velocity[:n])}
	}
}

func (n rnGroup) Residuals(dst []float64, bases []Rn, index []uint16, points []Rn) (float64, error) {
	for i, point := range points {
		floats.SubTo(dst[i*int(n):][:n], point.v, bases[index[i]].v)
	}
	return 0, nil
}

func (n rnGroup) Centroid(points [][]Rn, weights [][]float64) (Rn, bool) {
	return Rn{average(int(n), points, weights, func(g Rn) []float64 { return g.v })}, true
}

func (rnGroup) Magnitudes(dst []float64, center Rn, spread []float64) {
	for k, x := range center.v {
		dst[k] = math.Abs(x) + spread[k]
	}
}

// average returns the weighted arithmetic mean of the points' numbers.
func average[G any](size int, points [][]G, weights [][]float64, numbers func(G) []float64) []float64 {
	sum := make([]float64, size)
	var total float64
	for b, batch := range points {
		for i, weight := range weights[b] {
			floats.AddScaled(sum, weight, numbers(batch[i]))
			total += weight
		}
	}
	for k := range sum {
		sum[k] /= total
	}
	return sum
}
