package cli

import (
	"flag"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/urfave/cli/v2"
)

var update = flag.Bool("update", false, "rewrite the generated part of docs/cli.md")

const (
	referencePath   = "../../docs/cli.md"
	referenceMarker = "<!-- The rest is generated: go test ./internal/cli -run TestReference -update -->\n"
)

// eachCommand visits the commands that do something, in the order of their help.
func eachCommand(commands []*cli.Command, parent []string, visit func(path []string, command *cli.Command)) {
	for _, command := range commands {
		path := append(slices.Clone(parent), command.Name)
		if command.Action != nil {
			visit(path, command)
		}
		eachCommand(command.Subcommands, path, visit)
	}
}

func TestEveryCommandIsDocumented(t *testing.T) {
	eachCommand(newApp().Commands, nil, func(path []string, command *cli.Command) {
		if command.Usage == "" || command.Description == "" {
			t.Errorf("%s needs a Usage and a Description", invocation(path))
		}
		for _, f := range command.Flags {
			if f.(cli.DocGenerationFlag).GetUsage() == "" {
				t.Errorf("%s --%s needs a Usage", invocation(path), f.Names()[0])
			}
		}
		wantContains(t, mustRun(t, append(path, "--help")...), command.Usage)
	})
}

func TestReference(t *testing.T) {
	page, err := os.ReadFile(referencePath)
	if err != nil {
		t.Fatal(err)
	}
	introduction, _, _ := strings.Cut(string(page), referenceMarker)
	want := introduction + referenceMarker + reference()
	if *update {
		if err := os.WriteFile(referencePath, []byte(want), 0o666); err != nil {
			t.Fatal(err)
		}
	} else if string(page) != want {
		t.Error("docs/cli.md is stale; run: go test ./internal/cli -run TestReference -update")
	}
}

func reference() string {
	var index, sections strings.Builder
	index.WriteString("\n## Commands\n\n| Command | Job |\n|---|---|\n")
	eachCommand(newApp().Commands, nil, func(path []string, command *cli.Command) {
		name := strings.Join(path, " ")
		fmt.Fprintf(&index, "| [`%s`](#%s) | %s |\n", name, strings.Join(path, "-"), command.Usage)
		fmt.Fprintf(&sections, "\n### %s\n\n`%s`\n\n%s\n", name, synopsis(path, command), descriptionMarkdown(command.Description))
		if len(command.VisibleFlags()) > 0 {
			sections.WriteString("\n| Flag | Meaning |\n|---|---|\n")
		}
		for _, f := range command.VisibleFlags() {
			names, meaning, _ := strings.Cut(f.String(), "\t")
			row := strings.NewReplacer("|", `\|`).Replace
			fmt.Fprintf(&sections, "| `%s` | %s |\n", row(names), row(proseMarkdown(meaning)))
		}
	})
	return index.String() + sections.String()
}

// descriptionMarkdown fences the indented lines.
func descriptionMarkdown(description string) string {
	var lines []string
	fenced := false
	for line := range strings.SplitSeq(strings.TrimSpace(description), "\n") {
		code, indented := strings.CutPrefix(line, "  ")
		if indented != fenced {
			lines, fenced = append(lines, "```"), indented
		}
		if !indented {
			code = proseMarkdown(line)
		}
		lines = append(lines, code)
	}
	if fenced {
		lines = append(lines, "```")
	}
	return strings.Join(lines, "\n")
}

var codeInProse = regexp.MustCompile("`[^`]*`" + `|"liesql [^"]*"|--[a-z][\w-]*|@\w+|:memory:|<\w+>|~/[\w./]*\w`)

func proseMarkdown(text string) string {
	return codeInProse.ReplaceAllStringFunc(text, func(code string) string { return "`" + strings.Trim(code, "`\"") + "`" })
}
