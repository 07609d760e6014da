package cli

import (
	"os"
	"testing"
)

func TestIngestTable(t *testing.T) {
	t.Chdir(t.TempDir())
	file := fileToInspect(t, "a.csv", "id;mass\n007;1,234\n")
	wantContains(t, mustFail(t, "ingest", "table", "a.db", "absent.csv", "--table", "s"), "absent.csv", "check the path")
	if _, err := os.Stat("a.db"); err == nil {
		t.Error("a mistyped file left a database behind")
	}
	args := []string{"ingest", "table", "a.db", file, "--table", "s"}
	wantContains(t, mustFail(t, args...), `line 2, column "mass"`, "--decimal")
	args = append(args, "--decimal", "comma")
	wantContains(t, mustRun(t, args...), "Stored 1 row of", `"id", "mass"`)
	wantContains(t, mustFail(t, args...), "--append", "--replace")
	mustRun(t, append(args, "--append")...)
	wantOutput(t, mustRun(t, "query", "a.db", "SELECT * FROM s", "--format", "csv"), "id,mass\n007,1.234\n007,1.234\n")
}

func TestIngestGrades(t *testing.T) {
	t.Chdir(t.TempDir())
	file := fileToInspect(t, "kxr.txt", "ID|SIDE|READPRJ|V00XRKL\n9|1|37|3\n9|1|15|2\n9|2|15|0\n")
	wantContains(t, mustFail(t, "ingest", "grades", "a.db", file), "a.db", "check the path")
	mustRun(t, "ingest", "table", "a.db", file, "--table", "readings")
	mustRun(t, "query", "a.db", "INSERT INTO scans (subject, side, visit) VALUES ('9', 'right', 1), ('8', 'left', 1)")
	wantContains(t, mustFail(t, "ingest", "grades", "a.db", file), "no row matches", "--visit")
	got := run(t, "ingest", "grades", "a.db", file, "--visit", "1")
	wantContains(t, got.stdout, "1 of 2 knees matched, 1 with a grade; 1 row matched no knee", "READPRJ")
	wantContains(t, got.stderr, "subject 9, left knee", "subject 8, left knee", "1 knee(s) of the table have readings that conflict")
	wantOutput(t, mustRun(t, "query", "a.db", "SELECT kl FROM knees WHERE subject = '9'", "--format", "csv"), "kl\n2\n")
}
