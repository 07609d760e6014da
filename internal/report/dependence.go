package report

import (
	"database/sql"
	"fmt"
	"math"

	"github.com/liesql/liesql/internal/sqltext"
)

// The rows of a trajectory are not independent, but long stretches of it nearly are.
const (
	stretchCount     = 20
	fewestPerStretch = 3 // values of t
)

// readDependence makes stretches of t the clusters where consecutive rows are alike.
func (r *reader) readDependence() {
	s := r.study
	var rotation, translation sql.NullFloat64
	r.read("summary", "serial_correlation", nil, []any{&rotation, &translation}, nil)
	s.correlation = min(1, max(rotation.Float64, translation.Float64))
	if s.dependent() && s.levels >= stretchCount*fewestPerStretch {
		s.stretches = fmt.Sprintf("(min(%d, floor(%d.0 * (%s - (%s)) / (%s - (%[4]s)))))",
			stretchCount-1, stretchCount, sqltext.Column(s.forQuery(s.T)), s.first, s.last)
	}
	if s.describesOnly() {
		s.draws = 0
	}
}

// dependent reports whether consecutive residuals are more alike than chance explains.
func (s *study) dependent() bool {
	return s.correlation > max(0.1, 2/math.Sqrt(float64(s.n)))
}

// describesOnly reports whether the rows are dependent and too few to cut up, so that any interval would be too narrow.
func (s *study) describesOnly() bool { return s.dependent() && s.stretches == "" }

// trusted withholds a p-value that takes dependent rows as independent.
func (s *study) trusted(p float64) float64 {
	if s.describesOnly() {
		return math.NaN()
	}
	return p
}

func (s *study) dependenceCaveat() string {
	alike := "The rows are not independent: consecutive residuals have a correlation of " + fixed(s.correlation, 2) + ". "
	switch {
	case s.describesOnly():
		return alike + "There are too few to allow for that, so no interval or p-value is given. If there are independent runs, name them with --cluster."
	case s.dependent():
		return alike + fmt.Sprintf("The intervals and p-value therefore take %d equal stretches of %s as their units. "+
			"That is approximate, and overstates the evidence if the pose wanders more slowly than a stretch. If there are independent runs, name them with --cluster.", stretchCount, s.T)
	case s.Cluster == "" && known(s.p):
		return "The intervals and p-value take the rows as independent. If several come from one run or one person, name that column with --cluster."
	}
	return ""
}
