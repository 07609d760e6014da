package output

import (
	"fmt"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"
)

// parquetColumns gives each column of a written file as "name TYPE values".
func parquetColumns(t *testing.T, result Result) string {
	t.Helper()
	reader := parquet.NewReader(strings.NewReader(render(t, Parquet, result)))
	rows := make([]parquet.Row, reader.NumRows())
	if n, err := reader.ReadRows(rows); n != len(rows) {
		t.Fatal(err)
	}
	var text strings.Builder
	for i, field := range reader.Schema().Fields() {
		fmt.Fprint(&text, field.Name(), " ", field.Type())
		for _, row := range rows {
			if row[i].Kind() == parquet.Double {
				fmt.Fprint(&text, " ", row[i].Double())
			} else {
				fmt.Fprint(&text, " ", row[i])
			}
		}
		text.WriteByte('\n')
	}
	return text.String()
}

func TestParquetSpreadsElementsOverColumns(t *testing.T) {
	wantText(t, parquetColumns(t, resultOf("pose,r,v,g", make([]any, 4), []any{
		blobOf(t, poseJSON),
		blobOf(t, `{"group":"so3","qx":-0.6,"qy":0,"qz":0,"qw":-0.8}`),
		blobOf(t, `{"group":"rn","vector":[5,6]}`),
		blobOf(t, `{"group":"gl","matrix":[[1,2],[0,4]]}`),
	})), `
pose_x DOUBLE <null> 1.23456789012
pose_y DOUBLE <null> -2
pose_z DOUBLE <null> 0.25
pose_qx DOUBLE <null> 0
pose_qy DOUBLE <null> 0
pose_qz DOUBLE <null> 0
pose_qw DOUBLE <null> 1
r_qx DOUBLE <null> 0.6
r_qy DOUBLE <null> 0
r_qz DOUBLE <null> 0
r_qw DOUBLE <null> 0.8
v_v0 DOUBLE <null> 5
v_v1 DOUBLE <null> 6
g_m0_0 DOUBLE <null> 1
g_m0_1 DOUBLE <null> 2
g_m1_0 DOUBLE <null> 0
g_m1_1 DOUBLE <null> 4
`)
}

func TestParquetTypesLoseNothing(t *testing.T) {
	const nanoseconds = int64(1403715524907143169)
	wantText(t, parquetColumns(t, resultOf("t,real,huge,mixed,sizes,blob,none INTEGER,empty",
		[]any{nanoseconds, int64(0), nanoseconds, int64(7), blobOf(t, `{"group":"rn","vector":[1]}`), []byte("a"), nil, ""},
		[]any{int64(0), 0.5, 0.5, "007", blobOf(t, `{"group":"rn","vector":[1,2]}`), []byte{}, nil, nil},
	)), `
t INT(64,true) 1403715524907143169 0
real DOUBLE 0 0.5
huge STRING 1403715524907143169 0.5
mixed STRING 7 007
sizes STRING {"group":"rn","vector":[1]} {"group":"rn","vector":[1,2]}
blob BYTE_ARRAY a `+`
none INT(64,true) <null> <null>
empty STRING  <null>
`)
	wantText(t, parquetColumns(t, resultOf("subject TEXT,x")), "subject STRING\nx DOUBLE\n")
}

func TestParquetRefusesTwoColumnsOfOneName(t *testing.T) {
	err := Write(new(strings.Builder), Parquet, resultOf("pose_X,pose", []any{1.0, blobOf(t, poseJSON)}))
	if err == nil || !strings.Contains(err.Error(), "rename one with AS") {
		t.Errorf("got %v", err)
	}
}
