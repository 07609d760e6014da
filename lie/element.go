package lie

import (
	"database/sql/driver"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// This file gives the four types the methods of Element, and their decoding counterparts.

var errNotARotation = errors.New("the rotation is unset or not finite")

// Validate implements Element.
func (g SO3) Validate() error {
	if !g.isUnit() {
		return errNotARotation
	}
	return nil
}

// Validate implements Element.
func (g SE3) Validate() error {
	if r3.Norm2(r3.Sub(g.x, g.x)) != 0 { // x − x is NaN for an infinity too.
		return fmt.Errorf("the translation (%g, %g, %g) is not finite", g.x.X, g.x.Y, g.x.Z)
	}
	return g.r.Validate()
}

func isFinite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

func checkFinite(what string, numbers []float64) error {
	for _, x := range numbers {
		if !isFinite(x) {
			return fmt.Errorf("the %s holds %g, which is not finite", what, x)
		}
	}
	return nil
}

// AppendCoordinates appends x, y, z, qx, qy, qz, qw.
func (g SE3) AppendCoordinates(dst []float64) []float64 {
	qx, qy, qz, qw := g.r.Quaternion()
	return append(dst, g.x.X+0, g.x.Y+0, g.x.Z+0, qx, qy, qz, qw)
}

// AppendCoordinates appends qx, qy, qz, qw.
func (g SO3) AppendCoordinates(dst []float64) []float64 {
	qx, qy, qz, qw := g.Quaternion()
	return append(dst, qx, qy, qz, qw)
}

// AppendCoordinates appends the entries by rows.
func (g GL) AppendCoordinates(dst []float64) []float64 { return append(dst, g.a...) }

// AppendCoordinates appends the vector.
func (g Rn) AppendCoordinates(dst []float64) []float64 { return append(dst, g.v...) }

// GroupName implements Element.
func (SE3) GroupName() string { return "se3" }

// GroupName implements Element.
func (SO3) GroupName() string { return "so3" }

// GroupName implements Element.
func (GL) GroupName() string { return "gl" }

// GroupName implements Element.
func (Rn) GroupName() string { return "rn" }

func (SE3) tag() byte { return tagSE3 }
func (SO3) tag() byte { return tagSO3 }
func (GL) tag() byte  { return tagGL }
func (Rn) tag() byte  { return tagRn }

func (g SE3) String() string { return string(appendJSON(nil, g)) }
func (g SO3) String() string { return string(appendJSON(nil, g)) }
func (g GL) String() string  { return string(appendJSON(nil, g)) }
func (g Rn) String() string  { return string(appendJSON(nil, g)) }

// MarshalJSON returns the text of lie_json.
func (g SE3) MarshalJSON() ([]byte, error) { return marshalJSON(g) }

// MarshalJSON returns the text of lie_json.
func (g SO3) MarshalJSON() ([]byte, error) { return marshalJSON(g) }

// MarshalJSON returns the text of lie_json.
func (g GL) MarshalJSON() ([]byte, error) { return marshalJSON(g) }

// MarshalJSON returns the text of lie_json.
func (g Rn) MarshalJSON() ([]byte, error) { return marshalJSON(g) }

// UnmarshalJSON reads the text of lie_json.
func (g *SE3) UnmarshalJSON(text []byte) error { return scan(g, string(text)) }

// UnmarshalJSON reads the text of lie_json.
func (g *SO3) UnmarshalJSON(text []byte) error { return scan(g, string(text)) }

// UnmarshalJSON reads the text of lie_json.
func (g *GL) UnmarshalJSON(text []byte) error { return scan(g, string(text)) }

// UnmarshalJSON reads the text of lie_json.
func (g *Rn) UnmarshalJSON(text []byte) error { return scan(g, string(text)) }

// AppendBinary appends the BLOB.
func (g SE3) AppendBinary(dst []byte) ([]byte, error) {
	return appendBlob(dst, tagSE3, g.AppendCoordinates(make([]float64, 0, 7)), g.Validate())
}

// AppendBinary appends the BLOB.
func (g SO3) AppendBinary(dst []byte) ([]byte, error) {
	return appendBlob(dst, tagSO3, g.AppendCoordinates(make([]float64, 0, 4)), g.Validate())
}

// AppendBinary appends the BLOB.
func (g GL) AppendBinary(dst []byte) ([]byte, error) {
	return appendBlob(dst, tagGL, g.a, g.Validate())
}

// AppendBinary appends the BLOB.
func (g Rn) AppendBinary(dst []byte) ([]byte, error) {
	return appendBlob(dst, tagRn, g.v, g.Validate())
}

// Value returns the BLOB, for database/sql.
func (g SE3) Value() (driver.Value, error) { return g.AppendBinary(nil) }

// Value returns the BLOB, for database/sql.
func (g SO3) Value() (driver.Value, error) { return g.AppendBinary(nil) }

// Value returns the BLOB, for database/sql.
func (g GL) Value() (driver.Value, error) { return g.AppendBinary(nil) }

// Value returns the BLOB, for database/sql.
func (g Rn) Value() (driver.Value, error) { return g.AppendBinary(nil) }

// Scan reads a BLOB or JSON text, for database/sql. Use sql.Null[SE3] where NULL can occur.
func (g *SE3) Scan(source any) error {
	if blob, ok := source.([]byte); ok && g.readExact(blob) {
		return nil
	}
	return scan(g, source)
}

// Scan is as for SE3.
func (g *SO3) Scan(source any) error { return scan(g, source) }

// Scan is as for SE3.
func (g *GL) Scan(source any) error { return scan(g, source) }

// Scan is as for SE3.
func (g *Rn) Scan(source any) error { return scan(g, source) }

// Parse reads an element of any group from what an SQL column holds: a BLOB or JSON text.
func Parse(source any) (Element, error) {
	switch source := source.(type) {
	case []byte:
		if len(source) > 0 && source[0] == '{' {
			return ParseJSON(string(source))
		}
		return Decode(source)
	case string:
		return ParseJSON(source)
	case nil:
		return nil, errors.New("NULL is not a group element")
	}
	return nil, errors.New("it is not a group element, which is a BLOB or the text of lie_json")
}

func scan[G Element](dst *G, source any) error {
	element, err := Parse(source)
	if err != nil {
		return err
	}
	g, ok := element.(G)
	if !ok {
		return fmt.Errorf("it is an element of %s, not of %s", element.GroupName(), g.GroupName())
	}
	*dst = g
	return nil
}
