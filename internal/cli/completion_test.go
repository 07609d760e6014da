package cli

import (
	"strings"
	"testing"
)

func TestCompletions(t *testing.T) {
	for line, want := range map[string]string{
		"que":                                 "queries query",
		"--v":                                 "--version",
		"query ":                              "",
		"query a.db --f":                      "--format",
		"query a.db --format p":               "parquet",
		"query --format csv a.db @trend_by":   "@trend_by_subgroup",
		"query a.db @trend_by_subgroup -p b":  "by=",
		"query a.db @trend --out ":            "",
		"functions geodesic_a":                "geodesic_at",
		"completion ":                         "bash fish zsh",
		"no such command --with --flags and ": "",
	} {
		got := mustRun(t, append([]string{completeRequest}, strings.Split(line, " ")...)...)
		if got := strings.Join(strings.Fields(got), " "); got != want {
			t.Errorf("%q gave %q, want %q", line, got, want)
		}
	}
}

func TestCompletionScripts(t *testing.T) {
	for _, name := range completedShells {
		wantContains(t, mustRun(t, "completion", name), completeRequest)
	}
	wantContains(t, mustFail(t, "completion", "tcsh"), "bash, fish, zsh")
}
