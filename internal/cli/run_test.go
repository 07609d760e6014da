package cli

import (
	"context"
	"strings"
	"testing"
)

// outcome is what a command line printed, and its exit status.
type outcome struct {
	stdout, stderr string
	status         int
}

// run runs a command line in this process.
func run(t *testing.T, args ...string) outcome {
	t.Helper()
	return runWith(t.Context(), "", args...)
}

// runWith is run with a context and standard input.
func runWith(ctx context.Context, stdin string, args ...string) outcome {
	var stdout, stderr strings.Builder
	status := Run(ctx, args, strings.NewReader(stdin), &stdout, &stderr)
	return outcome{stdout.String(), stderr.String(), status}
}

// mustRun returns the standard output of a command line that has to succeed.
func mustRun(t *testing.T, args ...string) string {
	t.Helper()
	got := run(t, args...)
	if got.status != 0 {
		t.Fatalf("liesql %q: exit status %d: %s", args, got.status, got.stderr)
	}
	return got.stdout
}

// mustFail returns the standard error of a command line that has to fail.
func mustFail(t *testing.T, args ...string) string {
	t.Helper()
	got := run(t, args...)
	if got.status == 0 {
		t.Fatalf("liesql %q succeeded: %s", args, got.stdout)
	}
	return got.stderr
}

func wantContains(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is not in:\n%s", part, text)
		}
	}
}
