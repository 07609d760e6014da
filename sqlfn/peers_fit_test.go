package sqlfn_test

import (
	"fmt"
	"slices"
	"testing"
)

type peerFitCase struct {
	peerRows
	Ends                [][]float64
	PublishedEnds       [][]float64 `json:"published_ends"`
	WeightedEnds        [][]float64 `json:"weighted_ends"`
	ScipySquares        float64     `json:"scipy_squares"`
	MorphomaticsSquares float64     `json:"morphomatics_squares"` // Without weights, which it does not take.
	RiemannR2           float64     `json:"riemann_r2"`
}

// fittedEnds puts the end points where Morphomatics does: at the first and last row, whatever their weights.
func (c peerFitCase) fittedEnds(db peerDB, solver string) []float64 {
	options := map[string]any{"solver": solver, "range": []float64{slices.Min(c.T), slices.Max(c.T)}}
	return peerQuery[peerFit](db, "SELECT biinv_geodesic_fit(g, t, w, ?) FROM data", peerJSON(options)).ends()
}

// Here and in the local fits, Morphomatics has the corrected Jacobi fields of bench/morpho.py.
func TestPeerFitsMatchMorphomatics(t *testing.T) {
	gaps := peerTrackGaps(t)
	for _, c := range peerCases[peerFitCase](t, "fits") {
		t.Run(c.Name, func(t *testing.T) {
			db := c.load(t)
			for _, solver := range []string{"newton", "fixed_point"} {
				gaps.absolute(t, c.Group+" end points by "+solver, c.fittedEnds(db, solver), slices.Concat(c.Ends...), 1e-7)
			}
		})
	}
}

// The fault of Morphomatics 4.2, which docs/validation.md explains, acts through the rows between the ends.
func TestPeerPublishedMorphomaticsAgreesOnlyWithTwoTimes(t *testing.T) {
	for _, c := range peerCases[peerFitCase](t, "fits") {
		t.Run(c.Name, func(t *testing.T) {
			gap := peerDistance(c.fittedEnds(c.load(t), "newton"), slices.Concat(c.PublishedEnds...))
			times := len(slices.Compact(slices.Clone(c.T)))
			t.Logf("%d distinct times, and a difference of %.1e", times, gap)
			if (gap <= 1e-7) != (times == 2) {
				t.Error("want agreement with two times, and with no more")
			}
		})
	}
}

func TestPeerRiemannianFitsAreNoWorse(t *testing.T) {
	squaredDistance := map[string]string{
		"so3": `SELECT 2 * sum(value * value) FROM json_each(so3_log(so3_between(geodesic_at(fit, t), g)))`,
		"se3": `SELECT 2 * pow(se3_angle(d), 2) + pow(se3_translation_norm(d), 2)
			FROM (SELECT se3_between(geodesic_at(fit, t), g) AS d)`,
	}
	gaps := peerTrackGaps(t)
	for _, c := range peerCases[peerFitCase](t, "fits") {
		t.Run(c.Name, func(t *testing.T) {
			db := c.load(t)
			const fit = "(SELECT riemann_geodesic_fit(g, t, w) AS fit FROM data)"
			sumOfSquares := "SELECT sum(w * (" + squaredDistance[c.Group] + ")) FROM data, " + fit
			gaps.number(t, "the sum of squares, from SciPy's minimum", peerQuery[float64](db, sumOfSquares), c.ScipySquares, 1e-10)

			db.exec("UPDATE data SET w = 1")
			squares, theirs := peerQuery[float64](db, sumOfSquares), c.MorphomaticsSquares
			gaps.record(t, "the sum of squares, above Morphomatics'", squares/theirs-1, 1e-11,
				fmt.Sprintf("ours is %v, theirs %v", squares, theirs))
			r2 := peerQuery[peerFit](db, "SELECT fit FROM "+fit).R2
			gaps.absolute(t, "Fletcher's R2", []float64{r2}, []float64{c.RiemannR2}, 1e-7)
		})
	}
}

func TestPeerLocalFitsMatchMorphomatics(t *testing.T) {
	type localCase struct {
		peerRows
		Kernel    string
		Bandwidth float64
		At        []float64
		Values    [][]float64
	}
	gaps := peerTrackGaps(t)
	for _, c := range peerCases[localCase](t, "local_fits") {
		t.Run(c.Name, func(t *testing.T) {
			db := c.load(t)
			for i, at := range c.At {
				got := peerQuery[peerElement](db, `
					SELECT lie_json(geodesic_at(biinv_geodesic_fit(g, t, kernel_weight(?1, t - ?2, ?3)), ?2))
					FROM data`, c.Kernel, at, c.Bandwidth)
				gaps.absolute(t, "the local fit", got.numbers(), c.Values[i], 1e-7)
			}
		})
	}
}

func TestPeerMatrixFitsSolveTheLiteralDefinition(t *testing.T) {
	gaps := peerTrackGaps(t)
	for _, c := range peerCases[peerFitCase](t, "matrix_fits") {
		t.Run(c.Name, func(t *testing.T) {
			fit := peerQuery[peerFit](c.load(t), "SELECT biinv_geodesic_fit(g, t) FROM data")
			gaps.absolute(t, "end points", fit.ends(), slices.Concat(c.Ends...), 1e-9)
		})
	}
}

func TestPeerVectorFitsAreLeastSquares(t *testing.T) {
	gaps := peerTrackGaps(t)
	for _, c := range peerCases[peerFitCase](t, "linear_models") {
		t.Run(c.Name, func(t *testing.T) {
			db := c.load(t)
			for _, function := range []string{"biinv_geodesic_fit", "riemann_geodesic_fit"} {
				plain := peerQuery[peerFit](db, "SELECT "+function+"(g, t) FROM data")
				gaps.relative(t, function, plain.ends(), slices.Concat(c.Ends...), 1e-12)
				weighted := peerQuery[peerFit](db, "SELECT "+function+"(g, t, w) FROM data")
				gaps.relative(t, function, weighted.ends(), slices.Concat(c.WeightedEnds...), 1e-12)
			}
		})
	}
}

func TestPeerLogarithmsMatchSciPy(t *testing.T) {
	type logarithmCase struct {
		Name               string
		Matrix, Log, Exact [][]float64
	}
	gaps := peerTrackGaps(t)
	for _, c := range peerCases[logarithmCase](t, "logarithms") {
		t.Run(c.Name, func(t *testing.T) {
			got := peerQuery[[][]float64](peerOpen(t), "SELECT gl_log(gl(?))", peerJSON(c.Matrix))
			ours, theirs, exact := slices.Concat(got...), slices.Concat(c.Log...), slices.Concat(c.Exact...)
			if exact == nil {
				gaps.relative(t, "gl_log", ours, theirs, 1e-10)
				return
			}
			gaps.absolute(t, "gl_log, from a closed form", ours, exact, 1e-14)
			t.Logf("SciPy is %.1e from the closed form", peerDistance(theirs, exact))
		})
	}
}
