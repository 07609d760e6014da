package shell

import (
	"fmt"
	"io"
	"strings"

	"github.com/liesql/liesql/internal/output"
	"github.com/liesql/liesql/internal/suggest"
	"github.com/liesql/liesql/queries"
	"github.com/liesql/liesql/sqlfn/catalog"
)

// FunctionNames lists liesql's SQL functions.
func FunctionNames() []string {
	var all []string
	for _, function := range catalog.Functions() {
		all = append(all, function.Name)
	}
	return all
}

// QueryNames lists the named queries, each after a prefix.
func QueryNames(prefix string) []string {
	var all []string
	for _, query := range queries.List() {
		all = append(all, prefix+query.Name)
	}
	return all
}

// QueryKeys lists the parameters of a named query, each as "KEY=".
func QueryKeys(name string) []string {
	query, _ := queries.Get(strings.TrimPrefix(name, "@"))
	var keys []string
	for _, param := range query.Params {
		keys = append(keys, param.Name+"=")
	}
	return keys
}

// DescribeFunctions explains the function named word, or else lists those that mention it.
func DescribeFunctions(w io.Writer, word string) error {
	word = strings.ToLower(word)
	page := output.NewPage(w)
	section := ""
	var found []catalog.Function
	for _, function := range catalog.Functions() {
		if function.Name == word {
			page.Line(signature(function))
			page.Wrap("  ", function.Help)
			page.Line("\nExample\n  " + strings.ReplaceAll(function.Example, "\n", "\n  "))
			return page.Flush()
		}
		if strings.Contains(strings.ToLower(function.Name+" "+function.Help), word) {
			found = append(found, function)
		}
	}
	if len(found) == 0 {
		return fmt.Errorf("no function mentions %q%s", word, suggest.Hint(word, FunctionNames()))
	}
	for _, function := range found {
		if function.Section != section {
			if section != "" {
				page.Line("")
			}
			section = function.Section
			page.Line(section)
		}
		page.Line("  " + signature(function))
		page.Wrap("      ", firstSentence(function.Help))
	}
	return page.Flush()
}

func signature(function catalog.Function) string { return function.Name + "(" + function.Args + ")" }

func firstSentence(text string) string {
	if sentence, _, more := strings.Cut(text, ". "); more {
		return sentence + "."
	}
	return text
}

// DescribeQueries lists the named queries. Given a name, it prints that query as SQL that
// can be run elsewhere, with its help and parameters in comments.
func DescribeQueries(w io.Writer, name string, params map[string]string) error {
	page := output.NewPage(w)
	if name == "" {
		var entries [][2]string
		for _, query := range queries.List() {
			entries = append(entries, [2]string{"@" + query.Name, query.Help})
		}
		page.List("", entries)
		return page.Flush()
	}
	query, err := queries.Get(strings.TrimPrefix(name, "@"))
	if err != nil {
		return err
	}
	statement, err := query.SQL(params)
	if err != nil {
		return err
	}
	var entries [][2]string
	for _, param := range query.Params {
		value, given := params[param.Name]
		if !given {
			value = param.Default
		}
		entries = append(entries, [2]string{param.Name + "=" + output.Safe(value), param.Help})
	}
	page.Wrap("-- ", query.Help)
	page.List("--   ", entries)
	page.Line(strings.TrimSuffix(statement, ";") + ";")
	return page.Flush()
}
