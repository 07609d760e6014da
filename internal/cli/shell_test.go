package cli

import (
	"os"
	"path/filepath"
	"testing"
)

func TestShellRunsPipedInput(t *testing.T) {
	db := trackDatabase(t)
	t.Chdir(filepath.Dir(db))
	if err := os.WriteFile("my file.sql", []byte("\uFEFF.mode json\r\nSELECT n FROM counted"), 0o666); err != nil {
		t.Fatal(err)
	}
	got := runWith(t.Context(), `-- a comment, and then a command
.tables
BEGIN;
CREATE TEMP TABLE counted AS
  SELECT count(*) AS n, '
.not a command;' AS note FROM track;
COMMIT;
.schema tr%
SELECT
.5 AS half; SELECT 2
  AS two;
.read "my file.sql"
.once rows.csv
SELECT t FROM track WHERE t < 2;
.mode
.exit
SELECT 'never';
`, "shell", db)
	wantOutput(t, got.stdout+got.stderr, `track
CREATE TABLE track(t REAL, pose BLOB, "=1+1" TEXT);
half
----
 0.5
two
---
  2
[
{"n":4}
]
json
`)
	rows, _ := os.ReadFile("rows.csv")
	wantOutput(t, string(rows), "t\n0.0\n1.0\n")
}

func TestShellRunsNamedQueries(t *testing.T) {
	db := trackDatabase(t)
	got := runWith(t.Context(), "@trend table=track where='t > 0';\n", "shell", db)
	wantOutput(t, got.stdout+got.stderr, mustRun(t, "query", db, "@trend", "-p", "table=track", "-p", "where=t > 0"))
}

func TestShellScriptStopsAtItsFirstError(t *testing.T) {
	db := trackDatabase(t)
	t.Chdir(filepath.Dir(db))
	if err := os.WriteFile("loop.sql", []byte("\n.read loop.sql\n"), 0o666); err != nil {
		t.Fatal(err)
	}
	for script, want := range map[string]string{
		"\nSELECT *\nFROM trak;":    "line 2: no such table: trak (did you mean track?)",
		".tabels":                   "line 1: there is no command .tabels (did you mean .tables?)",
		".read":                     "usage: .read FILE",
		".read absent.sql":          "absent.sql",
		".read loop.sql":            "line 1: loop.sql: line 2: loop.sql reads itself",
		".mode parquet":             ".once FILE.parquet",
		".schema trak":              "no table or view matches trak",
		".once track.db\nSELECT 1;": "SQLite database",
	} {
		got := runWith(t.Context(), script+"\nDELETE FROM track;\n", "shell", db)
		if got.status != exitFailure {
			t.Errorf("%q gave %+v", script, got)
		}
		wantContains(t, got.stderr, want)
	}
	wantOutput(t, mustRun(t, "query", db, "SELECT count(*) AS n FROM track", "--format", "csv"), "n\n4\n")
}
