package shell

import (
	"iter"
	"strings"
)

// token is a word, a quoted text or name, or one other character of SQL.
type token struct {
	text  string
	start int
}

func (t token) end() int { return t.start + len(t.text) }

// tokens reads SQL as far as finding the ends of statements needs. It skips spaces and
// comments, except a comment that is still open, which it gives as a last token.
func tokens(sql string) iter.Seq[token] {
	return func(yield func(token) bool) {
		for start := 0; start < len(sql); {
			length, skip := scan(sql[start:])
			if !skip && !yield(token{sql[start : start+length], start}) {
				return
			}
			start += length
		}
	}
}

func scan(sql string) (length int, skip bool) {
	through := func(opening int, closing string) (int, bool) {
		if i := strings.Index(sql[opening:], closing); i >= 0 {
			return opening + i + len(closing), true
		}
		return len(sql), false
	}
	switch c := sql[0]; {
	case strings.IndexByte(" \t\r\n\f", c) >= 0:
		return 1, true
	case strings.HasPrefix(sql, byteOrderMark):
		return len(byteOrderMark), true
	case strings.HasPrefix(sql, "--"):
		length, _ = through(2, "\n")
		return length, true
	case strings.HasPrefix(sql, "/*"):
		return through(2, "*/")
	case c == '\'' || c == '"' || c == '`':
		// A doubled quote reads as two quoted tokens that touch, which serves as well.
		length, _ = through(1, sql[:1])
	case c == '[':
		length, _ = through(1, "]")
	case isWordByte(c) || c == ':' || c == '@':
		for length = 1; length < len(sql) && isWordByte(sql[length]); {
			length++
		}
	default:
		length = 1
	}
	return length, false
}

const byteOrderMark = "\uFEFF"

func isWordByte(c byte) bool {
	return c >= 0x80 || c == '_' || c == '$' || '0' <= c && c <= '9' || 'a' <= c|0x20 && c|0x20 <= 'z'
}

// firstToken returns false if the SQL is only spaces and comments.
func firstToken(sql string) (token, bool) {
	for t := range tokens(sql) {
		return t, true
	}
	return token{}, false
}

// statementEnd returns the offset just past the semicolon that ends the first statement, or -1.
func statementEnd(sql string) int {
	var head, beforeLast, last string
	count, trigger := 0, false
	for t := range tokens(sql) {
		// The statements inside a trigger have semicolons of their own, up to "; END".
		if t.text == ";" && (!trigger || beforeLast == ";" && strings.EqualFold(last, "END")) {
			return t.end()
		}
		if count++; count <= 3 && !trigger {
			head += strings.ToUpper(t.text) + " "
			trigger = head == "CREATE TRIGGER " || head == "CREATE TEMP TRIGGER " || head == "CREATE TEMPORARY TRIGGER "
		}
		beforeLast, last = last, t.text
	}
	return -1
}

// statement is one statement, from its first token on, and the line of that token.
type statement struct {
	sql  string
	line int
}

// script gathers lines into statements.
type script struct {
	pending strings.Builder
	// linesBefore counts the lines that came before the pending text.
	linesBefore int
}

// split returns the statements of a whole text.
func split(text string) []statement {
	var lines script
	return append(lines.add(text), lines.finish()...)
}

// add takes more text, and returns the statements that it completes.
func (s *script) add(text string) []statement {
	s.pending.WriteString(text)
	if !strings.Contains(text, ";") {
		return nil
	}
	var complete []statement
	rest := s.pending.String()
	for end := statementEnd(rest); end >= 0; end = statementEnd(rest) {
		complete, rest = s.take(complete, rest[:end]), rest[end:]
	}
	s.pending.Reset()
	s.pending.WriteString(rest)
	return complete
}

// finish returns the last statement, which needs no semicolon.
func (s *script) finish() []statement {
	defer s.pending.Reset()
	return s.take(nil, s.pending.String())
}

func (s *script) take(statements []statement, sql string) []statement {
	if first, ok := firstToken(sql); ok && first.text != ";" {
		line := s.linesBefore + strings.Count(sql[:first.start], "\n") + 1
		statements = append(statements, statement{sql[first.start:], line})
	}
	s.linesBefore += strings.Count(sql, "\n")
	return statements
}

// midStatement reports whether the next line continues a statement.
func (s *script) midStatement() bool {
	_, ok := firstToken(s.pending.String())
	return ok
}

// oneLine returns SQL without its comments and the line breaks between its tokens.
func oneLine(sql string) string {
	var line strings.Builder
	end := 0
	for t := range tokens(sql) {
		if t.start > end && end > 0 {
			line.WriteByte(' ')
		}
		line.WriteString(t.text)
		end = t.end()
	}
	return line.String()
}
