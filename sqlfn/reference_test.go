package sqlfn_test

import (
	"flag"
	"fmt"
	"math"
	"os"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/liesql/liesql/sqlfn/catalog"
)

var update = flag.Bool("update", false, "rewrite the reference in docs/sql.md")

const (
	referencePage  = "../docs/sql.md"
	referenceStart = "<!-- The rest is generated: go test ./sqlfn -run TestReference -update -->\n"
)

var decimal = regexp.MustCompile(`-?\d+(\.\d+)?e[-+]\d+|-?\d+\.\d+`)

// rounded keeps the page short, and the same on every processor.
func rounded(result string) string {
	return decimal.ReplaceAllStringFunc(result, func(number string) string {
		x, _ := strconv.ParseFloat(number, 64)
		if math.Abs(x) < 1e-14 {
			return "0"
		}
		return strconv.FormatFloat(x, 'g', 4, 64)
	})
}

func TestReferenceShowsWhatItsExamplesGive(t *testing.T) {
	db := openKnees(t)
	page, err := os.ReadFile(referencePage)
	introduction, _, found := strings.Cut(string(page), referenceStart)
	if !found {
		t.Fatal("the page has no generated part:", err)
	}
	var want strings.Builder
	want.WriteString(introduction + referenceStart)
	section := ""
	for _, function := range catalog.Functions() {
		if function.Section != section {
			section = function.Section
			fmt.Fprintf(&want, "\n## %s\n", section)
		}
		result := db.text(function.Example)
		if result == "NULL" || !strings.Contains(function.Example, function.Name+"(") {
			t.Errorf("the example of %s does not show it at work", function.Name)
		}
		if result != catalog.Version {
			result = rounded(result)
		}
		kind := ""
		if function.NewAggregate != nil {
			kind = "Aggregate. "
		}
		fmt.Fprintf(&want, "\n### %s\n\n`%s(%s)`: %s%s\n\n```sql\n%s;\n-- %s\n```\n",
			function.Name, function.Name, function.Args, kind, function.Help, function.Example, result)
	}
	if *update {
		if err := os.WriteFile(referencePage, []byte(want.String()), 0o644); err != nil {
			t.Fatal(err)
		}
	} else if string(page) != want.String() {
		t.Errorf("%s is stale: run go test ./sqlfn -run TestReference -update, and read the difference", referencePage)
	}
}
