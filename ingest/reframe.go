package ingest

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"slices"

	"github.com/liesql/liesql/ingest/internal/clinical"
)

// ReframeOptions name the new template. The zero value chooses a typical knee.
type ReframeOptions struct {
	// Subject has the knee. Side and Visit, if set, pick among that subject's
	// knees; otherwise the earliest visit counts, and then the right side.
	Subject, Side, Visit string
	// Jobs and Progress are as in [KneeOptions].
	Jobs     int
	Progress func(done, total int)
}

// Reframe makes a stored knee the template, and redoes the frames and poses of
// all knees from their stored surfaces, in one transaction. It needs no files.
func Reframe(ctx context.Context, db *sql.DB, options ReframeOptions) (KneeSummary, error) {
	var summary KneeSummary
	err := transact(ctx, db, func(tx *sql.Tx) error {
		knee, err := options.findTemplate(ctx, tx)
		if err != nil {
			return err
		}
		summary.Template = knee.key.String()
		summary.Updated, err = installTemplate(ctx, tx, knee, options.Subject != "", newCrew(options.Jobs, 0, options.Progress))
		if err != nil {
			return err
		}
		summary.Doubts, err = doubts(ctx, tx, func(kneeKey) bool { return true })
		return err
	})
	if err != nil {
		return KneeSummary{}, err
	}
	return summary, nil
}

func (o ReframeOptions) findTemplate(ctx context.Context, tx *sql.Tx) (candidate, error) {
	keys, err := storedKeys(ctx, tx)
	switch {
	case err != nil:
		return candidate{}, err
	case len(keys) == 0:
		return candidate{}, errors.New("the database has no knees; add some with `liesql ingest knees`")
	case o.Subject != "":
		key, err := o.pick(keys)
		if err != nil {
			return candidate{}, err
		}
		return storedCandidate(ctx, tx, key)
	case o.Side != "" || o.Visit != "":
		return candidate{}, errors.New("--side and --visit pick among the knees of one subject; name that with --template")
	}
	typical, ok, err := typicalStored(ctx, tx)
	if err == nil && !ok {
		err = errors.New("no knee is fit to be the template; the warning column of knees says why")
	}
	return typical, err
}

func (o ReframeOptions) pick(keys []kneeKey) (kneeKey, error) {
	subject, err := clinical.ParseSubject(o.Subject)
	if err != nil {
		return kneeKey{}, fmt.Errorf("--template: %w", err)
	}
	example := keys[0].subject
	if keys = slices.DeleteFunc(keys, func(k kneeKey) bool { return k.subject != subject }); len(keys) == 0 {
		return kneeKey{}, fmt.Errorf("--template: no knee has the subject %q; name one of the knees view, such as %q", subject, example)
	}
	first := keys[0]
	if o.Side != "" {
		side, err := clinical.ParseSide(o.Side)
		if err != nil {
			return kneeKey{}, fmt.Errorf("--side: %w", err)
		}
		keys = slices.DeleteFunc(keys, func(k kneeKey) bool { return k.side != side })
	}
	if visit := clinical.ParseVisit(o.Visit); visit != nil {
		keys = slices.DeleteFunc(keys, func(k kneeKey) bool { return k.visit != visit })
	}
	if len(keys) == 0 {
		return kneeKey{}, fmt.Errorf("no knee of that subject has this --side and --visit; one that is stored is %s", first)
	}
	return keys[0], nil
}
