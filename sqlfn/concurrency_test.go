package sqlfn_test

import (
	"sync"
	"testing"

	"github.com/liesql/liesql/lie"
	"github.com/liesql/liesql/regress"
)

func TestEightGoroutinesFitWhileOneWrites(t *testing.T) {
	const query = `
		SELECT fit, geodesic_at(fit, 4), resamples FROM (
			SELECT biinv_geodesic_fit(pose, kl, 1 + i % ?) AS fit, biinv_bootstrap(pose, kl, '{"draws":40}') AS resamples
			FROM knees WHERE i < 60)`
	type answer struct {
		fit       regress.Fit[lie.SE3]
		end       lie.SE3
		resamples string
	}
	db := openKnees(t)
	ask := func(variant int) (a answer) {
		if err := db.QueryRow(query, variant+1).Scan(&a.fit, &a.end, &a.resamples); err != nil {
			t.Error(err)
		}
		return a
	}
	var alone [8]answer
	for variant := range alone {
		alone[variant] = ask(variant)
	}
	var all sync.WaitGroup
	for variant, want := range alone {
		all.Go(func() {
			for range 5 {
				if got := ask(variant); got.end != want.end || got.fit.R2 != want.fit.R2 || got.resamples != want.resamples {
					t.Errorf("got %v, want %v", got.fit, want.fit)
				}
			}
		})
	}
	all.Go(func() {
		for range 100 {
			if _, err := db.Exec("INSERT INTO knees(kl, pose) VALUES (0, se3_inverse(?))", lie.IdentitySE3()); err != nil {
				t.Error(err)
			}
		}
	})
	all.Wait()
	db.expect("SELECT count(pose) FROM knees", "160")
}
