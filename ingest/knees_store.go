package ingest

import (
	"context"
	"database/sql"
	"fmt"
	"strings"

	"github.com/liesql/liesql/ingest/internal/clinical"
	"github.com/liesql/liesql/ingest/internal/frames"
	"github.com/liesql/liesql/lie"
)

func (r *kneeRun) storedSources(ctx context.Context, key kneeKey) (sources, error) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	stored, err := readSources(ctx, r.db, key)
	return stored, explainStorage(err)
}

// readSources is zero for a knee that is not stored, or was made by another version of the geometry.
func readSources(ctx context.Context, db querier, key kneeKey) (stored sources, err error) {
	var bone string
	var s source
	err = eachRow(ctx, db, `
		SELECT bone, file, sha256, labels, unit_mm
		FROM scans JOIN sources USING (subject, side, visit) JOIN surfaces USING (subject, side, visit)`+whereKnee+` AND recipe = ?`,
		append(key.args(), frames.Version), []any{&bone, &s.path, &s.sha256, &s.labels, &s.unitMM},
		func() { stored[boneIndex(bone)] = s })
	return stored, err
}

// store frames a knee and writes it in one transaction.
func (r *kneeRun) store(ctx context.Context, knee *loadedKnee) error {
	r.mutex.Lock()
	used := r.template
	r.mutex.Unlock()
	var result frames.Result
	if knee.shape != nil {
		result = used.frame(knee.shape)
	}

	r.mutex.Lock()
	defer r.mutex.Unlock()
	count := &r.summary.Unchanged
	var before sources
	current, err := knee.sources.absolute()
	if err != nil {
		return err
	}
	err = transact(ctx, r.db, func(tx *sql.Tx) (err error) {
		if before, err = readSources(ctx, tx, knee.key); err != nil {
			return err
		}
		if knee.shape != nil {
			// Another process may have stored a new template meanwhile.
			if err := r.template.refresh(ctx, tx); err != nil {
				return err
			}
			if r.template.sha256 != used.sha256 {
				result = r.template.frame(knee.shape)
			}
			added, err := r.writeShape(ctx, tx, knee, result)
			if err != nil {
				return err
			}
			if count = &r.summary.Updated; added {
				count = &r.summary.Added
			}
		}
		changed, err := writeListed(ctx, tx, knee.entry, r.cohort)
		if changed && knee.shape == nil {
			count = &r.summary.Updated
		}
		if err != nil || before == current {
			return err
		}
		return writeSources(ctx, tx, knee.key, current)
	})
	if err != nil {
		return err
	}
	*count++
	for label, has := range knee.hasLabel {
		r.hasLabel[label] = r.hasLabel[label] || has
	}
	if old := before[0]; old.path != "" && old.path != current[0].path && old.sha256 != current[0].sha256 {
		r.replaced = append(r.replaced, fmt.Sprintf("%s, which came from %s", knee.key, old.path))
	}
	r.crew.advance(halfKnee)
	return nil
}

// writeShape writes the surfaces and all that follows from them. It reports whether the knee is new.
func (r *kneeRun) writeShape(ctx context.Context, tx *sql.Tx, knee *loadedKnee, result frames.Result) (added bool, err error) {
	if err := r.followSideChange(ctx, tx, knee); err != nil {
		return false, err
	}
	inserted, err := tx.ExecContext(ctx, "INSERT OR IGNORE INTO scans (subject, side, visit) VALUES (?, ?, ?)", knee.key.args()...)
	if err != nil {
		return false, err
	}
	data, err := knee.shape.MarshalBinary()
	if err != nil {
		return false, err
	}
	_, err = tx.ExecContext(ctx, "REPLACE INTO surfaces (recipe, warning, data, subject, side, visit) VALUES (?, ?, ?, ?, ?, ?)",
		knee.key.args(frames.Version, joinWarnings(knee.warnings), data)...)
	if err != nil {
		return false, err
	}
	if err := writeResult(ctx, tx, knee.key, result); err != nil {
		return false, err
	}
	n, err := inserted.RowsAffected()
	return n > 0, err
}

// followSideChange renames a stored knee whose very scan is now listed for the
// other side, so that correcting the side does not leave the knee there twice.
func (r *kneeRun) followSideChange(ctx context.Context, tx *sql.Tx, knee *loadedKnee) error {
	old := knee.key
	if old.side = clinical.Left; knee.key.side == clinical.Left {
		old.side = clinical.Right
	}
	if r.cohort.byKey[old] != nil {
		return nil
	}
	stored, err := readSources(ctx, tx, old)
	if err != nil {
		return err
	}
	for bone, s := range stored {
		// One volume may hold both legs, under different labels.
		if s.sha256 != knee.sources[bone].sha256 || !shareLabel(s.labels, knee.sources[bone].labels) {
			return nil
		}
	}
	renamed, err := tx.ExecContext(ctx, "UPDATE OR IGNORE scans SET side = ?"+whereKnee, old.args(knee.key.side)...)
	if err != nil {
		return err
	}
	if n, err := renamed.RowsAffected(); n == 0 {
		return err
	}
	r.sidesChanged++
	_, err = tx.ExecContext(ctx, "UPDATE template_source SET side = ?"+whereKnee, old.args(knee.key.side)...)
	return err
}

// writeResult replaces all that depends on the template.
func writeResult(ctx context.Context, tx *sql.Tx, key kneeKey, result frames.Result) error {
	_, err := tx.ExecContext(ctx, `
		UPDATE scans SET pose = ?, paper_pose = ?, size = ?, gap_mm = ?, warning = nullif(concat_ws('; ',
			(SELECT warning FROM surfaces s WHERE (s.subject, s.side, s.visit) = (scans.subject, scans.side, scans.visit)), ?), '')`+whereKnee,
		key.args(result.Pose, result.PaperPose, result.Size, result.GapMM, joinWarnings(result.Warnings))...)
	if err != nil {
		return err
	}
	if _, err := tx.ExecContext(ctx, "DELETE FROM frames"+whereKnee, key.args()...); err != nil {
		return err
	}
	for bone, f := range [2]frames.Frames{result.Femur, result.Tibia} {
		for method, frame := range map[string]*lie.SE3{"pca": f.PCA, "registered": f.Registered} {
			if frame == nil {
				continue
			}
			_, err := tx.ExecContext(ctx, "INSERT INTO frames (bone, method, frame, subject, side, visit) VALUES (?, ?, ?, ?, ?, ?)",
				key.args(boneNames[bone], method, frame)...)
			if err != nil {
				return err
			}
		}
	}
	return nil
}

func joinWarnings(warnings []string) sql.NullString {
	return sql.NullString{String: strings.Join(warnings, "; "), Valid: len(warnings) > 0}
}

func writeSources(ctx context.Context, tx *sql.Tx, key kneeKey, s sources) error {
	for bone, name := range boneNames {
		_, err := tx.ExecContext(ctx, "REPLACE INTO sources (bone, file, sha256, labels, unit_mm, subject, side, visit) VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
			key.args(name, s[bone].path, s[bone].sha256, s[bone].labels, s[bone].unitMM)...)
		if err != nil {
			return err
		}
	}
	return nil
}
