package regress

import (
	"fmt"
	"math"

	"github.com/liesql/liesql/lie"
)

// SQLite cannot interrupt a running function, so the work of each call is bounded.
// The unit is what one SE(3) row costs.
const (
	maxPassWork = 2e9 // Iterations × rows.
	maxDrawWork = 1e8 // Draws × rows.
)

// rowCost returns the work of one row of a group that has the given dimension.
func rowCost[G lie.Member[G]](dim int) float64 {
	var g G
	if _, ok := any(g).(lie.GL); ok {
		return 25 * float64(dim)
	}
	return math.Ceil(float64(dim*dim) / 64)
}

// affordable lowers a number of iterations to what the limit on work allows.
func affordable[G lie.Member[G]](iterations, rows, dim int) int {
	const always = 50
	// A small problem spends its time outside the rows.
	return min(iterations, max(always, int(maxPassWork/(float64(rows+100)*rowCost[G](dim)))))
}

// drawBudget settles the number of draws of one method.
type drawBudget struct{ usual, fewest, most int }

var (
	testDraws      = drawBudget{usual: 10_000, fewest: 199, most: 1_000_000}
	bootstrapDraws = drawBudget{usual: 1000, fewest: 100, most: 100_000}
)

// settle returns the draws that were asked for, or for 0 the usual number, less what the limit on work forbids.
func (b drawBudget) settle(asked, rows int, cost float64) (int, error) {
	allowed := min(b.most, int(maxDrawWork/(float64(rows)*cost)))
	if asked == 0 {
		asked = max(b.fewest, min(b.usual, allowed))
	}
	if asked > allowed {
		return 0, fmt.Errorf("%d draws of %d rows are over the limit (%d draws, and draws × rows of %.0f): set draws to %d or less",
			asked, rows, b.most, maxDrawWork/cost, allowed)
	}
	return asked, nil
}
