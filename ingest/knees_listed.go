package ingest

import (
	"context"
	"database/sql"
	"encoding/json"
	"fmt"
)

// writeListed writes the grade and the covariates that differ from what cohorts
// listed before. So running a cohort again never undoes a later `ingest grades`.
func writeListed(ctx context.Context, tx *sql.Tx, e *entry, cohort *cohort) (changed bool, err error) {
	var text string
	if err := tx.QueryRowContext(ctx, "SELECT listed FROM scans"+whereKnee, e.key.args()...).Scan(&text); err != nil {
		return false, fmt.Errorf("%s: %w", e.key, err)
	}
	listed := map[string]string{}
	if err := json.Unmarshal([]byte(text), &listed); err != nil {
		return false, fmt.Errorf("%s: scans.listed: %w", e.key, err)
	}
	differs := func(column string, value any) bool {
		before := listed[column]
		if delete(listed, column); value != nil {
			listed[column] = spellValue(value)
		}
		changed = changed || listed[column] != before
		return listed[column] != before
	}

	if cohort.graded && differs("kl", e.kl) {
		if _, err := tx.ExecContext(ctx, "UPDATE scans SET kl = ?"+whereKnee, e.key.args(e.kl)...); err != nil {
			return false, err
		}
	}
	var names []string
	var values []any
	for i, column := range cohort.columns {
		if differs(column, e.covariates[i]) {
			names, values = append(names, column), append(values, e.covariates[i])
		}
	}
	if err := setCovariates(ctx, tx, e.key, names, values); err != nil || !changed {
		return false, err
	}
	updated, err := json.Marshal(listed)
	if err == nil {
		_, err = tx.ExecContext(ctx, "UPDATE scans SET listed = ?"+whereKnee, e.key.args(string(updated))...)
	}
	return true, err
}

// spellValue is never empty, and tells the text "7" from the number 7.
func spellValue(value any) string {
	switch value.(type) {
	case string, []byte:
		return fmt.Sprintf("'%s'", value)
	}
	return fmt.Sprint(value)
}
