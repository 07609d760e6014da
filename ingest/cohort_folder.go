package ingest

import (
	"fmt"
	"math"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/liesql/liesql/ingest/internal/clinical"
)

// kneeFields are the fields of a pattern that are no covariates.
var kneeFields = []string{"subject", "side", "visit", "kl", "bone"}

func (c *cohort) readFolder(options KneeOptions) error {
	p, err := parsePattern(options.Pattern)
	if err != nil {
		return err
	}
	names, err := filesAtDepth(c.path, "", p.depth)
	if err != nil {
		return err
	}
	c.headers = slices.DeleteFunc(slices.Clone(p.fields), func(field string) bool { return slices.Contains(kneeFields, field) })
	c.graded = slices.Contains(p.fields, "kl")
	defaults := c.defaults(options, slices.Contains(p.fields, "side"))
	var unmatched []string
	for _, name := range names {
		if fields, ok := p.match(name); ok {
			c.addFile(filepath.Join(c.path, name), fields, defaults)
		} else {
			unmatched = append(unmatched, name)
		}
	}

	switch {
	case len(names) == 0:
		return fmt.Errorf("%s: no file lies where --pattern %q looks; it needs a / for each level of folders, as in '{subject}/{bone}.ply'", c.path, options.Pattern)
	case len(c.entries) == 0:
		return fmt.Errorf("%s: --pattern %q matches none of its files, such as %q; it must spell out the whole name", c.path, options.Pattern, names[0])
	}
	// Files of another kind, such as the .raw beside each .mhd, are not worth a word.
	unmatched = slices.DeleteFunc(unmatched, func(name string) bool {
		return !strings.EqualFold(path.Ext(name), path.Ext(options.Pattern))
	})
	if len(unmatched) > 0 {
		c.warn("--pattern leaves out %d file(s), such as %q", len(unmatched), unmatched[0])
	}
	for _, e := range c.entries {
		if missing := slices.Index(e.files[:], ""); missing >= 0 && e.err == nil {
			e.fail(fmt.Errorf("%s: no %s of the same knee matches --pattern; add that file, or check its name", e.files[1-missing], boneNames[missing]))
		}
	}
	c.typeCovariates()
	return nil
}

// filesAtDepth lists, by slash-separated names, what lies depth folders down. It skips hidden names.
func filesAtDepth(root, folder string, depth int) ([]string, error) {
	children, err := os.ReadDir(filepath.Join(root, folder))
	if err != nil {
		return nil, err
	}
	var names []string
	for _, child := range children {
		name := path.Join(folder, child.Name())
		info, err := os.Stat(filepath.Join(root, name)) // follows links
		switch isFolder := err == nil && info.IsDir(); {
		case strings.HasPrefix(child.Name(), "."):
		case depth == 0 && !isFolder:
			names = append(names, name)
		case depth > 0 && isFolder:
			below, err := filesAtDepth(root, name, depth-1)
			if err != nil {
				return nil, err
			}
			names = append(names, below...)
		}
	}
	return names, nil
}

// addFile gives a file to its knee.
func (c *cohort) addFile(file string, fields map[string]string, defaults kneeKey) {
	named := &entry{}
	record, err := recordOfFields(fields)
	if err != nil {
		named.fail(fmt.Errorf("%s: %w", file, err))
		c.entries = append(c.entries, named)
		return
	}
	named.take(record, defaults)
	for _, header := range c.headers {
		named.covariates = append(named.covariates, fields[header])
	}

	e := c.byKey[named.key]
	if e == nil {
		e = named
		c.byKey[e.key] = e
		c.entries = append(c.entries, e)
	}
	for bone := range e.files {
		switch {
		case fields["bone"] != "" && boneIndex(fields["bone"]) != bone:
		case e.files[bone] != "":
			e.fail(fmt.Errorf("%s: is a duplicate of %s, since both are %s; tell them apart with {side} or {visit} in --pattern", file, e.files[bone], e.key))
		case e.kl != named.kl || !slices.Equal(e.covariates, named.covariates):
			e.fail(fmt.Errorf("%s: its name gives other values than that of %s, the same knee; rename one", file, e.files[1-bone]))
		default:
			e.files[bone] = file
		}
	}
}

func recordOfFields(fields map[string]string) (record clinical.Record, err error) {
	if record.Subject, err = clinical.ParseSubject(fields["subject"]); err != nil {
		return record, err
	}
	if side, ok := fields["side"]; ok {
		if record.Side, err = clinical.ParseSide(side); err != nil {
			return record, err
		}
	}
	record.Visit = clinical.ParseVisit(fields["visit"])
	record.KL, record.HasKL, err = clinical.ParseGrade(fields["kl"])
	return record, err
}

// typeCovariates makes numbers of each covariate that is a number in every name.
// Only the plainest spelling counts, so that a code such as 007 stays text.
func (c *cohort) typeCovariates() {
	for i := range c.headers {
		numbers := map[*entry]any{}
		for _, e := range c.byKey {
			text := e.covariates[i].(string)
			if n, err := strconv.ParseInt(text, 10, 64); err == nil && strconv.FormatInt(n, 10) == text {
				numbers[e] = n
			} else if x, err := strconv.ParseFloat(text, 64); err == nil && strings.Contains(text, ".") && !math.IsInf(x, 0) {
				numbers[e] = x
			}
		}
		if len(numbers) == len(c.byKey) {
			for e, number := range numbers {
				e.covariates[i] = number
			}
		}
	}
}
