package regress

import (
	"fmt"
	"math"
	"testing"

	"github.com/liesql/liesql/lie"
)

func BenchmarkGeodesic(b *testing.B) {
	w := motions(nil, 1)
	for _, n := range []int{50, 5000, 1_000_000} {
		distinct := shuffled(w.random, w.around(w.truth(), n, 0.05))
		graded := mapped(distinct, func(r row[lie.SE3]) row[lie.SE3] { r.t = math.Round(4 * r.t); return r })
		for i, sample := range []*Sample[lie.SE3]{sampleOf(graded), sampleOf(distinct)} {
			b.Run(fmt.Sprint([]string{"graded/", "distinct/"}[i], n), func(b *testing.B) {
				for b.Loop() {
					b.ReportMetric(float64(must(Geodesic(sample, FitOptions{})).Iterations), "iterations")
				}
			})
		}
	}
}

func BenchmarkCompareSamples(b *testing.B) {
	w := motions(nil, 1)
	observations := recode(observe(w.around(truth[lie.SE3]{w.element(1), w.twist(0.05)}, 100, 0.1), 0),
		func(t float64) []float64 { return []float64{math.Round(t)} })
	for b.Loop() {
		must(CompareSamples(observations, TestOptions{}))
	}
}
