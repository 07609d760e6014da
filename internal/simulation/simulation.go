// Package simulation repeats the simulation study of Schade, von Tycowicz and Hanik,
// "Bi-invariant Geodesic Regression with Data from the Osteoarthritis Initiative":
// what a right translation of synthetic poses does to each estimator. Every fit runs as SQL.
package simulation

import (
	"context"
	"database/sql"
	_ "embed"
	"errors"
	"fmt"
	"io"
	"slices"
	"text/tabwriter"

	"github.com/liesql/liesql/lie"
	"github.com/liesql/liesql/schema"
)

//go:embed study.sql
var studySQL string

const (
	biinvariant, riemannian = "bi-invariant", "Riemannian"
	screwData, straightData = "CCS", "LC"
)

// Study holds the results for one seed.
type Study struct {
	seed uint64
	// Each estimator on the data of its own connection, as in the paper, and on the other's.
	biinvariant, riemannian, biinvariantOnLC, riemannianOnCCS trial
}

// trial is one estimator on one data set.
type trial struct {
	estimator, data    string
	r2                 float64   // before any translation
	translatedR2       []float64 // after each of the many translations, ascending
	oneError, maxError float64   // under the one translation, and the worst under the many

	samples, fit                                     []lie.SE3
	translated, translatedFit, refit, betweenItsEnds []lie.SE3 // under the one translation
}

// Run draws the data and runs the study.
func Run(ctx context.Context, seed uint64) (*Study, error) {
	db, err := schema.OpenExisting(ctx, ":memory:")
	if err != nil {
		return nil, err
	}
	defer db.Close()
	if err := storeDraws(ctx, db, seed); err != nil {
		return nil, err
	}
	if _, err := db.ExecContext(ctx, studySQL); err != nil {
		return nil, err
	}
	warnings, err := column[string](ctx, db, `SELECT fit ->> 'warning' FROM fits WHERE NOT fit ->> 'converged'`)
	if err != nil {
		return nil, err
	}
	if len(warnings) > 0 {
		return nil, fmt.Errorf("a fit to the data of seed %d did not converge: %s", seed, warnings[0])
	}
	study := &Study{
		seed:            seed,
		biinvariant:     trial{estimator: biinvariant, data: screwData},
		biinvariantOnLC: trial{estimator: biinvariant, data: straightData},
		riemannian:      trial{estimator: riemannian, data: straightData},
		riemannianOnCCS: trial{estimator: riemannian, data: screwData},
	}
	for _, trial := range study.trials() {
		if err := trial.read(ctx, db); err != nil {
			return nil, err
		}
	}
	return study, nil
}

func (s *Study) trials() []*trial {
	return []*trial{&s.biinvariant, &s.biinvariantOnLC, &s.riemannian, &s.riemannianOnCCS}
}

func (t *trial) read(ctx context.Context, db *sql.DB) error {
	const own = ` WHERE estimator = ?1 AND data = ?2`
	err := db.QueryRowContext(ctx, `
		SELECT max(r2) FILTER (WHERE kind = 'none'), max(error) FILTER (WHERE kind = 'one'), max(error) FILTER (WHERE kind = 'many')
		FROM outcomes`+own, t.estimator, t.data).Scan(&t.r2, &t.oneError, &t.maxError)
	if err != nil {
		return err
	}
	t.translatedR2, err = column[float64](ctx, db, `SELECT r2 FROM outcomes`+own+` AND kind = 'many' ORDER BY r2`, t.estimator, t.data)
	poses := func(query string) []lie.SE3 {
		values, queryErr := column[lie.SE3](ctx, db, query+` ORDER BY t`, t.estimator, t.data)
		err = errors.Join(err, queryErr)
		return values
	}
	t.samples = poses(`SELECT pose FROM samples WHERE data = ?2`)
	t.fit = poses(`SELECT fit_of_translated FROM curves` + own + ` AND kind = 'none'`)
	t.translated = poses(`SELECT pose FROM translated WHERE data = ?2 AND kind = 'one'`)
	t.translatedFit = poses(`SELECT translated_fit FROM curves` + own + ` AND kind = 'one'`)
	t.refit = poses(`SELECT fit_of_translated FROM curves` + own + ` AND kind = 'one'`)
	t.betweenItsEnds = poses(`
		SELECT geodesic_at(line, t) FROM grid, (
			SELECT riemann_geodesic_fit(translated_fit, t) AS line FROM curves` + own + ` AND kind = 'one' AND t IN (0, 1))`)
	return err
}

func column[Value any](ctx context.Context, db *sql.DB, query string, args ...any) ([]Value, error) {
	rows, err := db.QueryContext(ctx, query, args...)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	var values []Value
	for rows.Next() {
		var value Value
		if err := rows.Scan(&value); err != nil {
			return nil, err
		}
		values = append(values, value)
	}
	return values, rows.Err()
}

// r2Spread is how far R² moves under the many translations.
func (t *trial) r2Spread() float64 { return slices.Max(t.translatedR2) - slices.Min(t.translatedR2) }

func (t *trial) medianR2() float64 {
	n := len(t.translatedR2)
	return (t.translatedR2[(n-1)/2] + t.translatedR2[n/2]) / 2
}

// WriteText prints the results as two tables.
func (s *Study) WriteText(w io.Writer) error {
	table := tabwriter.NewWriter(w, 0, 0, 3, ' ', 0)
	fmt.Fprintf(table, "Synthetic data, seed %d: %d poses with noise of variance %v around a screw motion (%s)\n"+
		"and around a Riemannian geodesic (%s), then multiplied on the right by random motions.\n\n",
		s.seed, sampleCount, noiseVariance, screwData, straightData)

	fmt.Fprintf(table, "Equivariance error: the largest distance between the translated fit and the fit of the translated poses.\n\n"+
		"estimator\tdata\tone motion of variance %v\tworst of %d of variance %v\n", endpointVariance, translationCount, translationVariance)
	for _, t := range s.trials() {
		fmt.Fprintf(table, "%s\t%s\t%.2g\t%.2g\n", t.estimator, t.data, t.oneError, t.maxError)
	}

	fmt.Fprintf(table, "\nR² before and after the %d motions. Each estimator has its own R², so compare along a row only.\n\n"+
		"estimator\tdata\tbefore\tleast\tmedian\tgreatest\tspread\n", translationCount)
	for _, t := range s.trials() {
		fmt.Fprintf(table, "%s\t%s\t%.4f\t%.4f\t%.4f\t%.4f\t%.2g\n", t.estimator, t.data,
			t.r2, slices.Min(t.translatedR2), t.medianR2(), slices.Max(t.translatedR2), t.r2Spread())
	}
	return table.Flush()
}
