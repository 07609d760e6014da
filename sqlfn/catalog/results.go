package catalog

import (
	"database/sql/driver"
	"encoding/json"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/liesql/liesql/lie"
	"github.com/liesql/liesql/regress"
)

// must ends the call at an error that is not the fault of one argument.
func must[T any](value T, err error) T {
	if err != nil {
		abort(err)
	}
	return value
}

// isUndefined reports an error whose result is NULL, and ends the call at any other.
func isUndefined(err error) bool {
	if err != nil && !errors.Is(err, regress.ErrUndefined) {
		abort(err)
	}
	return err != nil
}

func blob[G lie.Element](g G) driver.Value {
	encoded, err := g.AppendBinary(make([]byte, 0, 64))
	if err != nil {
		abort(fmt.Errorf("the result is out of range: %w", err))
	}
	return encoded
}

func jsonText(value json.Marshaler) string { return string(must(value.MarshalJSON())) }

// finite keeps an overflow from passing for NULL or for a number.
func finite(x float64) float64 {
	if !(math.Abs(x) <= math.MaxFloat64) {
		abort(errors.New("the result overflows"))
	}
	return x
}

// twistText writes numbers as a JSON array, of rows if like is a matrix.
func twistText(like lie.Element, numbers ...float64) string {
	for _, x := range numbers {
		finite(x)
	}
	return string(lie.AppendTwistJSON(make([]byte, 0, 160), like, numbers))
}

func vectorText(v r3.Vec) string { return twistText(nil, v.X, v.Y, v.Z) }

func numberText(x float64) string { return string(lie.AppendNumberJSON(nil, finite(x))) }

func rowsText(rows ...[]float64) string {
	text, separator := "", "["
	for _, row := range rows {
		text, separator = text+separator+twistText(nil, row...), ","
	}
	return text + "]"
}

func jsonOrNull(value json.Marshaler, err error) driver.Value {
	if isUndefined(err) {
		return nil
	}
	return jsonText(value)
}

// isUndefined reports an error whose result is NULL, and blames any other on an argument.
func (c call) isUndefined(i int, err error) bool {
	if !errors.Is(err, regress.ErrUndefined) {
		c.check(i, err)
	}
	return err != nil
}
