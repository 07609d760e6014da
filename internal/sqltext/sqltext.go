// Package sqltext puts users' names into SQL safely.
package sqltext

import "strings"

// Quote makes any name an identifier. It uses backquotes because SQLite takes
// a double-quoted name that matches no column for a string, without an error.
func Quote(name string) string {
	return "`" + strings.ReplaceAll(name, "`", "``") + "`"
}

// Fold maps the names that SQLite takes for one identifier to one string.
// SQLite ignores the case of ASCII letters only.
func Fold(name string) string {
	folded := []byte(name)
	for i, c := range folded {
		if 'A' <= c && c <= 'Z' {
			folded[i] = c + 'a' - 'A'
		}
	}
	return string(folded)
}
