// Package suggest finds the name that a mistyped word was meant to be.
package suggest

import (
	"strings"

	"github.com/xrash/smetrics"
)

// Jaro-Winkler's usual constants, and the similarity below which a guess would mislead.
const (
	boostThreshold = 0.7
	prefixSize     = 4
	leastSimilar   = 0.8
)

// Hint returns " (did you mean NAME?)" for the name most like word, or "" when none is close.
func Hint(word string, names []string) string {
	hint, best := "", leastSimilar
	for _, name := range names {
		if score := smetrics.JaroWinkler(bare(word), bare(name), boostThreshold, prefixSize); score > best {
			hint, best = " (did you mean "+name+"?)", score
		}
	}
	return hint
}

// bare drops the marks that all flags, dot commands or named queries have in common.
func bare(name string) string { return strings.ToLower(strings.TrimLeft(name, "-.@")) }
