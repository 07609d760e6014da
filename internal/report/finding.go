package report

import (
	"cmp"
	"fmt"
	"math"
	"path/filepath"
	"strings"
)

const significance = 0.05

func (s *study) title() string {
	if s.knees {
		return "Knee pose by " + s.covariate()
	}
	return "Poses of " + s.Table + " against " + s.T
}

func (s *study) syntheticNotice() string {
	switch s.synthetic {
	case 0:
		return ""
	case s.n:
		return "Synthetic data: these " + s.row() + "s were generated, not measured."
	}
	return fmt.Sprintf("Partly synthetic data: %s of %s were generated, not measured.", whole(s.synthetic), s.rows(s.n))
}

func (s *study) sample() string {
	if s.Cluster == "" {
		return "n = " + s.rows(s.n)
	}
	return "n = " + s.rows(s.n) + " of " + plural(s.clusters, s.unit())
}

// dependent reports whether consecutive residuals are more alike than chance explains.
func (s *study) dependent() bool {
	return s.correlation > max(0.1, 2/math.Sqrt(float64(s.n)))
}

func (s *study) finding() string {
	switch {
	case !s.converged:
		return fmt.Sprintf("No trend could be fitted against %s (%s).", s.covariate(), s.sample())
	case s.knees:
		return s.kneeFinding()
	}
	return s.poseFinding()
}

// kneeFinding claims a change of distance only where its own interval excludes zero.
// The p-value is for all six components at once, so it cannot support that claim.
func (s *study) kneeFinding() string {
	slope := s.slope(kneeDistance)
	decimals := max(2, slope.decimals())
	change := signed(slope.Value, decimals) + " mm " + s.perUnit()
	if !known(s.p) {
		return fmt.Sprintf("The data cannot show whether there is a trend with %s: the fitted distance between femur and tibia changes by %s, but no test can be made (%s).",
			s.covariate(), change, s.sample())
	}
	evidence := func(i Interval, format func(float64, int) string) string {
		interval := "no interval"
		if i.bounded() {
			interval = "95% CI " + i.bounds(format, decimals)
		}
		return fmt.Sprintf("(%s; %s; %s for any change of pose)", interval, s.sample(), pEquals(s.p))
	}
	verb, size := "widens", slope
	if slope.Value < 0 {
		verb, size = "narrows", slope.times(-1)
	}
	amount := fmt.Sprintf("%s by %s mm %s", verb, fixed(size.Value, decimals), s.perUnit())

	switch poseChanges := s.p < significance; {
	case poseChanges && slope.excludesZero():
		return fmt.Sprintf("As %s rises, the distance between femur and tibia %s %s.", s.covariate(), amount, evidence(size, fixed))
	case poseChanges:
		return fmt.Sprintf("The pose changes with %s, but the data do not show that the distance between femur and tibia does: %s %s.",
			s.covariate(), change, evidence(slope, signed))
	case slope.excludesZero():
		return fmt.Sprintf("The evidence of a trend with %s is weak: the distance between femur and tibia %s, but the pose as a whole shows no trend %s.",
			s.covariate(), amount, evidence(size, fixed))
	}
	return fmt.Sprintf("The data show no trend with %s: the distance between femur and tibia changes by %s %s.",
		s.covariate(), change, evidence(slope, signed))
}

func (s *study) poseFinding() string {
	clearest := s.clearestComponent()
	change := s.curves[clearest.key].change()
	fitted := fmt.Sprintf("%s, the fitted %s changes by %s", s.span(), strings.ToLower(clearest.name),
		withUnit(signed(change.Value, change.decimals()), clearest.unit))
	evidence := s.sample()
	if change.bounded() {
		evidence = "95% CI " + change.bounds(signed, change.decimals()) + "; " + evidence
	}
	if !known(s.p) {
		return fmt.Sprintf("The data cannot show whether there is a trend with %s: %s, but no test can be made (%s).", s.T, fitted, s.sample())
	}
	evidence += "; " + pEquals(s.p) + " for any change of pose"
	switch {
	case s.dependent():
		return fmt.Sprintf("%s%s (%s), but the rows are not independent, so the interval and p overstate the evidence.",
			strings.ToUpper(fitted[:1]), fitted[1:], evidence)
	case s.p < significance:
		return fmt.Sprintf("The pose changes with %s: %s (%s).", s.T, fitted, evidence)
	}
	return fmt.Sprintf("The data show no trend with %s: %s (%s).", s.T, fitted, evidence)
}

// clearestComponent is the one whose change is largest against its own scatter about the trend.
func (s *study) clearestComponent() measure {
	best, bestScore := s.components()[0], 0.0
	for _, m := range s.components() {
		change := s.curves[m.key].change()
		low, high := math.Inf(1), math.Inf(-1)
		for _, point := range s.points(s.observations, m) {
			low, high = min(low, point.Y), max(high, point.Y)
		}
		spread := high - low
		if change.bounded() {
			spread = change.High - change.Low
		}
		if score := math.Abs(change.Value) / (spread + 1e-9); score > bestScore {
			best, bestScore = m, score
		}
	}
	return best
}

func (s *study) caveats() []string {
	var caveats []string
	add := func(format string, args ...any) { caveats = append(caveats, fmt.Sprintf(format, args...)) }
	switch slope := s.slope(kneeDistance); {
	case !s.converged:
		add("The fit failed: %s.", cmp.Or(s.warning, "it did not converge"))
		return caveats
	case !known(s.p):
		add("There is no p-value: %s. Take any interval below as rough.", cmp.Or(s.warning, "there are too few rows"))
	case s.warning != "":
		add("Note: %s.", s.warning)
	case s.knees && slope.bounded() && !slope.excludesZero():
		decimals := max(2, slope.decimals())
		add("This does not show that the distance stays the same: the interval allows a narrowing of up to %s mm %s, or a widening of up to %s mm.",
			fixed(-slope.Low, decimals), s.perUnit(), fixed(slope.High, decimals))
	}
	switch {
	case s.dependent():
		add("Consecutive residuals have a correlation of %s, as in a trajectory. Read the fit as a description of these rows. "+
			"For inference, name independent runs with --cluster.", fixed(min(s.correlation, 1), 2))
	case s.Cluster == "":
		add("Intervals and the p-value take the rows as independent. Those of a trajectory are not; name independent runs with --cluster.")
	}
	if !s.knees {
		add("The sentence above names the clearest of six components, and its interval does not allow for that choice.")
	}
	if s.draws == 0 {
		add("With this many rows the bands are left out, to save time; --draws %d asks for them.", FewestDraws)
	}
	return caveats
}

func (s *study) facts() []fact {
	var facts []fact
	add := func(name, value string) {
		if value != "" {
			facts = append(facts, fact{name, value})
		}
	}
	if s.Source != "" {
		add("Database", filepath.Base(s.Source))
	}
	add("Filter", s.Where)
	add("Fitted", s.rows(s.n))
	var leftOut []string
	if n := s.total - s.withPose; n > 0 {
		leftOut = append(leftOut, whole(n)+" with no pose")
	}
	if n := s.withPose - s.n; n > 0 {
		leftOut = append(leftOut, whole(n)+" with no "+s.covariate())
	}
	add("Left out", strings.Join(leftOut, ", "))
	if s.origin() != 0 {
		add("First row", s.T+" = "+string(s.first))
	}
	if s.converged && known(s.r2) {
		add("R² of the pose", fixed(s.r2, 2)+" (adjusted "+fixed(s.adjustedR2, 2)+")")
	}
	if known(s.p) {
		test := string(s.method)
		if s.Cluster != "" {
			test += ", clustered by " + s.Cluster
		}
		add("Test", test)
	}
	if s.curves[s.distance().key].change().bounded() {
		add("Intervals", fmt.Sprintf("%s resamples of %ss", whole(s.draws), s.unit()))
	}
	return facts
}
