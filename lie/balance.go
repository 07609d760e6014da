package lie

import (
	"math"
	"slices"
)

// A balance gives each axis of a matrix a unit, in which no entry is needlessly large. A homogeneous
// matrix needs it: its translation has any size, which would otherwise set the rounding of all entries.
// LAPACK's balancing leaves such a column alone. The units are powers of two, so they change no digit.
type balance []float64

func newBalance(matrix []float64, n int) balance {
	// No units can shrink a diagonal entry, or both of two opposite ones.
	bound := 1.0
	for k, entry := range matrix[:n*n] {
		bound = max(bound, math.Sqrt(math.Abs(entry))*math.Sqrt(math.Abs(matrix[k%n*n+k/n])))
	}
	units := slices.Repeat(balance{1}, n)
	for round, changed := 0, true; changed && round < n; round++ {
		changed = false
		for k, entry := range matrix[:n*n] {
			if excess := math.Abs(entry) / units.of(k) / bound; excess > 4 && excess*units[k%n] < 1e100 {
				units[k%n], changed = math.Ldexp(units[k%n], math.Ilogb(excess)), true
			}
		}
	}
	return units
}

// of returns the unit of the entry k of a matrix by rows.
func (b balance) of(k int) float64 { return b[k%len(b)] / b[k/len(b)] }

// into returns a copy of a matrix in the units.
func (b balance) into(matrix []float64) []float64 {
	matrix = slices.Clone(matrix[:len(b)*len(b)])
	for k := range matrix {
		matrix[k] /= b.of(k)
	}
	return matrix
}
