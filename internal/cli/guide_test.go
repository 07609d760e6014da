package cli

import (
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

var (
	guideBlock   = regexp.MustCompile("(?s)```(sh|console)\n.*?```")
	guideCommand = regexp.MustCompile(`(?m)^(?:\$ )?((?:liesql|cd) (?:"[^"]*"|[^"\n])*)\n`)
	guideWord    = regexp.MustCompile(`"[^"]*"|\S+`)
)

// TestGuide runs the guide from top to bottom. A console block also holds what its commands print.
func TestGuide(t *testing.T) {
	path, err := filepath.Abs("../../docs/guide.md")
	if err != nil {
		t.Fatal(err)
	}
	page, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	t.Chdir(t.TempDir())
	commands := 0
	rerun := guideBlock.ReplaceAllStringFunc(string(page), func(block string) string {
		var transcript []string
		for _, command := range guideCommand.FindAllStringSubmatch(block, -1) {
			commands++
			transcript = append(transcript, command[0]+runGuideCommand(t, command[1]))
		}
		if strings.HasPrefix(block, "```sh") {
			return block
		}
		got := "```console\n" + strings.Join(transcript, "\n") + "```"
		if !*update && !slices.EqualFunc(strings.Fields(block), strings.Fields(got), sameWord) {
			t.Errorf("docs/guide.md is stale; run: go test ./internal/cli -run TestGuide -update\nit has:\n%s\nwant:\n%s", block, got)
		}
		return got
	})
	if shown := strings.Count(string(page), "liesql query"); commands < shown {
		t.Errorf("the guide shows %d queries, but only %d commands ran", shown, commands)
	}
	if *update {
		if err := os.WriteFile(path, []byte(rerun), 0o666); err != nil {
			t.Fatal(err)
		}
	}
}

func runGuideCommand(t *testing.T, command string) string {
	words := guideWord.FindAllString(command, -1)
	for i, word := range words {
		words[i] = strings.Trim(word, `"`)
	}
	if words[0] == "cd" {
		t.Chdir(words[1])
		return ""
	}
	return mustRun(t, words[1:]...)
}

// sameWord allows for another processor's rounding, which can also change a column's width.
func sameWord(a, b string) bool {
	x, errX := strconv.ParseFloat(a, 64)
	y, errY := strconv.ParseFloat(b, 64)
	if errX == nil && errY == nil {
		return math.Abs(x-y) <= 0.002*max(1, math.Abs(x))
	}
	return strings.Trim(a, "-") == strings.Trim(b, "-")
}
