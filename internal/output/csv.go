package output

import (
	"bufio"
	"encoding/csv"
	"regexp"
	"strings"
)

func writeCSV(w *bufio.Writer, result Result, terminal bool) error {
	writer := csv.NewWriter(w)
	record := make([]string, len(result.Columns))
	writeRow := func(row []any) error {
		for i, value := range row {
			record[i] = exact(value)
			if text, ok := value.(string); ok {
				record[i] = defuse(text)
			}
			if terminal {
				record[i] = SafeLines(record[i])
			}
		}
		if len(record) == 1 && record[0] == "" {
			// Readers skip a blank line. The CSV writer shares w, so the order holds.
			_, err := w.WriteString("\"\"\n")
			return err
		}
		return writer.Write(record)
	}

	header := make([]any, len(record))
	for i, column := range result.Columns {
		header[i] = column.Name
	}
	if err := writeRow(header); err != nil {
		return err
	}
	for row, err := range result.Rows {
		if err == nil {
			err = writeRow(row)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

var negativeNumber = regexp.MustCompile(`^-(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$`)

// defuse puts an apostrophe before text that a spreadsheet would run as a formula.
func defuse(text string) string {
	start := strings.TrimLeft(text, " \t\r\n")
	if start != "" && strings.IndexByte("=+-@", start[0]) >= 0 && !negativeNumber.MatchString(start) {
		return "'" + text
	}
	return text
}
