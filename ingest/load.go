package ingest

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/liesql/liesql/ingest/internal/table"
	"github.com/liesql/liesql/internal/sqltext"
)

// Destination is the table that rows go into.
type Destination struct {
	// Table is its name, which may be any text but that of one of liesql's own tables.
	Table string
	// Append adds to a table that exists, matching columns by name.
	Append bool
	// Replace drops a table that exists, once the new rows have all been read.
	Replace bool
	// Progress, if not nil, is told how many of a file's rows are stored.
	Progress func(done, total int)
}

// Loaded describes the rows that went into a table.
type Loaded struct {
	Files    []LoadedFile
	Warnings []string
}

// LoadedFile describes the rows of one file.
type LoadedFile struct {
	Path string
	Rows int
	// Reading says in words, for people, what the columns were taken to be.
	Reading string
}

// Table stores the table at path: delimited text, xlsx, JSON, JSON Lines or Parquet,
// gzipped or not. It stores every row or, on any error, none.
func Table(ctx context.Context, db *sql.DB, path string, to Destination, options TableOptions) (Loaded, error) {
	return load(ctx, db, []string{path}, to, func(path string) (rowReader, error) {
		r, err := table.OpenContext(ctx, path, table.Options(options))
		return plainRows{r}, err
	})
}

// rowReader is an open file of typed rows.
type rowReader interface {
	Columns() []table.Column
	KeepText(column int)
	Len() int
	// Row fills values from the next row, or returns false.
	Row(values []any) (bool, error)
	Reading() string
	Warnings() []string
	Close() error
}

type plainRows struct{ *table.Reader }

func (p plainRows) Row(values []any) (_ bool, err error) {
	if !p.Next() {
		return false, p.Err()
	}
	for i := range values {
		if values[i], err = p.Value(i); err != nil {
			return false, err
		}
	}
	return true, nil
}

func (p plainRows) Reading() string { return "the columns " + p.Names() }

// sourceColumn tells apart the rows of several files in one table.
const sourceColumn = "source_file"

func load(ctx context.Context, db *sql.DB, paths []string, to Destination, open func(string) (rowReader, error)) (Loaded, error) {
	if err := to.check(); err != nil {
		return Loaded{}, err
	}
	var loaded Loaded
	err := transact(ctx, db, func(tx *sql.Tx) error {
		target, err := openTarget(ctx, tx, to)
		if err != nil {
			return err
		}
		for i, source := range sourceNames(paths) {
			rows, err := open(paths[i])
			if err != nil {
				return err
			}
			if len(paths) == 1 && !target.has(sourceColumn) {
				source = ""
			}
			warnings, err := target.store(ctx, paths[i], rows, source)
			if err = errors.Join(err, rows.Close()); err != nil {
				return err
			}
			loaded.Files = append(loaded.Files, LoadedFile{paths[i], rows.Len(), rows.Reading()})
			loaded.Warnings = append(loaded.Warnings, warnings...)
		}
		return nil
	})
	if err != nil {
		return Loaded{}, err
	}
	return loaded, nil
}

func (to Destination) check() error {
	switch {
	case strings.TrimSpace(to.Table) == "" || strings.Contains(to.Table, "\x00"):
		return errors.New("the table needs a name; pass --table")
	case to.Append && to.Replace:
		return errors.New("give --append or --replace, not both")
	case isOwnTable(to.Table):
		return fmt.Errorf("%s is one of liesql's own tables; pass another --table", table.Quote(to.Table))
	case strings.HasPrefix(sqltext.Fold(to.Table), "sqlite_"):
		return fmt.Errorf("names such as %s are SQLite's own; pass another --table", table.Quote(to.Table))
	}
	return nil
}

// sourceNames gives each file's name, or its path as given if two names are alike.
func sourceNames(paths []string) []string {
	names := make([]string, len(paths))
	for i, path := range paths {
		names[i] = filepath.Base(path)
	}
	if len(slices.Compact(slices.Sorted(slices.Values(names)))) < len(names) {
		return paths
	}
	return names
}
