package queries_test

import (
	"strings"
	"testing"

	"github.com/liesql/liesql/queries"
)

func TestEveryQueryHasHelpAndWorkingDefaults(t *testing.T) {
	for _, query := range queries.List() {
		if query.Help == "" || strings.HasPrefix(query.Help, "-") {
			t.Errorf("%s: help is %q", query.Name, query.Help)
		}
		for _, param := range query.Params {
			if param.Help == "" {
				t.Fatalf("%s: parameter %s is not defined", query.Name, param.Name)
			}
		}
		if _, err := query.SQL(nil); err != nil {
			t.Error(err)
		}
	}
}

func TestBadParametersAreNamed(t *testing.T) {
	query, err := queries.Get("kl0_vs_kl4")
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct{ name, value, want string }{
		{"drawz", "5", `no parameter is named "drawz"; it takes cluster, draws,`},
		{"draws", "many", `parameter draws: want a whole number of 0 or more, got "many"`},
		{"draws", "-1", "want a whole number"},
		{"first", "NaN", "parameter first: want a number"},
		{"pose", "", "parameter pose: want the name of a column"},
		{"table", "", "parameter table: want the name of a table"},
	} {
		if _, err := query.SQL(map[string]string{c.name: c.value}); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s=%s: got %v, want %s", c.name, c.value, err, c.want)
		}
	}
	if _, err := queries.Get("trnd"); err == nil || !strings.Contains(err.Error(), "trend_band") {
		t.Errorf("an unknown name should list the known ones, got %v", err)
	}
}
