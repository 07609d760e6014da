package regress

import (
	"database/sql/driver"
	"encoding/json"
	"slices"
	"strconv"

	"github.com/liesql/liesql/lie"
)

// formatVersion is that of the JSON of fits, models and moments, which users store.
const formatVersion = 1

// An object writes JSON. It is several times faster than encoding/json, and writes NaN as null.
type object struct {
	text []byte
	err  error
}

func newObject() *object { return &object{text: append(make([]byte, 0, 896), '{')} }

// newStored begins a value that can be read back.
func newStored[G lie.Member[G]]() *object {
	var g G
	return newObject().count("version", formatVersion).words("group", g.GroupName())
}

func (o *object) key(name string) *object {
	if o.text[len(o.text)-1] != '{' {
		o.text = append(o.text, ',')
	}
	return o.quote(name).raw(":")
}

func (o *object) raw(text string) *object {
	o.text = append(o.text, text...)
	return o
}

func (o *object) quote(text string) *object {
	for i := range len(text) {
		if c := text[i]; c < ' ' || c > '~' || c == '"' || c == '\\' {
			quoted, _ := json.Marshal(text) // Any string can be written.
			return o.raw(string(quoted))
		}
	}
	return o.raw(`"`).raw(text).raw(`"`)
}

// words writes empty text as null.
func (o *object) words(name, text string) *object {
	if o.key(name); text == "" {
		return o.raw("null")
	}
	return o.quote(text)
}

func (o *object) count(name string, n int) *object {
	o.text = strconv.AppendInt(o.key(name).text, int64(n), 10)
	return o
}

func (o *object) number(name string, x float64) *object {
	o.text = lie.AppendNumberJSON(o.key(name).text, x)
	return o
}

func (o *object) flag(name string, value bool) *object {
	return o.key(name).raw(strconv.FormatBool(value))
}

// twist writes a twist of the group of like, or null for nil.
func (o *object) twist(name string, like lie.Element, twist []float64) *object {
	if o.key(name); twist == nil {
		return o.raw("null")
	}
	o.text = lie.AppendTwistJSON(o.text, like, twist)
	return o
}

func (o *object) element(name string, g lie.Element, known bool) *object {
	if o.key(name); !known {
		return o.raw("null")
	}
	text, err := g.MarshalJSON()
	if o.text = append(o.text, text...); err != nil {
		o.err = err
	}
	return o
}

func (o *object) effect(like lie.Element, e Effect) *object {
	return o.number("p", e.P).twist("velocity", like, e.Velocity).twist("velocity_se", like, e.SE).
		twist("velocity_low", like, e.Low).twist("velocity_high", like, e.High)
}

func (o *object) end() ([]byte, error) { return append(o.text, '}'), o.err }

// MarshalJSON returns the text of biinv_geodesic_fit or riemann_geodesic_fit.
func (f Fit[G]) MarshalJSON() ([]byte, error) {
	return newStored[G]().words("method", f.Method).count("n", f.N).count("skipped", f.Skipped).
		number("t0", f.T0).number("t1", f.T1).element("start", f.Start, f.Converged).element("end", f.End, f.Converged).
		twist("velocity", f.Start, f.Velocity).number("r2", f.R2).number("r2_adjusted", f.R2Adjusted).
		flag("converged", f.Converged).count("iterations", f.Iterations).words("warning", f.Warning).end()
}

// Value returns the JSON text, for database/sql.
func (f Fit[G]) Value() (driver.Value, error) {
	text, err := f.MarshalJSON()
	return string(text), err
}

// MarshalJSON returns the text of biinv_moments.
func (m Moments[G]) MarshalJSON() ([]byte, error) {
	o := newStored[G]().count("n", m.N).count("skipped", m.Skipped).element("mean", m.Mean, true).key("covariance")
	separator := "["
	for row := range slices.Chunk(m.Covariance, max(1, m.Mean.Group().Dim())) {
		o.text, separator = lie.AppendTwistJSON(o.raw(separator).text, nil, row), ","
	}
	return o.raw("]").end()
}

// MarshalJSON returns the text of biinv_regress.
func (m Model[G]) MarshalJSON() ([]byte, error) {
	o := newStored[G]().count("n", m.N).count("skipped", m.Skipped).count("clusters", m.Clusters).
		element("center", m.Center, m.Converged).key("means").raw("{")
	for k, mean := range m.Means {
		o.number(m.Names[k], mean)
	}
	o.raw("}").number("r2", m.R2).number("r2_adjusted", m.R2Adjusted).key("effects").raw("{")
	for k, effect := range m.Effects {
		o.key(m.Names[k]).raw("{").effect(m.Center, effect).raw("}")
	}
	return o.raw("}").words("method", m.Method).count("draws", m.Draws).number("level", m.Level).
		flag("converged", m.Converged).words("warning", m.Warning).end()
}

// MarshalJSON returns the text of biinv_trend_test.
func (t Trend) MarshalJSON() ([]byte, error) {
	return newObject().count("n", t.N).count("skipped", t.Skipped).count("clusters", t.Clusters).number("r2", t.R2).
		effect(t.like, t.Effect).words("method", t.Method).count("draws", t.Draws).number("level", t.Level).
		words("warning", t.Warning).end()
}

// MarshalJSON returns the text of biinv_two_sample.
func (c Comparison) MarshalJSON() ([]byte, error) {
	return newObject().count("n", c.Sizes[0]+c.Sizes[1]).count("skipped", c.Skipped).count("clusters", c.Clusters).
		twist("sizes", nil, []float64{float64(c.Sizes[0]), float64(c.Sizes[1])}).
		number("hotelling_t2", c.HotellingT2).number("hotelling_p", c.HotellingP).
		number("bhattacharyya", c.Bhattacharyya).number("bhattacharyya_p", c.BhattacharyyaP).
		count("draws", c.Draws).words("warning", c.Warning).end()
}
