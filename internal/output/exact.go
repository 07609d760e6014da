package output

import (
	"encoding/hex"
	"encoding/json"
	"math"
	"strconv"
	"strings"

	"github.com/liesql/liesql/lie"
)

// exact returns a value as text that loses nothing. NULL is empty.
func exact(value any) string {
	switch value := value.(type) {
	case int64:
		return strconv.FormatInt(value, 10)
	case float64:
		return exactFloat(value)
	case string:
		return value
	case []byte:
		if text, ok := elementJSON(value); ok {
			return text
		}
		return blobLiteral(value)
	}
	return ""
}

// exactFloat keeps the ".0" of a whole number, so that readers take the column as real.
func exactFloat(x float64) string {
	if math.IsInf(x, 1) {
		return "Inf"
	}
	if size := math.Abs(x); size != 0 && (size < 1e-6 || size >= 1e16) {
		return strconv.FormatFloat(x, 'g', -1, 64)
	}
	text := strconv.FormatFloat(x, 'f', -1, 64)
	if !strings.Contains(text, ".") {
		text += ".0"
	}
	return text
}

func blobLiteral(blob []byte) string { return "x'" + hex.EncodeToString(blob) + "'" }

// elementJSON returns what lie_json would, if the BLOB is a group element.
func elementJSON(blob []byte) (string, bool) {
	element, err := lie.Decode(blob)
	if err != nil {
		return "", false
	}
	text, err := element.MarshalJSON()
	return string(text), err == nil
}

// holdsJSON reports whether text is a JSON object or array, such as a fit or a twist.
// What a table declares as text is the user's own, and is never taken apart.
func holdsJSON(column Column, text string) bool {
	return column.Declared == "" && text != "" && (text[0] == '{' || text[0] == '[') && json.Valid([]byte(text))
}
