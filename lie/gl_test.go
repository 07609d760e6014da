package lie

import (
	"math"
	"strings"
	"testing"
)

func TestMatrixLogarithmsInClosedForm(t *testing.T) {
	sin, cos := math.Sincos(3.1)
	for name, c := range map[string][2][]float64{
		"a Jordan block":      {{2, 1, 0, 0, 2, 1, 0, 0, 2}, {math.Ln2, 0.5, -0.125, 0, math.Ln2, 0.5, 0, 0, math.Ln2}},
		"complex eigenvalues": {{2 * cos, -2 * sin, 2 * sin, 2 * cos}, {math.Ln2, -3.1, 3.1, math.Ln2}},
		"a wide scale":        {{1e-9, 0, 0, 1e9}, {-9 * math.Ln10, 0, 0, 9 * math.Ln10}},
	} {
		sameNumbers(t, name, must(must(NewGL(c[0])).Log()), c[1], 1e-13)
	}
}

func TestALongTranslationCostsTheRotationNoDigits(t *testing.T) {
	sin, cos := math.Sincos(0.3)
	g := must(ExpGL([]float64{0, -0.3, 1e9, 0.3, 0, 0, 0, 0, 0}))
	m, log := g.Matrix(), must(g.Log())
	sameNumbers(t, "exp", []float64{m[0], m[1], m[2] / 1e9}, []float64{cos, -sin, sin / 0.3}, 1e-15)
	sameNumbers(t, "log", []float64{log[0], log[1], log[2] / 1e9}, []float64{0, -0.3, 1}, 1e-15)
}

func TestMatricesOutsideTheGroupOrWithoutALogarithm(t *testing.T) {
	for want, entries := range map[string][]float64{
		"singular": {1, 2, 2, 4}, "reflection": {0, 1, 1, 0}, "3 entries": {1, 2, 3}, "81 entries": make([]float64, 81), "NaN": {math.NaN()},
	} {
		if _, err := NewGL(entries); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want an error with %q, got %v", want, err)
		}
	}
	for _, entries := range [][]float64{{-1, 0, 0, -2}, {-1, 1, 0, -1}, {-1, 0, 0, -1}} {
		if log, err := must(NewGL(entries)).Log(); err == nil || !strings.Contains(err.Error(), "logarithm") {
			t.Errorf("%v gives %v, %v", entries, log, err)
		}
	}
}
