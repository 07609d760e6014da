// Package lie holds the Lie groups that liesql does statistics on: rigid motions
// (SE3), rotations (SO3), matrices of positive determinant (GL) and vectors (Rn).
//
// Elements are immutable values. They work as database/sql arguments and scan
// targets, and with encoding/json. The zero value of an element type is not an
// element, and refuses to be stored: use a constructor.
package lie

import (
	"database/sql/driver"
	"encoding"
	"encoding/json"
	"fmt"
)

// Element is an SE3, SO3, GL or Rn.
type Element interface {
	fmt.Stringer
	json.Marshaler
	encoding.BinaryAppender
	driver.Valuer

	// GroupName is "se3", "so3", "gl" or "rn".
	GroupName() string
	// AppendCoordinates appends the numbers that the element's BLOB stores.
	AppendCoordinates(dst []float64) []float64
	// Validate reports a zero value, or an element that overflow has spoilt.
	Validate() error

	tag() byte
}

// Member is the constraint for code that is written once for every group.
// Its operations panic when GL or Rn elements differ in size.
type Member[G any] interface {
	Element
	Compose(G) G
	Inverse() G
	Between(G) G
	Group() Group[G]
}

// Group is the calculus that estimators need. A twist is a slice of Dim numbers,
// and several twists lie one after another. The methods of inner loops take
// whole batches, so that generic code pays for one dynamic call a batch.
//
// Jr(x) = (1 − exp(−ad x)) / ad x is the right Jacobian of Exp.
//
// Only this package implements Group, and it may gain methods.
type Group[G any] interface {
	// Dim is the number of coordinates of a twist.
	Dim() int
	// Exp is the group exponential.
	Exp(twist []float64) G
	// Log writes the principal logarithm of g. Only GL elements can lack one.
	Log(dst []float64, g G) error
	// Bracket writes [x, y].
	Bracket(dst, x, y []float64)
	// Jacobian writes Jr(s·x)·y.
	Jacobian(dst []float64, s float64, x, y []float64)
	// AddInverseJacobians adds Σ weights[i] · Jr(s[i]·x)⁻¹ · twists[i] to sum.
	AddInverseJacobians(sum, x, s, weights, twists []float64)
	// Along sets dst[i] = start · exp(s[i]·velocity).
	Along(dst []G, start G, velocity, s []float64)
	// Residuals writes the twists log(bases[index[i]]⁻¹ · points[i]), and returns their greatest Turn.
	Residuals(dst []float64, bases []G, index []uint16, points []G) (float64, error)
	// Turn is the angle by which a twist rotates, which no change of frame alters.
	Turn(twist []float64) float64
	// SingularTurn is the least Turn at which Jr has no inverse.
	SingularTurn() float64
	// Centroid is a closed-form guess at the weighted mean, which follows the points
	// under left and right translation. It is false where no one element stands out.
	Centroid(points [][]G, weights [][]float64) (G, bool)
	// Magnitudes writes, for each coordinate of the residuals of points that have the
	// given spread around center, the size of the numbers whose rounding it inherits.
	Magnitudes(dst []float64, center G, spread []float64)

	sealed()
}

// Interpolate returns a · exp(s · log(a⁻¹b)): a at 0, b at 1, and their geodesic for any other s.
func Interpolate[G Member[G]](a, b G, s float64) (G, error) {
	group := a.Group()
	velocity := make([]float64, group.Dim())
	var point [1]G
	err := group.Log(velocity, a.Between(b))
	if err == nil {
		group.Along(point[:], a, velocity, []float64{s})
	}
	return point[0], err
}
