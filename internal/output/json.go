package output

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"unicode/utf8"
)

// writeJSON writes an array with an object on each line.
func writeJSON(w *bufio.Writer, result Result) error {
	keys := make([][]byte, len(result.Columns))
	for i, name := range distinct(columnNames(result.Columns)) {
		keys[i] = append(appendString(nil, name), ':')
	}
	var line []byte
	separator := "\n"
	_ = w.WriteByte('[')
	for row, err := range result.Rows {
		if err != nil {
			return err
		}
		line = append(append(line[:0], separator...), '{')
		for i, value := range row {
			if i > 0 {
				line = append(line, ',')
			}
			line = appendJSON(append(line, keys[i]...), result.Columns[i], value)
		}
		line = append(line, '}')
		if _, err := w.Write(line); err != nil {
			return err
		}
		separator = ",\n"
	}
	if line != nil {
		_ = w.WriteByte('\n')
	}
	_, err := w.WriteString("]\n")
	return err
}

func appendJSON(line []byte, column Column, value any) []byte {
	switch value := value.(type) {
	case nil:
		return append(line, "null"...)
	case float64:
		// JSON has no infinity; this is how SQLite spells it.
		if math.IsInf(value, 1) {
			return append(line, "9e999"...)
		}
		if math.IsInf(value, -1) {
			return append(line, "-9e999"...)
		}
	case string:
		var compact bytes.Buffer
		if holdsJSON(column, value) && json.Compact(&compact, []byte(value)) == nil {
			return appendEscaped(line, compact.String(), false)
		}
		return appendString(line, value)
	case []byte:
		if text, ok := elementJSON(value); ok {
			return append(line, text...)
		}
		return appendString(line, blobLiteral(value))
	}
	return append(line, exact(value)...)
}

func appendString(line []byte, text string) []byte {
	return append(appendEscaped(append(line, '"'), text, true), '"')
}

// appendEscaped escapes all that a terminal would act on, which encoding/json does not,
// and quotes and backslashes if asked.
func appendEscaped(line []byte, text string, quotes bool) []byte {
	for _, r := range text {
		switch {
		case quotes && (r == '"' || r == '\\'):
			line = append(line, '\\', byte(r))
		case r == '\n':
			line = append(line, `\n`...)
		case actsOnTerminal(r):
			line = fmt.Appendf(line, `\u%04x`, r)
		default:
			line = utf8.AppendRune(line, r)
		}
	}
	return line
}
