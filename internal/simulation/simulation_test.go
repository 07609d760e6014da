package simulation

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"
	"gonum.org/v1/gonum/stat"

	"github.com/liesql/liesql/lie"
)

func TestOnlyTheBiinvariantFitFollowsTranslations(t *testing.T) {
	for seed := range uint64(4) {
		study, err := Run(t.Context(), seed)
		if err != nil {
			t.Fatal(err)
		}
		for _, trial := range study.trials() {
			if len(trial.translatedR2) != translationCount {
				t.Fatalf("seed %d: %d values of R²", seed, len(trial.translatedR2))
			}
			moved := max(trial.r2Spread(), math.Abs(trial.medianR2()-trial.r2))
			ok := max(trial.oneError, trial.maxError, moved) <= 1e-9
			if trial.estimator == riemannian {
				ok = trial.oneError > 0.01 && trial.maxError > 0.1 && moved > 0.01
			}
			if !ok {
				t.Errorf("seed %d, %s on %s: errors %g and %g, and R² moves by %g",
					seed, trial.estimator, trial.data, trial.oneError, trial.maxError, moved)
			}
		}
	}
}

func TestSamplesFollowTheirConnection(t *testing.T) {
	// A quarter turn about the z axis takes (1, 0, 0) to (0, 1, 0), by the arc or by the chord.
	start := lie.NewSE3(lie.IdentitySO3(), r3.Vec{X: 1})
	end := lie.NewSE3(lie.ExpSO3(r3.Vec{Z: math.Pi / 2}), r3.Vec{Y: 1})
	for want, got := range map[float64]lie.SE3{
		math.Sqrt2 / 2: screwSample(start, end, 0.5, lie.Twist{}),
		0.5:            straightSample(start, end, 0.5, lie.Twist{}),
	} {
		if r3.Norm(r3.Sub(got.Translation(), r3.Vec{X: want, Y: want})) > 1e-14 || math.Abs(got.Angle()-math.Pi/4) > 1e-14 {
			t.Errorf("half way is %v, want x = y = %v and an eighth of a turn", got, want)
		}
	}
}

func TestTwistsHaveTheVarianceAskedFor(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	var values []float64
	for range 1000 {
		twist := randomTwist(random, noiseVariance)
		values = append(values, twist[:]...)
	}
	if got := stat.Variance(values, nil); math.Abs(got/noiseVariance-1) > 0.06 {
		t.Errorf("variance %v, want %v", got, noiseVariance)
	}
}
