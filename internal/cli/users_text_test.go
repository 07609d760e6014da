package cli

import (
	"cmp"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"os"
	"reflect"
	"strings"
	"testing"
)

// Each text is both a column's name and one of its values, from a file to every format.
func TestUsersTextStaysText(t *testing.T) {
	for _, c := range []struct{ text, inCSV, onTerminal string }{
		{text: "<script>alert(1)</script>"},
		{text: `a"b`},
		{text: "a'b`c]; DROP TABLE t; --"},
		{text: "=1+1", inCSV: "'=1+1"},
		{text: "@SUM(A1)", inCSV: "'@SUM(A1)"},
		{text: "a\u202eb", onTerminal: `a\u202eb`},
	} {
		t.Chdir(t.TempDir())
		var file []map[string]any
		for i := range 8 {
			group := []string{c.text, "plain"}[i%2]
			file = append(file, map[string]any{c.text: group, "t": i, "x": i, "y": 0, "z": 0, "qx": 0, "qy": 0, "qz": 0, "qw": 1})
		}
		content, _ := json.Marshal(file)
		if err := os.WriteFile("poses.json", content, 0o666); err != nil {
			t.Fatal(err)
		}
		mustRun(t, "ingest", "poses", "a.db", "poses.json", "--table", c.text)
		quoted := `"` + strings.ReplaceAll(c.text, `"`, `""`) + `"`
		query := func(format string) string {
			sql := fmt.Sprintf("SELECT DISTINCT %s FROM %[1]s WHERE %[1]s = :text", quoted)
			return mustRun(t, "query", "a.db", sql, "--param", "text="+c.text, "--format", format)
		}

		cell := cmp.Or(c.inCSV, c.text)
		if got, err := csv.NewReader(strings.NewReader(query("csv"))).ReadAll(); !reflect.DeepEqual(got, [][]string{{cell}, {cell}}) {
			t.Errorf("%q in CSV: %q, %v", c.text, got, err)
		}
		var objects []map[string]string
		if err := json.Unmarshal([]byte(query("json")), &objects); !reflect.DeepEqual(objects, []map[string]string{{c.text: c.text}}) {
			t.Errorf("%q in JSON: %q, %v", c.text, objects, err)
		}
		shown := cmp.Or(c.onTerminal, c.text)
		wantOutput(t, query("table"), shown+"\n"+strings.Repeat("-", len(shown))+"\n"+shown+"\n")
		wantContains(t, runWith(t.Context(), ".tables", "shell", "a.db").stdout, shown+"\n")
		wantContains(t, mustRun(t, "query", "a.db", "@trend_by_subgroup", "-p", "table="+c.text, "-p", "by="+c.text, "-p", "draws=20"),
			"\n"+shown+" ", "\nplain ")
	}
}
