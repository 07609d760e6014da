package output

import (
	"bufio"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/mattn/go-runewidth"
)

const (
	columnGap = "  "
	// measuredRows is how many rows are held back to settle the layout.
	measuredRows = 1000
)

// columnLayout is the room that a column needs. Numbers line up at the decimal point.
type columnLayout struct {
	header                string
	text, whole, fraction int
	holdsText             bool
}

func (l *columnLayout) measure(c cell) {
	if !c.number {
		l.text, l.holdsText = max(l.text, widest(c.lines)), true
		return
	}
	whole := wholeDigits(c.lines[0])
	l.whole, l.fraction = max(l.whole, whole), max(l.fraction, len(c.lines[0])-whole)
}

func wholeDigits(number string) int {
	if i := strings.IndexAny(number, ".e"); i >= 0 {
		return i
	}
	return len(number)
}

func (l *columnLayout) width() int { return max(l.text, l.whole+l.fraction) }

func (l *columnLayout) pad(text string, number bool) string {
	if l.holdsText {
		return runewidth.FillRight(text, l.width())
	}
	if number {
		text += strings.Repeat(" ", l.fraction-(len(text)-wholeDigits(text)))
	}
	return runewidth.FillLeft(text, l.width())
}

// table prints rows side by side or, where the terminal is too narrow, a column to a line.
type table struct {
	w        *bufio.Writer
	columns  []columnLayout
	vertical bool
	// foldAt is the terminal's width where lines are longer, else 0.
	foldAt  int
	printed int
	wasTall bool
}

func writeTable(w *bufio.Writer, result Result, terminalWidth int) error {
	t := table{w: w}
	for _, column := range result.Columns {
		header := Safe(column.Name)
		t.columns = append(t.columns, columnLayout{header: header, text: runewidth.StringWidth(header)})
	}
	var held [][]cell
	for row, err := range result.Rows {
		if err != nil {
			return err
		}
		cells := make([]cell, len(row))
		for i, value := range row {
			cells[i] = readable(result.Columns[i], value)
			t.columns[i].measure(cells[i])
		}
		if held = append(held, cells); t.printed > 0 || len(held) == measuredRows {
			if err := t.print(held, terminalWidth); err != nil {
				return err
			}
			held = held[:0]
		}
	}
	return t.print(held, terminalWidth)
}

func (t *table) print(rows [][]cell, terminalWidth int) error {
	if t.printed == 0 {
		t.start(len(rows) > 0, terminalWidth)
	}
	for _, cells := range rows {
		t.printed++
		lines := t.across
		if t.vertical {
			lines = t.down
		}
		for _, line := range lines(cells) {
			if err := t.line(line); err != nil {
				return err
			}
		}
	}
	return nil
}

func (t *table) start(hasRows bool, terminalWidth int) {
	var headers, rules []string
	for _, column := range t.columns {
		headers = append(headers, column.pad(column.header, false))
		rules = append(rules, strings.Repeat("-", column.width()))
	}
	rule := strings.Join(rules, columnGap)
	if terminalWidth > 0 && len(rule) > terminalWidth {
		t.foldAt = terminalWidth
		if t.vertical = hasRows && len(t.columns) > 1; t.vertical {
			return
		}
		rule = rule[:terminalWidth]
	}
	_ = t.line(strings.Join(headers, columnGap))
	_ = t.line(rule)
}

func (t *table) across(cells []cell) []string {
	height := len(slices.MaxFunc(cells, func(a, b cell) int { return len(a.lines) - len(b.lines) }).lines)
	var lines []string
	if t.printed > 1 && (height > 1 || t.wasTall) {
		lines = append(lines, "")
	}
	t.wasTall = height > 1
	parts := make([]string, len(cells))
	for level := range height {
		for i, c := range cells {
			if level < len(c.lines) {
				parts[i] = t.columns[i].pad(c.lines[level], c.number)
			} else {
				parts[i] = t.columns[i].pad("", false)
			}
		}
		lines = append(lines, strings.Join(parts, columnGap))
	}
	return lines
}

func (t *table) down(cells []cell) []string {
	headers := make([]string, len(t.columns))
	for i, column := range t.columns {
		headers[i] = column.header
	}
	return append([]string{fmt.Sprintf("-- row %d --", t.printed)}, labelled(headers, cells)...)
}

func (t *table) line(text string) error {
	_, err := t.w.WriteString(fold(strings.TrimRight(text, " "), t.foldAt) + "\n")
	return err
}

// fold breaks a long line after commas and spaces, where a terminal would cut a number in two.
// The rest continues under the value, past its label.
func fold(line string, width int) string {
	if width == 0 || runewidth.StringWidth(line) <= width {
		return line
	}
	start := 0
	if gap := strings.LastIndex(runewidth.Truncate(line, width/2, ""), columnGap); gap >= 0 {
		start = gap + len(columnGap)
	}
	indent := runewidth.StringWidth(line[:start])
	var folded strings.Builder
	folded.WriteString(line[:start])
	used := indent
	for _, piece := range foldPiece.FindAllString(line[start:], -1) {
		size := runewidth.StringWidth(piece)
		if used > indent && used+size > width {
			folded.WriteString("\n" + strings.Repeat(" ", indent))
			used = indent
		}
		folded.WriteString(piece)
		used += size
	}
	return folded.String()
}

var foldPiece = regexp.MustCompile(`[^, ]*[, ]*`)
