package clients

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/liesql/liesql/sqlfn/catalog"
)

// readCases returns the setup, and the cases: those of testdata, each function's own
// example, and each function called with no arguments and with NULLs.
func readCases(t *testing.T) (setup string, cases []string) {
	t.Helper()
	read := func(name string) string {
		text, err := os.ReadFile("testdata/" + name)
		if err != nil {
			t.Fatal(err)
		}
		return string(text)
	}
	cases = strings.Split(strings.TrimSpace(read("cases.sql")), "\n\n")[1:]
	for _, function := range catalog.Functions() {
		cases = append(cases, function.Example)
		for _, arguments := range []string{"", "NULL", "NULL, NULL"} {
			cases = append(cases, "-- any outcome\nSELECT "+function.Name+"("+arguments+");")
		}
	}
	return read("setup.sql"), cases
}

var expectation = regexp.MustCompile(`(?m)^-- (rows|error): (.*)$`)

func TestCasesOnTheGoDriver(t *testing.T) {
	setup, cases := readCases(t)
	answered := ""
	for i, got := range runOnDriver(t, setup, cases) {
		if strings.HasPrefix(cases[i], "-- any outcome") {
			continue
		}
		ok := got.Rows != ""
		if want := expectation.FindStringSubmatch(cases[i]); want != nil && want[1] == "error" {
			ok = strings.Contains(got.Error, want[2])
		} else if want != nil {
			ok = got == normalized(outcome{Rows: strings.ReplaceAll(want[2], " / ", "\n") + "\n"})
		}
		if !ok {
			t.Errorf("%s\ngave %+v", cases[i], got)
		}
		if strings.Trim(got.Rows, "NUL,\n") != "" {
			answered += cases[i]
		}
	}
	for _, function := range catalog.Functions() {
		if !regexp.MustCompile(`\b` + function.Name + `\(`).MatchString(answered) {
			t.Errorf("no case gets a value from %s", function.Name)
		}
	}
}

func TestTheSQLiteShellAgrees(t *testing.T) {
	setup, cases := readCases(t)
	compare(t, setup, cases, runOnShell(t, setup, cases))
}

func TestPythonAgreesOnEveryThread(t *testing.T) {
	setup, cases := readCases(t)
	compare(t, setup, cases, runOnPython(t, setup, cases, 8)...)
}

// compare wants the Go driver's outcomes to the last bit, and its errors to the letter.
func compare(t *testing.T, setup string, cases []string, runs ...[]outcome) {
	t.Helper()
	want := runOnDriver(t, setup, cases)
	for _, got := range runs {
		if len(got) != len(want) {
			t.Fatalf("%d of %d cases ran, the last with %+v", len(got), len(want), got[max(0, len(got)-1):])
		}
		for i := range want {
			if normalized(got[i]) != want[i] {
				t.Errorf("%s\nextension: %.600v\nGo driver: %.600v", cases[i], normalized(got[i]), want[i])
			}
		}
	}
	t.Logf("compared %d cases of %d functions", len(cases), len(catalog.Functions()))
}
