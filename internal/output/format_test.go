package output

import (
	"encoding/csv"
	"encoding/json"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"strconv"
	"strings"
	"testing"

	"github.com/liesql/liesql/lie"
)

// resultOf makes a result whose columns, separated by commas, are "name" or "name TYPE".
func resultOf(columns string, rows ...[]any) Result {
	var result Result
	for column := range strings.SplitSeq(columns, ",") {
		name, declared, _ := strings.Cut(column, " ")
		result.Columns = append(result.Columns, Column{name, declared})
	}
	result.Rows = func(yield func([]any, error) bool) {
		for _, row := range rows {
			if !yield(row, nil) {
				return
			}
		}
	}
	return result
}

func render(t *testing.T, format Format, result Result) string {
	t.Helper()
	var text strings.Builder
	if err := Write(&text, format, result); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

func blobOf(t testing.TB, text string) []byte {
	t.Helper()
	element, err := lie.ParseJSON(text)
	if err != nil {
		t.Fatal(err)
	}
	blob, err := element.AppendBinary(nil)
	if err != nil {
		t.Fatal(err)
	}
	return blob
}

func wantText(t *testing.T, got, want string) {
	t.Helper()
	if want = strings.TrimPrefix(want, "\n"); got != want {
		t.Errorf("got:\n%s\nwant:\n%s", got, want)
	}
}

const poseJSON = `{"group":"se3","x":1.23456789012,"y":-2,"z":0.25,"qx":0,"qy":0,"qz":0,"qw":1}`

func TestCSVKeepsTextAsTextAndNumbersAsNumbers(t *testing.T) {
	got := render(t, CSV, resultOf(`=1+1,a"b`,
		[]any{"=1+1", int64(-3)},
		[]any{"@SUM(A1)", -2.0},
		[]any{"-1+1", "-1.5e-3"},
		[]any{"\t+cmd", math.Inf(-1)},
		[]any{"<script>alert(1)</script>", "two\nlines"},
		[]any{nil, []byte{0, 255}},
		[]any{"007", int64(1403715524907143168)},
	))
	wantText(t, got, `
'=1+1,"a""b"
'=1+1,-3
'@SUM(A1),-2.0
'-1+1,-1.5e-3
'	+cmd,-Inf
<script>alert(1)</script>,"two
lines"
,x'00ff'
007,1403715524907143168
`)
}

func TestCSVKeepsARowOfOneNull(t *testing.T) {
	got := render(t, CSV, resultOf("a", []any{int64(1)}, []any{nil}, []any{int64(2)}))
	wantText(t, got, "a\n1\n\"\"\n2\n")
}

func TestCSVAndJSONAreExact(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	pose := blobOf(t, poseJSON)
	var rows [][]any
	for range 500 {
		rows = append(rows, []any{random.NormFloat64() * math.Pow(10, 60*random.Float64()-30), pose})
	}
	records, err := csv.NewReader(strings.NewReader(render(t, CSV, resultOf("x,pose", rows...)))).ReadAll()
	var objects []struct {
		X    float64
		Pose json.RawMessage
	}
	if err := errors.Join(err, json.Unmarshal([]byte(render(t, JSON, resultOf("x,pose", rows...))), &objects)); err != nil {
		t.Fatal(err)
	}
	for i, row := range rows {
		if x, _ := strconv.ParseFloat(records[i+1][0], 64); x != row[0] || records[i+1][1] != poseJSON {
			t.Fatalf("CSV has %q for %v", records[i+1], row[0])
		}
		if objects[i].X != row[0] || string(objects[i].Pose) != poseJSON {
			t.Fatalf("JSON has %v and %s for %v", objects[i].X, objects[i].Pose, row[0])
		}
	}
}

func TestJSON(t *testing.T) {
	wantText(t, render(t, JSON, resultOf("a")), "[]\n")
	got := render(t, JSON, resultOf("fit,note TEXT,n,N,n_2",
		[]any{"{\"r2\":\n 0.5}", "[1]", nil, math.Inf(1), "[oops"},
		[]any{"[\"\u009b\"]", "a\"\\\x1b\u202e\xff", 1.0, int64(1), []byte{1}},
	))
	wantText(t, got, `
[
{"fit":{"r2":0.5},"note":"[1]","n":null,"N_3":9e999,"n_2":"[oops"},
{"fit":["\u009b"],"note":"a\"\\\u001b\u202e`+"\uFFFD"+`","n":1.0,"N_3":1,"n_2":"x'01'"}
]
`)
}

func TestAFailedQueryFailsEveryFormat(t *testing.T) {
	failure := errors.New("the second row is bad")
	result := Result{[]Column{{Name: "a"}}, func(yield func([]any, error) bool) {
		_ = yield([]any{int64(1)}, nil) && yield(nil, failure)
	}}
	for _, name := range FormatNames {
		if err := Write(new(strings.Builder), Format(name), result); !errors.Is(err, failure) {
			t.Errorf("%s gave %v", name, err)
		}
	}
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, errors.New("no space left") }

func TestRowsStreamAndStopWhenWritingFails(t *testing.T) {
	for _, format := range []Format{Table, CSV, JSON} {
		const plenty = 100_000
		read := 0
		err := Write(fullDisk{}, format, Result{[]Column{{Name: "a"}}, func(yield func([]any, error) bool) {
			for read < plenty && yield([]any{"some text"}, nil) {
				read++
			}
		}})
		if err == nil || read == plenty {
			t.Errorf("%s read %d rows and gave %v", format, read, err)
		}
	}
}

func TestDistinct(t *testing.T) {
	got, want := distinct([]string{"a", "a", "b", "A"}), []string{"a", "a_2", "b", "A_3"}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
