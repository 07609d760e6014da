package output

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"iter"
	"path/filepath"
	"slices"
	"strings"

	"github.com/liesql/liesql/internal/suggest"
)

// Format is a way to write a result.
type Format string

// The formats. Only Table rounds.
const (
	Table   Format = "table"
	CSV     Format = "csv"
	JSON    Format = "json"
	Parquet Format = "parquet"
)

// FormatNames lists what ParseFormat accepts.
var FormatNames = []string{string(Table), string(CSV), string(JSON), string(Parquet)}

// ParseFormat returns the format of that name, in any letter case.
func ParseFormat(name string) (Format, error) {
	if lower := strings.ToLower(name); slices.Contains(FormatNames, lower) {
		return Format(lower), nil
	}
	return "", fmt.Errorf("there is no format %q%s; choose from %s",
		name, suggest.Hint(name, FormatNames), strings.Join(FormatNames, ", "))
}

// FormatOf returns the format that a file's extension stands for.
func FormatOf(path string) (Format, bool) {
	format, ok := map[string]Format{".csv": CSV, ".json": JSON, ".parquet": Parquet, ".txt": Table}[strings.ToLower(filepath.Ext(path))]
	return format, ok
}

// Column describes one column of a result.
type Column struct {
	Name string
	// Declared is the type in the table's definition, in capitals; a computed column has none.
	Declared string
}

// Result is the answer to a query. Each value of a row is nil, an int64, a float64, a string
// or a []byte. Rows is read once, and may reuse its slice.
type Result struct {
	Columns []Column
	Rows    iter.Seq2[[]any, error]
}

// Write writes a result, in memory that does not grow with its rows.
func Write(w io.Writer, format Format, result Result) error {
	// The writers leave write errors to this buffer, which remembers the first.
	buffer := bufio.NewWriterSize(w, 1<<16)
	var err error
	switch format {
	case Table:
		err = writeTable(buffer, result, TerminalWidth(w))
	case CSV:
		err = writeCSV(buffer, result, IsTerminal(w))
	case JSON:
		err = writeJSON(buffer, result)
	case Parquet:
		if IsTerminal(w) {
			return errors.New("a terminal cannot show Parquet; write it to a file")
		}
		err = writeParquet(buffer, result)
	}
	if err != nil {
		return err
	}
	return buffer.Flush()
}

// distinct renames the repeats among names, in any letter case, to NAME_2, NAME_3 and so on.
func distinct(names []string) []string {
	taken := map[string]bool{}
	for _, name := range names {
		taken[strings.ToLower(name)] = true
	}
	seen := map[string]bool{}
	renamed := slices.Clone(names)
	for i, name := range names {
		key := strings.ToLower(name)
		if seen[key] {
			for n := 2; taken[strings.ToLower(renamed[i])]; n++ {
				renamed[i] = fmt.Sprintf("%s_%d", name, n)
			}
			taken[strings.ToLower(renamed[i])] = true
		}
		seen[key] = true
	}
	return renamed
}

func columnNames(columns []Column) []string {
	names := make([]string, len(columns))
	for i, column := range columns {
		names[i] = column.Name
	}
	return names
}
