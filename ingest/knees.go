package ingest

import (
	"context"
	"database/sql"
	"fmt"
	"slices"
	"sync"
)

// KneeOptions say how to read a cohort. The zero value suits a cohort table of
// files in millimetres.
type KneeOptions struct {
	// Pattern reads the knees of a folder from its files' names, as in
	// "{subject}_{bone}.ply". It may hold {side}, {visit}, {kl}, covariates, * and /.
	Pattern string
	// FemurLabels and TibiaLabels pick the bones from a label volume. The
	// defaults are 1 and 3, or the one label of a bone's own volume.
	FemurLabels, TibiaLabels []int
	// Side and Visit are those of the knees for which the cohort gives none.
	// The defaults are "right" and 0.
	Side, Visit string
	// Units are those of the files' coordinates: "mm" (the default), "cm", "m", "um" or "in".
	Units string
	// AllowOutsideData lets a volume's header name data files outside its own folder.
	AllowOutsideData bool
	// Table says how to read a cohort table.
	Table TableOptions
	// Jobs is how many knees to work on at once. The default is one a core.
	Jobs int
	// Progress, if set, is called as knees are done, one call at a time.
	Progress func(done, total int)
}

// KneeSummary says what [Knees] or [Reframe] did.
type KneeSummary struct {
	Added, Updated, Unchanged int
	// Template names the knee that became the template, if one did.
	Template string
	// Warnings are about the cohort as a whole.
	Warnings []string
	// Doubts give the warnings that single knees have in the database.
	Doubts []string
	// Failures name the file and the cause for each knee that could not be read.
	Failures []error
}

// Knees stores the knees of a cohort, which is a table that lists their files, or
// a folder with options.Pattern. Each knee is stored whole or not at all, and
// knees that are already stored and unchanged are skipped.
//
// Knees that cannot be read do not stop the others. They are listed in the
// summary, and the error counts them. The summary is valid even with an error.
func Knees(ctx context.Context, db *sql.DB, cohortPath string, options KneeOptions) (KneeSummary, error) {
	recipe, err := newRecipe(options)
	if err != nil {
		return KneeSummary{}, err
	}
	cohort, err := listCohort(ctx, cohortPath, options)
	if err != nil {
		return KneeSummary{}, err
	}
	run := &kneeRun{
		db: db, cohort: cohort, recipe: recipe, hasLabel: map[int]bool{},
		crew: newCrew(options.Jobs, len(cohort.entries), options.Progress),
	}
	err = run.ingest(ctx)
	summary := run.summarise()
	if failed := len(summary.Failures); err == nil && failed > 0 {
		err = fmt.Errorf("%s: %d of %d knees could not be read", cohortPath, failed, len(cohort.entries))
	}
	return summary, err
}

// A kneeRun is one call of Knees.
type kneeRun struct {
	cohort *cohort
	recipe recipe
	crew   *crew

	// mutex guards the rest. SQLite takes one writer at a time, and
	// would make the others sleep and retry.
	mutex        sync.Mutex
	db           *sql.DB
	template     template
	summary      KneeSummary
	hasLabel     map[int]bool // as in a reading, over all of them
	sidesChanged int
	replaced     []string // the knees that another file's scan took the place of
}

func (r *kneeRun) ingest(ctx context.Context) error {
	pending := slices.DeleteFunc(slices.Clone(r.cohort.entries), func(e *entry) bool { return e.err != nil })
	r.crew.advance(wholeKnee * (len(r.cohort.entries) - len(pending)))
	if len(pending) == 0 {
		return nil
	}
	sortForSampling(pending, func(e *entry) kneeKey { return e.key })
	if err := r.begin(ctx); err != nil {
		return err
	}
	for len(pending) > 0 && r.template.missing() {
		var err error
		if pending, err = r.ingestSample(ctx, pending); err != nil {
			return err
		}
	}
	err := r.crew.each(ctx, len(pending), func(ctx context.Context, i int) error {
		knee, err := r.load(ctx, pending[i])
		if knee == nil {
			return err
		}
		return r.store(ctx, knee)
	})
	if err != nil {
		return err
	}
	return r.finish(ctx)
}

func (r *kneeRun) begin(ctx context.Context) error {
	return transact(ctx, r.db, func(tx *sql.Tx) (err error) {
		var warnings []string
		if r.cohort.columns, warnings, err = addCovariates(ctx, tx, r.cohort.headers); err != nil {
			return fmt.Errorf("%s: %w", r.cohort.path, err)
		}
		for _, warning := range warnings {
			r.cohort.warn("%s", warning)
		}
		return r.template.refresh(ctx, tx)
	})
}

// ingestSample reads knees until it has a sample, makes one of them the template
// if any is fit, and only then stores them. So an interrupted ingest either has
// its template or will draw the same sample again. It returns the entries left.
func (r *kneeRun) ingestSample(ctx context.Context, pending []*entry) ([]*entry, error) {
	var sample []*loadedKnee
	for len(sample) < sampleSize && len(pending) > 0 {
		batch := make([]*loadedKnee, min(sampleSize-len(sample), len(pending)))
		err := r.crew.each(ctx, len(batch), func(ctx context.Context, i int) (err error) {
			batch[i], err = r.load(ctx, pending[i])
			return err
		})
		if err != nil {
			return nil, err
		}
		pending = pending[len(batch):]
		sample = append(sample, slices.DeleteFunc(batch, func(k *loadedKnee) bool { return k == nil })...)
	}

	var candidates []candidate
	for _, knee := range sample {
		if knee.shape != nil {
			candidates = append(candidates, candidate{knee.key, knee.shape})
		}
	}
	if typical, ok := typicalOf(candidates); ok {
		err := transact(ctx, r.db, func(tx *sql.Tx) error {
			// Another ingest may have stored a template meanwhile.
			if err := r.template.refresh(ctx, tx); err != nil || !r.template.missing() {
				return err
			}
			return r.adopt(ctx, tx, typical, false)
		})
		if err != nil {
			return nil, err
		}
	}
	return pending, r.crew.each(ctx, len(sample), func(ctx context.Context, i int) error {
		return r.store(ctx, sample[i])
	})
}

func (r *kneeRun) adopt(ctx context.Context, tx *sql.Tx, knee candidate, byUser bool) error {
	reframed, err := installTemplate(ctx, tx, knee, byUser, newCrew(r.crew.jobs, 0, nil))
	if err != nil {
		return err
	}
	r.summary.Template = knee.key.String()
	if reframed > 0 {
		r.cohort.warn("the template is new, so the frames of all %d stored knees were redone", reframed)
	}
	return r.template.refresh(ctx, tx)
}

// load reads a knee's files, unless they are as stored. A knee that cannot
// be read is nil, with the cause in its entry; an error ends the whole run.
func (r *kneeRun) load(ctx context.Context, e *entry) (*loadedKnee, error) {
	knee := &loadedKnee{entry: e}
	stored, err := r.storedSources(ctx, e.key)
	if err != nil {
		return nil, err
	}
	knee.sources, err = r.recipe.identify(e.files)
	if err == nil && !stored.sameInput(knee.sources) {
		knee.reading, err = r.recipe.read(knee.sources, e.key.side)
	}
	if err == nil {
		r.crew.advance(halfKnee)
		return knee, nil
	}
	r.crew.advance(wholeKnee)
	if stored != (sources{}) {
		err = fmt.Errorf("%w; the stored knee stays as it was", err)
	}
	e.fail(err)
	return nil, nil
}

// A loadedKnee is ready to be stored.
type loadedKnee struct {
	*entry
	sources sources
	reading // zero if the stored shape is current
}
