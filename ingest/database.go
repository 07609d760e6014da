package ingest

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"slices"

	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"

	"github.com/liesql/liesql/internal/sqltext"
	"github.com/liesql/liesql/internal/transaction"
)

// A kneeKey names one scan of one knee.
type kneeKey struct {
	subject string
	side    string // "left" or "right"
	visit   any    // as SQLite returns it: int64, float64 if not whole, or a string that is no number
}

// whereKnee selects one knee in any of its tables; kneeKey.args fills it.
const whereKnee = " WHERE subject = ? AND side = ? AND visit = ?"

// args gives the leading arguments of a statement, then the key.
func (k kneeKey) args(leading ...any) []any {
	return append(slices.Clip(leading), k.subject, k.side, k.visit)
}

func (k kneeKey) String() string {
	return fmt.Sprintf("subject %s, %s knee, visit %v", k.subject, k.side, k.visit)
}

// isOwnTable reports whether the name is one of the format's own tables or views.
func isOwnTable(name string) bool {
	own := []string{"knees", "scans", "covariates", "sources", "surfaces", "frames", "template", "template_source"}
	return slices.Contains(own, sqltext.Fold(name))
}

// transact runs write in one transaction, which it commits unless write fails.
func transact(ctx context.Context, db *sql.DB, write func(*sql.Tx) error) error {
	err := transaction.Run(ctx, db, write)
	if err != nil && ctx.Err() != nil {
		return ctx.Err()
	}
	return explainStorage(err)
}

// explainStorage says what to do about the failures that are no fault of the input.
func explainStorage(err error) error {
	e, ok := errors.AsType[*sqlite.Error](err)
	if !ok {
		return err
	}
	var advice string
	switch e.Code() & 0xff {
	case sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR:
		advice = "check the free space on its disk"
	case sqlite3.SQLITE_READONLY, sqlite3.SQLITE_CANTOPEN:
		advice = "check the permissions of the file and its folder, and the free space"
	case sqlite3.SQLITE_BUSY:
		advice = "close the other program that holds it"
	default:
		return err
	}
	return fmt.Errorf("cannot write the database: %w; nothing stored is lost, so %s and run again", e, advice)
}

// querier is a database or a transaction.
type querier interface {
	QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error)
}

// eachRow scans every row of a query into targets, and calls use after each.
func eachRow(ctx context.Context, db querier, query string, args, targets []any, use func()) error {
	rows, err := db.QueryContext(ctx, query, args...)
	if err != nil {
		return err
	}
	defer rows.Close()
	for rows.Next() {
		if err := rows.Scan(targets...); err != nil {
			return err
		}
		use()
	}
	return rows.Err()
}
