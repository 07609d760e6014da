// Package transaction makes a change to a database whole or not at all.
package transaction

import (
	"context"
	"database/sql"
)

// Run calls write in one transaction, which it commits unless write fails.
func Run(ctx context.Context, db *sql.DB, write func(*sql.Tx) error) error {
	// A cancelled transaction rolls back in the background. Closing its
	// connection waits for that, so that Ctrl-C leaves no journal behind.
	conn, err := db.Conn(ctx)
	if err != nil {
		return err
	}
	defer conn.Close()
	tx, err := conn.BeginTx(ctx, nil)
	if err != nil {
		return err
	}
	defer func() { _ = tx.Rollback() }() // fails, harmlessly, after a commit
	if err := write(tx); err != nil {
		return err
	}
	return tx.Commit()
}
