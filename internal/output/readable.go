package output

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/mattn/go-runewidth"
)

const (
	// shownDigits is how many significant digits a table keeps.
	shownDigits = 6
	// leastDecimals keeps the timestamps of successive frames apart.
	leastDecimals = 4
	// An object longer than this, such as a fit, gets a line for each key.
	longObject = 72
	// A longer array, such as a bootstrap's, is given by its length.
	longArray      = 1000
	shownBlobBytes = 16
)

// cell is a value as a table shows it.
type cell struct {
	lines  []string
	number bool
}

func textCell(text string) cell { return cell{lines: []string{text}} }

func readable(column Column, value any) cell {
	switch value := value.(type) {
	case int64:
		return cell{lines: []string{exact(value)}, number: true}
	case float64:
		return cell{lines: []string{rounded(value)}, number: true}
	case string:
		if holdsJSON(column, value) {
			return cell{lines: jsonLines(json.RawMessage(value))}
		}
		return textCell(Safe(value))
	case []byte:
		if text, ok := elementJSON(value); ok {
			return textCell(roundedJSON(json.RawMessage(text)))
		}
		if len(value) > shownBlobBytes {
			return textCell(fmt.Sprintf("%s... (%d bytes)", blobLiteral(value[:shownBlobBytes]), len(value)))
		}
		return textCell(blobLiteral(value))
	}
	return cell{lines: []string{"NULL"}, number: true}
}

func rounded(x float64) string {
	switch size := math.Abs(x); {
	case size == 0:
		return "0"
	case math.IsInf(x, 0):
		return exactFloat(x)
	case size >= 1e15 && size < 1e19: // Nanosecond stamps differ in their last digits.
		return strconv.FormatFloat(x, 'f', 0, 64)
	case size >= 100 && size < 1e15:
		return strconv.FormatFloat(roundTo(x, leastDecimals), 'f', -1, 64)
	}
	return strconv.FormatFloat(x, 'g', shownDigits, 64)
}

func roundTo(x float64, decimals int) float64 {
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'f', decimals, 64), 64)
	return x
}

// member is a key and its value in a JSON object, or an item of an array.
type member struct {
	key   string
	value json.RawMessage
}

// members takes apart a valid JSON object or array, in order. It runs for every pose of a
// table, where a json.Decoder took most of the time.
func members(document json.RawMessage) []member {
	all := make([]member, 0, 8)
	var key string
	depth, start, quoted := 0, 1, false
	for i := 1; depth >= 0; i++ {
		c := document[i]
		switch {
		case quoted && c == '\\':
			i++
		case quoted || c == '"':
			quoted = quoted != (c == '"')
		case c == '{' || c == '[':
			depth++
		case c == '}' || c == ']':
			depth--
		}
		if depth > 0 || quoted || depth == 0 && c != ':' && c != ',' {
			continue
		}
		part := bytes.TrimSpace(document[start:i])
		if start = i + 1; c == ':' {
			key = unquoted(part)
		} else if len(part) > 0 {
			all = append(all, member{key, part})
		}
	}
	return all
}

// unquoted returns the text of a valid JSON string.
func unquoted(literal []byte) string {
	text := string(literal[1 : len(literal)-1])
	if strings.Contains(text, `\`) {
		_ = json.Unmarshal(literal, &text)
	}
	return text
}

func isElement(document json.RawMessage) bool {
	return bytes.HasPrefix(document, []byte(`{"group":`)) && bytes.Count(document, []byte("{")) == 1
}

// roundedJSON returns valid JSON on one line with its numbers rounded.
func roundedJSON(document json.RawMessage) string {
	if document[0] != '{' && document[0] != '[' {
		return roundedScalar(document, 0)
	}
	all := members(document)
	// The parts of a vector or an element share a scale, against which 1e-17 is 0.
	scale := 0.0
	if document[0] == '[' || isElement(document) {
		for _, m := range all {
			if x, ok := numberOf(m.value); ok {
				scale = max(scale, math.Abs(x))
			}
		}
	}
	parts := make([]string, len(all))
	for i, m := range all {
		if m.value[0] == '{' || m.value[0] == '[' {
			parts[i] = roundedJSON(m.value)
		} else {
			parts[i] = roundedScalar(m.value, scale)
		}
		if document[0] == '{' {
			parts[i] = string(appendString(nil, m.key)) + ":" + parts[i]
		}
	}
	text := strings.Join(parts, ",")
	switch {
	case document[0] == '{':
		return "{" + text + "}"
	case len(text) > longArray:
		return fmt.Sprintf("[... %d items]", len(all))
	}
	return "[" + text + "]"
}

func numberOf(value json.RawMessage) (float64, bool) {
	if value[0] != '-' && (value[0] < '0' || value[0] > '9') {
		return 0, false
	}
	x, err := strconv.ParseFloat(string(value), 64)
	return x, err == nil
}

func roundedScalar(value json.RawMessage, scale float64) string {
	x, ok := numberOf(value)
	if !ok || !bytes.ContainsAny(value, ".eE") {
		return Safe(string(value))
	}
	if scale > 0 {
		x = roundTo(x, shownDigits-int(min(0, math.Ceil(math.Log10(scale)))))
	}
	return rounded(x)
}

// jsonLines shows a long object as a list of paths and values.
func jsonLines(document json.RawMessage) []string {
	if line := roundedJSON(document); document[0] != '{' || isElement(document) || len(line) <= longObject {
		return []string{line}
	}
	return labelled(flatten("", document))
}

func flatten(prefix string, object json.RawMessage) (labels []string, cells []cell) {
	for _, m := range members(object) {
		path := prefix + Safe(m.key)
		var text string
		switch {
		case m.value[0] == '{' && !isElement(m.value) && len(members(m.value)) > 0:
			innerLabels, innerCells := flatten(path+".", m.value)
			labels, cells = append(labels, innerLabels...), append(cells, innerCells...)
			continue
		case m.value[0] == '"':
			text = Safe(unquoted(m.value))
		default:
			text = roundedJSON(m.value)
		}
		labels, cells = append(labels, path), append(cells, textCell(text))
	}
	return labels, cells
}

// labelled sets each cell beside its label.
func labelled(labels []string, cells []cell) []string {
	width := widest(labels)
	var lines []string
	for i, c := range cells {
		label := labels[i]
		for _, line := range c.lines {
			lines = append(lines, runewidth.FillRight(label, width)+columnGap+line)
			label = ""
		}
	}
	return lines
}

func widest(lines []string) int {
	width := 0
	for _, line := range lines {
		width = max(width, runewidth.StringWidth(line))
	}
	return width
}
