package cli

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/liesql/liesql/queries"
	"github.com/liesql/liesql/sqlfn/catalog"
)

// trackDatabase is another program's database, whose table track moves 2 along x for each t.
func trackDatabase(t *testing.T) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "track.db")
	if err := os.WriteFile(path, nil, 0o666); err != nil {
		t.Fatal(err)
	}
	mustRun(t, "query", path, `CREATE TABLE track(t REAL, pose BLOB, "=1+1" TEXT);
		INSERT INTO track SELECT value, se3(2 * value, 0, 0, 0, 0, 0, 1), 'a"b' FROM json_each('[0, 1, 2, 3]')`)
	return path
}

func wantOutput(t *testing.T, got, want string) {
	t.Helper()
	if got != want {
		t.Errorf("got:\n%s\nwant:\n%s", got, want)
	}
}

func TestQueryFormatsAndParameters(t *testing.T) {
	db := trackDatabase(t)
	const sql = "-- the last pose\nSELECT * FROM track WHERE t > :after AND `=1+1` = $name"
	args := []string{"query", db, sql, "--param", "after=2.5", "-p", `name=a"b`, "--format"}
	const pose = `{"group":"se3","x":6,"y":0,"z":0,"qx":0,"qy":0,"qz":0,"qw":1}`
	wantOutput(t, mustRun(t, append(args, "csv")...), "t,pose,'=1+1\n3.0,\""+strings.ReplaceAll(pose, `"`, `""`)+`","a""b"`+"\n")
	wantOutput(t, mustRun(t, append(args, "JSON")...), "[\n{\"t\":3.0,\"pose\":"+pose+`,"=1+1":"a\"b"}`+"\n]\n")
	wantContains(t, mustRun(t, append(args, "table")...), "3  "+pose+`  a"b`)
}

func TestQueryReadsStandardInput(t *testing.T) {
	got := runWith(t.Context(), "\uFEFFCREATE TEMP TABLE a(x);\r\nINSERT INTO a VALUES (-1);\r\nSELECT x FROM a; -- end", "query", ":memory:", "-")
	wantOutput(t, got.stdout+got.stderr, " x\n--\n-1\n")
}

func TestQueryNestsAFitInJSON(t *testing.T) {
	var rows []struct{ Fit struct{ Velocity []float64 } }
	text := mustRun(t, "query", trackDatabase(t), "SELECT biinv_geodesic_fit(pose, t) AS fit FROM track", "--format", "json")
	if err := json.Unmarshal([]byte(text), &rows); err != nil || math.Abs(rows[0].Fit.Velocity[3]-2) > 1e-12 {
		t.Errorf("got %s, %v", text, err)
	}
}

func TestANamedQueryEqualsItsPrintedSQL(t *testing.T) {
	db := trackDatabase(t)
	named := mustRun(t, "query", db, "@trend", "--param", "table=track", "--format", "csv")
	if strings.Count(named, "\n") != 5 {
		t.Errorf("want a header and a row for each t, got:\n%s", named)
	}
	wantOutput(t, mustRun(t, "query", db, mustRun(t, "queries", "trend", "-p", "table=track"), "--format", "csv"), named)
}

func TestQueryAddsNothingAndLosesNothing(t *testing.T) {
	db := trackDatabase(t)
	dir := filepath.Dir(db)
	out := filepath.Join(dir, "rows.csv")
	before, _ := os.ReadFile(db)
	mustRun(t, "query", db, "SELECT count(*) AS n FROM track", "--out", out)
	for want, args := range map[string][]string{
		"se3_angle":              {db, "SELECT se3_angle(iif(t < 3, pose, 'junk')) FROM track", "--out", out},
		"holds one result":       {db, "SELECT 1; SELECT 2", "--out", out},
		"is the database itself": {db, "SELECT 1", "--format", "csv", "--out", dir + "/./track.db"},
		"SQLite database":        {":memory:", "SELECT 1", "--format", "csv", "--out", db},
		"or add --format":        {db, "SELECT 1", "--out", filepath.Join(dir, "rows.xlsx")},
		"does not exist":         {filepath.Join(dir, "typo.db"), "SELECT 1"},
		"rolled back":            {db, "BEGIN; DELETE FROM track"},
		"no format \"cvs\"":      {db, "DELETE FROM track", "--format", "cvs"},
		":b has no value":        {db, "DELETE FROM track; SELECT :b"},
		"no parameter :lest":     {db, "SELECT :least", "-p", "lest=1"},
		"NAME=VALUE":             {db, "SELECT :a", "-p", "a"},
		"no query is named":      {db, "@nothing"},
		"table=NAME":             {db, "@trend"},
		"no SQL":                 {db, " -- \n"},
		"- < mine.sql":           {db, "mine.sql"},
	} {
		wantContains(t, mustFail(t, append([]string{"query"}, args...)...), want)
	}
	after, _ := os.ReadFile(db)
	rows, _ := os.ReadFile(out)
	if entries, _ := os.ReadDir(dir); len(entries) != 2 || string(rows) != "n\n4\n" || string(after) != string(before) {
		t.Errorf("the folder holds %v, rows.csv %q, and the database changed: %t", entries, rows, string(after) != string(before))
	}
}

func TestVersionIsThatOfSQL(t *testing.T) {
	_, version, _ := strings.Cut(mustRun(t, "query", ":memory:", "SELECT liesql_version()", "--format", "csv"), "\n")
	wantOutput(t, mustRun(t, "--version"), "liesql version "+version)
}

func TestListsAreComplete(t *testing.T) {
	listed := mustRun(t, "functions")
	for _, function := range catalog.Functions() {
		wantContains(t, listed, "  "+function.Name+"(")
	}
	listed = mustRun(t, "queries")
	for _, query := range queries.List() {
		wantContains(t, listed, "@"+query.Name+" ", query.Help)
	}
	wantContains(t, mustRun(t, "functions", "SE3_LOG"), "Example", "se3_log(")
	wantContains(t, mustRun(t, "functions", "euler"), "se3_from_euler(", "se3_euler(")
	wantContains(t, mustFail(t, "functions", "se3_lgo"), "did you mean se3_log?")
}
