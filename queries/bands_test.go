package queries_test

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/liesql/liesql/internal/testcohort"
)

func TestBandsAreWidenedAsStudentsIntervalIs(t *testing.T) {
	for _, subjects := range []int{8, 26, 100} {
		db, _ := testcohort.Cohort{Subjects: subjects, BothKnees: true, Noise: 1}.Create(t)
		var low, high float64
		if err := db.QueryRow(`SELECT quantile_cont(x, 0.025), quantile_cont(x, 0.975) FROM (
			SELECT se3_translation_norm(geodesic_at(value, 4)) AS x
			FROM json_each((SELECT biinv_bootstrap(pose, kl, subject, '{"draws":200,"seed":1}') FROM knees)))`).Scan(&low, &high); err != nil {
			t.Fatal(err)
		}
		n := float64(subjects)
		want := distuv.StudentsT{Sigma: 1, Nu: n - 2}.Quantile(0.975) / 1.96 * math.Sqrt(n/(n-2))
		last := run(t, db, "trend_band")[4]
		if got := (last.number("high") - last.number("low")) / (high - low); !(math.Abs(got/want-1) < 0.015) {
			t.Errorf("%d subjects: the band is %v times the percentiles, want %v", subjects, got, want)
		}
	}
}

func TestIntervalOfTenSubjectsCoversTheTruth(t *testing.T) {
	const samples = 200
	db, _ := testcohort.Cohort{Subjects: 10}.Create(t)
	db.SetMaxOpenConns(1)
	testcohort.Exec(t, db, `PRAGMA synchronous = OFF`)
	random, covered := rand.New(rand.NewPCG(1, 2)), 0
	for range samples {
		noise := make([]float64, 10)
		for i := range noise {
			noise[i] = random.NormFloat64()
		}
		list, _ := json.Marshal(noise) // the numbers are finite
		testcohort.Exec(t, db, `UPDATE scans SET gap_mm = ? ->> (subject + 0)`, string(list))
		if last := run(t, db, "value_trend", "steps=1")[1]; last.number("change_low") < 0 && 0 < last.number("change_high") {
			covered++
		}
	}
	if rate := float64(covered) / samples; rate < 0.92 || rate > 0.99 {
		t.Errorf("%.1f%% of intervals cover the truth", 100*rate)
	}
}

func TestTrendThatRestsOnOneSubjectHasNoBand(t *testing.T) {
	db, _ := testcohort.Cohort{Subjects: 30, Noise: 1}.Create(t)
	testcohort.Exec(t, db, `UPDATE scans SET kl = iif(subject = '00004', 4, 0)`)
	if last := run(t, db, "trend_band")[1]; last["change"] == nil || last["change_low"] != nil || last["high"] != nil {
		t.Errorf("got %v", last)
	}
}
