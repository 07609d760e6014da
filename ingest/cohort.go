package ingest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/liesql/liesql/ingest/internal/clinical"
	"github.com/liesql/liesql/ingest/internal/mesh"
	"github.com/liesql/liesql/ingest/internal/table"
	"github.com/liesql/liesql/ingest/internal/volume"
)

// boneNames gives the order of every array that has an element for each bone.
var boneNames = [2]string{"femur", "tibia"}

// A cohort is a list of knees, from a table or a folder.
type cohort struct {
	path     string
	entries  []*entry           // in the order of the table or folder
	byKey    map[kneeKey]*entry // the first entry with each key
	graded   bool               // whether it has a place for grades
	headers  []string           // of the covariates, as given
	columns  []string           // of the covariates, as stored
	warnings []string
}

// An entry is what a cohort says of one knee.
type entry struct {
	where      string // the row that lists it; empty in a folder
	key        kneeKey
	files      [2]string
	kl         any // int64 or nil
	covariates []any
	err        error // why it cannot be stored
}

func (e *entry) fail(err error) {
	if e.where != "" {
		err = fmt.Errorf("%s: %w", e.where, err)
	}
	e.err = err
}

func (e *entry) take(record clinical.Record, defaults kneeKey) {
	e.key = kneeKey{record.Subject, cmp.Or(record.Side, defaults.side), cmp.Or(record.Visit, defaults.visit)}
	if record.HasKL {
		e.kl = int64(record.KL)
	}
}

func (c *cohort) warn(format string, args ...any) {
	c.warnings = append(c.warnings, c.path+": "+fmt.Sprintf(format, args...))
}

// defaults gives the side and visit of knees that have none. The side stays empty where
// others have one, since a gap in a column is more likely a slip than a right knee.
func (c *cohort) defaults(options KneeOptions, othersHaveSide bool) kneeKey {
	key := kneeKey{side: options.Side, visit: cmp.Or(clinical.ParseVisit(options.Visit), any(int64(0)))}
	if key.side == "" && !othersHaveSide {
		c.warn("no side is given, so the knees are taken as right ones; pass --side to say which they are")
		key.side = clinical.Right
	}
	return key
}

func listCohort(ctx context.Context, path string, options KneeOptions) (*cohort, error) {
	if options.Side != "" {
		var err error
		if options.Side, err = clinical.ParseSide(options.Side); err != nil {
			return nil, fmt.Errorf("--side: %w", err)
		}
	}
	c := &cohort{path: path, byKey: map[kneeKey]*entry{}}
	switch info, err := os.Stat(path); {
	case err != nil:
		return nil, fmt.Errorf("%s: %w; check the path", path, errors.Unwrap(err))
	case info.IsDir() && options.Pattern == "":
		return nil, fmt.Errorf("%s is a folder; say how its files are named, as in --pattern '{subject}_{bone}.ply', or give a cohort table", path)
	case info.IsDir():
		return c, c.readFolder(options)
	case mesh.HasExtension(path) || volume.HasExtension(path):
		return nil, fmt.Errorf("%s is one scan, not a cohort; give its folder with --pattern, or a table with the columns subject and segmentation", path)
	case options.Pattern != "":
		return nil, fmt.Errorf("%s is a file, and --pattern is for a folder; give the folder, or drop --pattern", path)
	}
	return c, c.readTable(ctx, options)
}

func (c *cohort) readTable(ctx context.Context, options KneeOptions) error {
	r, err := table.OpenContext(ctx, c.path, table.Options(options.Table))
	if err != nil {
		return err
	}
	defer r.Close()
	columns, err := clinical.FindColumns(r)
	if err != nil {
		return err
	}
	if columns.Segmentation == clinical.Absent && (columns.Femur == clinical.Absent || columns.Tibia == clinical.Absent) {
		return fmt.Errorf("%s: no column names the scans among %s; add segmentation, or femur and tibia (for grades alone, use `liesql ingest grades`)", c.path, r.Names())
	}
	if r.Len() == 0 {
		return fmt.Errorf("%s: lists no knees; add a row for each below the header", c.path)
	}
	if columns.Project != clinical.Absent {
		columns.Covariates = append(columns.Covariates, columns.Project)
	}
	c.graded = columns.KL != clinical.Absent
	c.warnings = slices.Concat(c.warnings, r.Warnings(), columns.Warnings)
	for _, i := range columns.Covariates {
		column := r.Columns()[i]
		c.headers = append(c.headers, column.Name)
		if column.Warning != "" {
			c.warnings = append(c.warnings, column.Warning)
		}
	}

	defaults := c.defaults(options, columns.Side != clinical.Absent)
	for r.Next() {
		e := &entry{where: r.Where()}
		c.entries = append(c.entries, e)
		if e.err = e.readRow(r, columns, defaults); e.err != nil {
			continue
		}
		if first := c.byKey[e.key]; first != nil {
			e.fail(fmt.Errorf("%s is a duplicate of %s, which counts; remove one row, or give each its own visit",
				e.key, first.where[len(c.path+": "):]))
		} else {
			c.byKey[e.key] = e
		}
	}
	return r.Err()
}

func (e *entry) readRow(r *table.Reader, columns clinical.Columns, defaults kneeKey) error {
	record, err := columns.Record(r)
	if err != nil {
		return err
	}
	if e.take(record, defaults); e.key.side == "" {
		return r.CellError(columns.Side, errors.New("the side is missing; fill it in, or pass --side"))
	}

	path := func(column int) string {
		if column == clinical.Absent || r.Text(column) == "" {
			return ""
		}
		return clinical.ResolvePath(filepath.Dir(r.Path()), r.Text(column))
	}
	segmentation := path(columns.Segmentation)
	e.files = [2]string{path(columns.Femur), path(columns.Tibia)}
	switch {
	case segmentation != "" && e.files == [2]string{}:
		e.files = [2]string{segmentation, segmentation}
	case segmentation != "":
		return fmt.Errorf("%s: gives both a segmentation and a bone's file; keep one or the other", r.Where())
	case e.files[0] == "" || e.files[1] == "":
		return fmt.Errorf("%s: a file name is missing; give a segmentation, or both a femur and a tibia", r.Where())
	}

	for _, i := range columns.Covariates {
		value, err := r.Value(i)
		if err != nil {
			return err
		}
		e.covariates = append(e.covariates, value)
	}
	return nil
}
