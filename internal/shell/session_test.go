package shell

import (
	"context"
	"errors"
	"io"
	"path/filepath"
	"reflect"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/liesql/liesql/internal/output"
)

func openWith(t *testing.T, setup string) *Session {
	t.Helper()
	session, err := Open(t.Context(), ":memory:")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { session.Close() })
	csvOf(t, session, setup)
	return session
}

func csvOf(t *testing.T, session *Session, sql string) string {
	t.Helper()
	var text strings.Builder
	if err := session.Query(t.Context(), &text, output.CSV, sql, nil); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

func TestCancellingEndsASearchForALaterRowAndKeepsTheSession(t *testing.T) {
	session := openWith(t, "CREATE TEMP TABLE kept AS SELECT 7 AS n")
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	const endless = "WITH RECURSIVE c(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM c) SELECT n FROM c WHERE n = 1"
	err := session.run(ctx, endless, nil, func(result output.Result) error {
		for _, err := range result.Rows {
			if err != nil {
				return err
			}
			time.AfterFunc(20*time.Millisecond, cancel)
		}
		return nil
	})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	if got := csvOf(t, session, "SELECT n FROM kept"); got != "n\n7\n" {
		t.Errorf("afterwards got %q", got)
	}
}

func TestDatesStayText(t *testing.T) {
	const row = "2024-01-31,2024-01-31 00:00:00,2024-01-31 09:30:00.25+02:00"
	session := openWith(t, "CREATE TABLE t(a DATE, b DATETIME, c TIMESTAMP); INSERT INTO t VALUES ('"+strings.ReplaceAll(row, ",", "','")+"')")
	if got := csvOf(t, session, "SELECT * FROM t"); got != "a,b,c\n"+row+"\n" {
		t.Errorf("got %q", got)
	}
}

func TestParameterTypes(t *testing.T) {
	for value, want := range map[string]any{
		"3": int64(3), "-0.5": -0.5, "1e3": 1000.0, "007": "007", "'12'": "12", "'it''s'": "it's",
		"": "", "nan": "nan", "0x10": "0x10", "12345678901234567890": "12345678901234567890",
	} {
		if got := typed(value); got != want {
			t.Errorf("%q gave %#v, want %#v", value, got, want)
		}
	}
}

func TestErrorsSuggestNames(t *testing.T) {
	session := openWith(t, "CREATE TABLE knees(subject UNIQUE); INSERT INTO knees VALUES (1)")
	for sql, want := range map[string]string{
		"SELECT * FROM knee":           "no such table: knee (did you mean knees?)",
		"SELECT k.subjct FROM knees k": "no such column: k.subjct (did you mean subject?)",
		"SELECT se3_angel(1)":          "no such function: se3_angel (did you mean se3_angle?)",
		"SELECT zebra FROM knees":      "no such column: zebra",
		"INSERT INTO knees VALUES (1)": "UNIQUE constraint failed: knees.subject",
		"SELECT 1;\n\nSELEC 2":         `statement at line 3: near "SELEC": syntax error`,
	} {
		if err := session.Query(t.Context(), io.Discard, output.Table, sql, nil); err == nil || err.Error() != want {
			t.Errorf("%q gave %v, want %s", sql, err, want)
		}
	}
}

func TestCompletion(t *testing.T) {
	session := openWith(t, "CREATE TABLE knees(subject, `Body mass`, Kl, `a\x1b[2J`); CREATE VIEW broken AS SELECT * FROM gone")
	for typed, want := range map[string][]string{
		"SELECT * FROM ":       {"broken", "knees"},
		"select * from KN":     {"knees"},
		"SELECT k.sub":         {"subject"},
		"SELECT bod":           {"`Body mass`"},
		"SELECT k.k":           {"kl", "knees"},
		"SELECT k.a":           nil,
		"SELECT geodesic_":     {"geodesic_at(", "geodesic_residual("},
		"SEL":                  {"SELECT"},
		"sel":                  {"select"},
		".t":                   {".tables", ".timer"},
		".schema k":            {"knees"},
		".read tokens_":        {"tokens_test.go"},
		"@trend_by":            {"@trend_by_subgroup"},
		"@trend_by_subgroup b": {"by="},
	} {
		head, got := session.complete(t.Context(), typed)
		if len(got)+len(want) > 0 && !reflect.DeepEqual(got, want) || !strings.HasPrefix(typed, head) {
			t.Errorf("%q gave %q and %q, want %q", typed, head, got, want)
		}
	}
}

func TestHistoryKeepsTheLatestEntries(t *testing.T) {
	t.Setenv("LIESQL_HISTORY", filepath.Join(t.TempDir(), "history"))
	for i := range 1005 {
		openHistory().add(strconv.Itoa(i))
	}
	for range 2 {
		if got := openHistory().load(); len(got) != 1000 || got[0] != "5" || got[999] != "1004" {
			t.Fatalf("got %d entries", len(got))
		}
	}
}
