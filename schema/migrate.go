package schema

import (
	"context"
	"database/sql"
	"embed"
	"fmt"
	"io/fs"
	"sync"

	"github.com/liesql/liesql/internal/transaction"
)

//go:embed migrations/*.sql
var migrationFiles embed.FS

// migrations holds, at index i, the script that takes format version i to i+1.
var migrations = sync.OnceValue(func() []string {
	names, err := fs.Glob(migrationFiles, "migrations/*.sql")
	if err != nil {
		panic(err)
	}
	scripts := make([]string, len(names))
	for i, name := range names {
		script, err := migrationFiles.ReadFile(name)
		if err != nil {
			panic(err)
		}
		scripts[i] = string(script)
	}
	return scripts
})

// migrate runs the scripts that the database lacks, all or none.
func migrate(ctx context.Context, db *sql.DB, scripts []string) error {
	// A current database needs no write lock, and so opens from a read-only folder.
	if missing, err := missingScripts(ctx, db, scripts); err != nil || len(missing) == 0 {
		return err
	}
	return transaction.Run(ctx, db, func(tx *sql.Tx) error {
		// Another process may have migrated it while this one waited for the lock.
		missing, err := missingScripts(ctx, tx, scripts)
		if err != nil || len(missing) == 0 {
			return err
		}
		for _, script := range missing {
			if _, err := tx.ExecContext(ctx, script); err != nil {
				return err
			}
		}
		_, err = tx.ExecContext(ctx, fmt.Sprintf("PRAGMA application_id = %d; PRAGMA user_version = %d", applicationID, len(scripts)))
		return err
	})
}

func missingScripts(ctx context.Context, db rowQuerier, scripts []string) ([]string, error) {
	h, err := readHeader(ctx, db)
	if err != nil {
		return nil, err
	}
	if err := h.refuseUnknown(len(scripts)); err != nil {
		return nil, err
	}
	return scripts[h.version:], nil
}
