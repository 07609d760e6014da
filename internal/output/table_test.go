package output

import (
	"bufio"
	"strings"
	"testing"
)

func TestTableAlignsAndRounds(t *testing.T) {
	got := render(t, Table, resultOf("subject TEXT,kl,t",
		[]any{"膝", int64(4), 1305031102.175304},
		[]any{"a\x1b[2J\n", nil, -0.000123456789},
		[]any{"[0.123456789]", int64(10), 2.5e-17},
	))
	wantText(t, got, `
subject          kl                     t
-------------  ----  --------------------
膝                4  1305031102.1753
a\x1b[2J\n     NULL          -0.000123457
[0.123456789]    10           2.5e-17
`)
}

func TestTableRoundsElementsAndVectorsToTheirScale(t *testing.T) {
	got := render(t, Table, resultOf("value",
		[]any{blobOf(t, `{"group":"se3","x":1.23456789,"y":-1e-17,"z":3,"qx":0,"qy":0,"qz":0.6,"qw":0.8}`)},
		[]any{"[1.23456789e-9, 1e-25]"},
		[]any{`{"p":1e-30,"id":12345678901234567891}`},
		[]any{"[" + strings.Repeat(`{"n":1},`, 499) + `{"n":1}]`},
		[]any{make([]byte, 20)},
	))
	wantText(t, got, `
value
-----------------------------------------------------------------------
{"group":"se3","x":1.23457,"y":0,"z":3,"qx":0,"qy":0,"qz":0.6,"qw":0.8}
[1.23457e-09,0]
{"p":1e-30,"id":12345678901234567891}
[... 500 items]
x'00000000000000000000000000000000'... (20 bytes)
`)
}

func TestTableGivesAFitALineForEachKey(t *testing.T) {
	fit := `{"version":1,"start":{"group":"rn","vector":[0.30000000000000004]},` +
		`"effects":{"kl":{"p":0.012345678}},"warning":"try \"step\""}`
	wantText(t, render(t, Table, resultOf("side,fit", []any{"left", fit}, []any{"right", nil})), `
side   fit
-----  -------------------------------------------
left   version       1
       start         {"group":"rn","vector":[0.3]}
       effects.kl.p  0.0123457
       warning       try "step"

right  NULL
`)
}

func TestTableTurnsOverForANarrowTerminal(t *testing.T) {
	var text strings.Builder
	buffer := bufio.NewWriter(&text)
	if err := writeTable(buffer, resultOf("subject,twist", []any{"9001104", "[0.125,-0.25,0.375,10.5,20.5,30.5]"}), 24); err != nil {
		t.Fatal(err)
	}
	buffer.Flush()
	wantText(t, text.String(), `
-- row 1 --
subject  9001104
twist    [0.125,-0.25,
         0.375,10.5,
         20.5,30.5]
`)
}

func TestTableLosesNothingOfALateWideRow(t *testing.T) {
	rows := make([][]any, measuredRows+2)
	for i := range rows {
		rows[i] = []any{int64(1), "a"}
	}
	rows[measuredRows] = []any{-1234.5678, "a longer text"}
	got := render(t, Table, resultOf("x,y", rows...))
	if strings.Count(got, "\n") != len(rows)+2 || !strings.Contains(got, "-1234.5678  a longer text\n") {
		t.Errorf("the table ends in:\n%s", got[len(got)-80:])
	}
}
