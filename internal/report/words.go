package report

import (
	"math"
	"strconv"
	"strings"

	"github.com/mattn/go-runewidth"
	"golang.org/x/text/language"
	"golang.org/x/text/message"
)

const (
	missing = "n/a"
	degrees = "°"
)

// A measure is one number taken from a pose. Its key is the name that the queries give it.
type measure struct{ key, name, unit string }

var (
	kneeDistance  = measure{"distance_mm", "Distance between the bones", "mm"}
	gap           = measure{"gap_mm", "Gap between the surfaces", "mm"}
	paperDistance = measure{"paper_distance_mm", "The paper’s recipe", "mm"}

	kneeComponents = []measure{
		{"flexion_deg", "Flexion", degrees},
		{"varus_deg", "Varus", degrees},
		{"internal_rotation_deg", "Internal rotation of the tibia", degrees},
		{"lateral_mm", "Lateral shift of the femur", "mm"},
		{"anterior_mm", "Anterior shift of the femur", "mm"},
		{"superior_mm", "Superior shift of the femur", "mm"},
	}
)

// length is a measure in millimeters in the knees view, and in unknown units elsewhere.
func (s *study) length(key, name string) measure {
	if s.inKneesView() {
		return measure{key + "_mm", name, "mm"}
	}
	return measure{key, name, "table’s units"}
}

func (s *study) distance() measure {
	if s.knees {
		return kneeDistance
	}
	return s.length("distance", "Distance from the origin")
}

func (s *study) components() []measure {
	if s.knees {
		return kneeComponents
	}
	return []measure{
		{"rotation_x_deg", "Rotation about x", degrees},
		{"rotation_y_deg", "Rotation about y", degrees},
		{"rotation_z_deg", "Rotation about z", degrees},
		s.length("x", "Position in x"), s.length("y", "Position in y"), s.length("z", "Position in z"),
	}
}

// slope is a measure's change per unit of t.
func (s *study) slope(m measure) Interval {
	return s.curves[m.key].change().times(1 / (s.t1 - s.t0))
}

func (s *study) covariate() string {
	if s.graded {
		return "KL grade"
	}
	return s.T
}

func (s *study) perUnit() string {
	if s.graded {
		return "per grade"
	}
	return "per unit of " + s.T
}

// origin is subtracted from t wherever it is shown, so that timestamps stay readable.
func (s *study) origin() float64 {
	if math.Abs(s.t0) >= 1e5 {
		return s.t0
	}
	return 0
}

func (s *study) axisLabel() string {
	if s.origin() != 0 {
		return shorten(s.T, 22) + " since the first row"
	}
	return shorten(s.covariate(), 36)
}

// shown is t as the axis has it, to a ten-thousandth of the range.
func (s *study) shown(t float64) string {
	number := fixed(t-s.origin(), decimalsFor((s.t1-s.t0)/1000))
	if strings.Contains(number, ".") {
		number = strings.TrimRight(strings.TrimRight(number, "0"), ".")
	}
	return number
}

// at names a value of t in full, as in "KL 3" or "age = 61".
func (s *study) at(t float64) string {
	if s.graded {
		return "KL " + s.shown(t)
	}
	if s.origin() != 0 || s.t0 == s.t1 {
		return s.T + " = " + strconv.FormatFloat(t, 'f', -1, 64)
	}
	return s.T + " = " + s.shown(t)
}

func (s *study) span() string {
	if s.origin() != 0 {
		return "from the first row to the last"
	}
	return "from " + s.at(s.t0) + " to " + s.shown(s.t1)
}

func (s *study) row() string {
	if s.knees {
		return "knee"
	}
	return "row"
}

func (s *study) rows(n int) string { return plural(n, s.row()) }

// unit is what counts as independent, and so what is resampled.
func (s *study) unit() string {
	switch s.Cluster {
	case "":
		return "row"
	case "subject":
		return "subject"
	}
	return "cluster"
}

func plural(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return whole(n) + " " + noun + "s"
}

func whole(n int) string { return message.NewPrinter(language.English).Sprint(n) }

func shorten(s string, width int) string { return runewidth.Truncate(s, width, "…") }

// decimalsFor gives two significant digits of a quantity, and stops where rounding noise begins.
func decimalsFor(scale float64) int {
	if scale = math.Abs(scale); !(scale > 1e-9) {
		return 2
	}
	return max(0, 1-int(math.Floor(math.Log10(scale))))
}

func fixed(x float64, decimals int) string {
	if !known(x) {
		return missing
	}
	digits := strconv.FormatFloat(math.Abs(x), 'f', decimals, 64)
	if x < 0 && strings.Trim(digits, "0.") != "" {
		return "−" + digits
	}
	return digits
}

func signed(x float64, decimals int) string {
	if number := fixed(x, decimals); x > 0 && strings.Trim(number, "0.") != "" {
		return "+" + number
	}
	return fixed(x, decimals)
}

// decimals shows an estimate as finely as its interval warrants.
func (i Interval) decimals() int {
	if i.bounded() && i.High-i.Low > 1e-6*math.Abs(i.Value) {
		return decimalsFor((i.High - i.Low) / 2)
	}
	return decimalsFor(i.Value)
}

func (i Interval) bounds(format func(float64, int) string, decimals int) string {
	if !i.bounded() {
		return missing
	}
	return format(i.Low, decimals) + " to " + format(i.High, decimals)
}

func withUnit(number, unit string) string {
	switch {
	case number == missing:
		return number
	case unit == degrees:
		return number + unit
	case unit == "mm":
		return number + " mm"
	}
	return number + " in the " + unit
}

func pValue(p float64) string {
	switch {
	case p < 0.001:
		return "< 0.001"
	case p < 0.1:
		return fixed(p, 3)
	}
	return fixed(p, 2)
}

func pEquals(p float64) string {
	if p < 0.001 {
		return "p " + pValue(p)
	}
	return "p = " + pValue(p)
}
