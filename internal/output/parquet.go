package output

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/parquet-go/parquet-go"

	"github.com/liesql/liesql/lie"
)

// rowGroupValues bounds the writer's memory, as it holds one row group at a time.
const rowGroupValues = 1 << 20

// writeParquet reads the rows twice, by way of a spool. Parquet wants each column's
// type first, and in SQLite the last row can still change it.
func writeParquet(w io.Writer, result Result) error {
	rows, err := newSpool()
	if err != nil {
		return err
	}
	defer rows.close()
	surveys := make([]survey, len(result.Columns))
	for row, err := range result.Rows {
		if err != nil {
			return err
		}
		for i, value := range row {
			surveys[i].add(value)
		}
		if err := rows.add(row); err != nil {
			return err
		}
	}

	plans := make([]columnPlan, len(surveys))
	for i, column := range result.Columns {
		plans[i] = surveys[i].plan(column)
	}
	schema, err := parquetSchema(result.Columns, plans)
	if err != nil {
		return err
	}
	writer := parquet.NewWriter(w, schema, parquet.Compression(&parquet.Snappy),
		parquet.MaxRowsPerRowGroup(int64(rowGroupValues/len(schema.Fields()))))
	batch := make([]parquet.Row, 1)
	for row, err := range rows.rows() {
		if err != nil {
			return err
		}
		batch[0] = parquetRow(batch[0][:0], plans, row)
		if _, err := writer.WriteRows(batch); err != nil {
			return err
		}
	}
	return writer.Close()
}

func parquetRow(values parquet.Row, plans []columnPlan, row []any) parquet.Row {
	for i, plan := range plans {
		if row[i] == nil {
			values = append(values, make([]parquet.Value, len(plan.suffixes))...)
		} else {
			values = plan.appendValues(values, row[i])
		}
	}
	for i, value := range values {
		definition := 1
		if value.IsNull() {
			definition = 0
		}
		values[i] = value.Level(0, definition, i)
	}
	return values
}

// columnPlan turns one column of a result into one Parquet column for each suffix.
type columnPlan struct {
	node         parquet.Node
	suffixes     []string
	appendValues func(parquet.Row, any) parquet.Row
}

func plain(node parquet.Node, convert func(any) any) columnPlan {
	return columnPlan{node, []string{""}, func(row parquet.Row, value any) parquet.Row {
		return append(row, parquet.ValueOf(convert(value)))
	}}
}

// survey is what a column has been seen to hold.
type survey struct {
	integer, float, text, blob bool
	// hugeInteger is one that a float64 would round.
	hugeInteger bool
	// suffixes name the numbers of the column's elements.
	suffixes []string
}

func (s *survey) add(value any) {
	switch value := value.(type) {
	case int64:
		s.integer = true
		s.hugeInteger = s.hugeInteger || value > 1<<53 || value < -1<<53
	case float64:
		s.float = true
	case string:
		s.text = true
	case []byte:
		suffixes := coordinateSuffixes(value)
		switch {
		case suffixes == nil:
			s.blob = true
		case s.suffixes == nil:
			s.suffixes = suffixes
		case !slices.Equal(s.suffixes, suffixes):
			s.text = true
		}
	}
}

// plan picks the narrowest type that loses nothing. Text can hold any mixture.
func (s survey) plan(column Column) columnPlan {
	number, element := s.integer || s.float, s.suffixes != nil
	if !number && !element && !s.text && !s.blob {
		s.integer = strings.Contains(column.Declared, "INT")
		s.text = strings.Contains(column.Declared, "TEXT") || strings.Contains(column.Declared, "CHAR")
	}
	same := func(value any) any { return value }
	switch {
	case s.text, number && (element || s.blob), s.float && s.hugeInteger:
		// Readers refuse a whole file for one string that is not UTF-8.
		return plain(parquet.String(), func(value any) any { return strings.ToValidUTF8(exact(value), "\uFFFD") })
	case s.blob:
		return plain(parquet.Leaf(parquet.ByteArrayType), same)
	case element:
		return columnPlan{parquet.Leaf(parquet.DoubleType), s.suffixes, appendCoordinates}
	case s.integer && !s.float:
		return plain(parquet.Int(64), same)
	}
	return plain(parquet.Leaf(parquet.DoubleType), func(value any) any {
		if n, ok := value.(int64); ok {
			return float64(n)
		}
		return value
	})
}

func appendCoordinates(row parquet.Row, blob any) parquet.Row {
	element, _ := lie.Decode(blob.([]byte)) // The survey has decoded it before.
	for _, x := range element.AppendCoordinates(nil) {
		row = append(row, parquet.DoubleValue(x))
	}
	return row
}

var poseSuffixes = []string{"_x", "_y", "_z", "_qx", "_qy", "_qz", "_qw"}

// coordinateSuffixes names an element's numbers. It returns nil for any other BLOB.
func coordinateSuffixes(blob []byte) []string {
	element, err := lie.Decode(blob)
	if err != nil {
		return nil
	}
	switch element.(type) {
	case lie.SE3:
		return poseSuffixes
	case lie.SO3:
		return poseSuffixes[3:]
	}
	suffixes := make([]string, len(element.AppendCoordinates(nil)))
	_, matrix := element.(lie.GL)
	side := int(math.Sqrt(float64(len(suffixes))))
	for i := range suffixes {
		if matrix {
			suffixes[i] = fmt.Sprintf("_m%d_%d", i/side, i%side)
		} else {
			suffixes[i] = fmt.Sprintf("_v%d", i)
		}
	}
	return suffixes
}

// orderedGroup keeps the query's order of columns, where parquet.Group sorts them by name.
type orderedGroup struct {
	parquet.Group
	fields []parquet.Field
}

func (g orderedGroup) Fields() []parquet.Field { return g.fields }

func parquetSchema(columns []Column, plans []columnPlan) (*parquet.Schema, error) {
	root := orderedGroup{Group: parquet.Group{}}
	owners := map[string]string{}
	for i, name := range distinct(columnNames(columns)) {
		for _, suffix := range plans[i].suffixes {
			field, node := strings.ToValidUTF8(name+suffix, "\uFFFD"), parquet.Optional(plans[i].node)
			// Renaming one of the two could pass a stranger off as part of a pose.
			if owner, taken := owners[strings.ToLower(field)]; taken {
				return nil, fmt.Errorf("the columns %q and %q both need the name %q in Parquet; rename one with AS", owner, name, field)
			}
			owners[strings.ToLower(field)] = name
			root.Group[field] = node
			root.fields = append(root.fields, parquet.Group{field: node}.Fields()...)
		}
	}
	return parquet.NewSchema("liesql", root), nil
}
