package sqlfn_test

import (
	"slices"
	"testing"
)

func TestPeerStatisticsMatchMorphomatics(t *testing.T) {
	type twoSampleCase struct {
		peerRows
		Mean, Mahalanobis        []float64
		Covariance               [][]float64
		Hotelling, Bhattacharyya float64
	}
	type moments struct {
		Mean       peerElement
		Covariance [][]float64
	}
	gaps := peerTrackGaps(t)
	for _, c := range peerCases[twoSampleCase](t, "two_samples") {
		t.Run(c.Name, func(t *testing.T) {
			db := c.load(t)
			mean := peerQuery[peerElement](db, "SELECT lie_json(biinv_mean(g)) FROM data WHERE t = 0")
			gaps.absolute(t, "the mean", mean.numbers(), c.Mean, 1e-7)

			db.exec("CREATE TABLE sample AS SELECT biinv_moments(g) AS moments FROM data WHERE t = 0")
			got := peerQuery[moments](db, "SELECT moments FROM sample")
			gaps.absolute(t, "the mean", got.Mean.numbers(), c.Mean, 1e-7)
			gaps.absolute(t, "the covariance", slices.Concat(got.Covariance...), slices.Concat(c.Covariance...), 1e-7)
			for i, want := range c.Mahalanobis {
				distance := peerQuery[float64](db, `
					SELECT biinv_mahalanobis(moments, g) FROM data, sample WHERE t = 1 ORDER BY i LIMIT 1 OFFSET ?`, i)
				gaps.number(t, "the Mahalanobis distance", distance, want, 1e-7)
			}

			db.exec(`CREATE TABLE result AS SELECT biinv_two_sample(g, t, '{"draws": 19}') AS test FROM data`)
			hotelling := peerQuery[float64](db, "SELECT test -> 'hotelling_t2' FROM result")
			gaps.number(t, "Hotelling's T2", hotelling, c.Hotelling, 1e-7)
			bhattacharyya := peerQuery[float64](db, "SELECT test -> 'bhattacharyya' FROM result")
			gaps.number(t, "the Bhattacharyya distance", bhattacharyya, c.Bhattacharyya, 1e-7)
		})
	}
}

type peerEffect struct {
	Velocity []float64
	SE       []float64 `json:"velocity_se"`
	Low      []float64 `json:"velocity_low"`
	High     []float64 `json:"velocity_high"`
	P        float64
}

func (gaps peerGaps) effect(t *testing.T, got, want peerEffect) {
	t.Helper()
	gaps.relative(t, "estimates", got.Velocity, want.Velocity, 1e-10)
	gaps.relative(t, "standard errors", got.SE, want.SE, 1e-10)
	gaps.relative(t, "90% intervals", slices.Concat(got.Low, got.High), slices.Concat(want.Low, want.High), 1e-9)
	gaps.number(t, "p-values", got.P, want.P, 1e-8)
}

func TestPeerRegressionMatchesStatsmodels(t *testing.T) {
	type model struct {
		R2          float64
		Effects     []peerEffect
		FirstFitted []float64 `json:"first_fitted"`
	}
	type linearCase struct {
		peerRows
		Covariates       [][]float64
		Simple, Multiple model
	}
	names := []string{"grade", "age", "sex"}
	gaps := peerTrackGaps(t)
	for _, c := range peerCases[linearCase](t, "linear_models") {
		t.Run(c.Name, func(t *testing.T) {
			db := c.load(t)
			db.exec("ALTER TABLE data ADD covariates")
			for i, x := range c.Covariates {
				db.exec("UPDATE data SET covariates = json_object(?, ?, ?, ?, ?, ?) WHERE i = ?",
					names[0], x[0], names[1], x[1], names[2], x[2], i)
			}
			db.exec(`CREATE TABLE result AS SELECT
				biinv_geodesic_fit(g, t) AS fit,
				biinv_trend_test(g, t, '{"level": 0.9}') AS test,
				biinv_regress(g, covariates, '{"level": 0.9}') AS model
				FROM data`)

			gaps.effect(t, peerQuery[peerEffect](db, "SELECT test FROM result"), c.Simple.Effects[0])
			for k, name := range names {
				got := peerQuery[peerEffect](db, "SELECT model -> 'effects' -> ? FROM result", name)
				gaps.effect(t, got, c.Multiple.Effects[k])
			}
			for column, want := range map[string]float64{"fit": c.Simple.R2, "test": c.Simple.R2, "model": c.Multiple.R2} {
				gaps.number(t, "r2", peerQuery[float64](db, "SELECT "+column+" -> 'r2' FROM result"), want, 1e-10)
			}
			fitted := peerQuery[peerElement](db, "SELECT lie_json(biinv_predict(model, covariates)) FROM result, data WHERE i = 0")
			gaps.relative(t, "estimates", fitted.numbers(), c.Multiple.FirstFitted, 1e-10)
		})
	}
}
