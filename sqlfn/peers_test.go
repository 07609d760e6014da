package sqlfn_test

import (
	"database/sql"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/liesql/liesql/sqlfn"
)

// peerRows is what every fixture of bench/peer_fixtures.py has: the rows that the peer saw.
// An element is x, y, z, qx, qy, qz, qw, or a matrix by rows, or a vector.
type peerRows struct {
	Name, Group string
	Elements    [][]float64
	T, Weights  []float64
}

func peerCases[Case any](t *testing.T, fixture string) []Case {
	t.Helper()
	text, err := os.ReadFile(filepath.Join("testdata", "peers", fixture+".json"))
	if err != nil {
		t.Fatal(err)
	}
	var cases []Case
	if err := json.Unmarshal(text, &cases); err != nil || len(cases) == 0 {
		t.Fatalf("%s has %d cases: %v", fixture, len(cases), err)
	}
	return cases
}

// peerDB is a database in memory whose methods fail the test at any error.
type peerDB struct {
	t  *testing.T
	db *sql.DB
}

func peerOpen(t *testing.T) peerDB {
	t.Helper()
	if err := sqlfn.Register(); err != nil {
		t.Fatal(err)
	}
	db, err := sql.Open("sqlite", ":memory:")
	if err != nil {
		t.Fatal(err)
	}
	db.SetMaxOpenConns(1)
	t.Cleanup(func() { db.Close() })
	return peerDB{t, db}
}

// load returns a database with the table data(i, g, t, w).
func (rows peerRows) load(t *testing.T) peerDB {
	t.Helper()
	db := peerOpen(t)
	db.exec("CREATE TABLE data(i INTEGER PRIMARY KEY, g, t, w)")
	for i, numbers := range rows.Elements {
		weight := 1.0
		if rows.Weights != nil {
			weight = rows.Weights[i]
		}
		element, args := "se3(?, ?, ?, ?, ?, ?, ?)", []any{i, rows.T[i], weight}
		switch rows.Group {
		case "so3":
			element, numbers = "so3(?, ?, ?, ?)", numbers[3:]
		case "rn":
			element, args, numbers = "rn(?)", append(args, peerJSON(numbers)), nil
		case "gl":
			matrix := slices.Collect(slices.Chunk(numbers, int(math.Sqrt(float64(len(numbers))))))
			element, args, numbers = "gl(?)", append(args, peerJSON(matrix)), nil
		}
		for _, number := range numbers {
			args = append(args, number)
		}
		db.exec("INSERT INTO data(i, t, w, g) VALUES (?, ?, ?, "+element+")", args...)
	}
	return db
}

func (p peerDB) exec(query string, args ...any) {
	p.t.Helper()
	if _, err := p.db.Exec(query, args...); err != nil {
		p.t.Fatalf("%s: %v", query, err)
	}
}

// text returns the one value of a query, which may not be NULL.
func (p peerDB) text(query string, args ...any) string {
	p.t.Helper()
	var text string
	if err := p.db.QueryRow(query, args...).Scan(&text); err != nil {
		p.t.Fatalf("%s: %v", query, err)
	}
	return text
}

// peerQuery decodes the one value of a query, a number or JSON text.
func peerQuery[Value any](p peerDB, query string, args ...any) Value {
	p.t.Helper()
	var value Value
	if err := json.Unmarshal([]byte(p.text(query, args...)), &value); err != nil {
		p.t.Fatalf("%s: %v", query, err)
	}
	return value
}

func peerJSON(value any) string {
	text, err := json.Marshal(value)
	if err != nil {
		panic(err)
	}
	return string(text)
}

// peerElement is an element as lie_json shows it.
type peerElement struct {
	X, Y, Z, Qx, Qy, Qz, Qw float64
	Matrix                  [][]float64
	Vector                  []float64
}

// numbers returns the element in the form of the fixtures, where qw is not negative either.
func (e peerElement) numbers() []float64 {
	if e.Matrix != nil || e.Vector != nil {
		return append(slices.Concat(e.Matrix...), e.Vector...)
	}
	return []float64{e.X, e.Y, e.Z, e.Qx, e.Qy, e.Qz, e.Qw}
}

type peerFit struct {
	Start, End peerElement
	R2         float64
}

func (fit peerFit) ends() []float64 { return append(fit.Start.numbers(), fit.End.numbers()...) }

// peerGaps keeps the largest difference from a peer by quantity, which go test -v prints.
type peerGaps map[string]float64

func peerTrackGaps(t *testing.T) peerGaps {
	gaps := peerGaps{}
	t.Cleanup(func() {
		for _, quantity := range slices.Sorted(maps.Keys(gaps)) {
			t.Logf("largest difference in %s: %.1e", quantity, gaps[quantity])
		}
	})
	return gaps
}

func (gaps peerGaps) record(t *testing.T, quantity string, gap, tolerance float64, detail string) {
	t.Helper()
	gaps[quantity] = max(gaps[quantity], gap)
	if !(gap <= tolerance) {
		t.Errorf("%s is off by %.1e, more than %.0e\n%s", quantity, gap, tolerance, detail)
	}
}

// absolute holds every number to the tolerance.
func (gaps peerGaps) absolute(t *testing.T, quantity string, got, want []float64, tolerance float64) {
	t.Helper()
	gaps.record(t, quantity, peerDistance(got, want), tolerance, fmt.Sprintf(" got %v\nwant %v", got, want))
}

// relative holds every number to the tolerance times the largest one wanted.
func (gaps peerGaps) relative(t *testing.T, quantity string, got, want []float64, tolerance float64) {
	t.Helper()
	gap := peerDistance(got, want) / floats.Norm(want, math.Inf(1))
	gaps.record(t, quantity, gap, tolerance, fmt.Sprintf(" got %v\nwant %v", got, want))
}

// number is relative for one number.
func (gaps peerGaps) number(t *testing.T, quantity string, got, want, tolerance float64) {
	t.Helper()
	gaps.relative(t, quantity, []float64{got}, []float64{want}, tolerance)
}

func peerDistance(a, b []float64) float64 {
	if len(a) != len(b) || len(a) == 0 {
		return math.Inf(1)
	}
	return floats.Distance(a, b, math.Inf(1))
}
