package cli

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/liesql/liesql/ingest"
)

const inspectedVolume = "NRRD0004\ntype: float\ndimension: 3\nspace: LPS\nsizes: 3 1 2\n" +
	"space directions: (1,0,0) (0,2,0) (0,0,3)\nspace origin: (4,5,6)\nencoding: ascii\n"

func fileToInspect(t *testing.T, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func inspectAsJSON(t *testing.T, args ...string) (inspection ingest.Inspection) {
	t.Helper()
	printed := mustRun(t, append([]string{"inspect", "--format", "json"}, args...)...)
	if err := json.Unmarshal([]byte(printed), &inspection); err != nil {
		t.Fatalf("%v in %s", err, printed)
	}
	return inspection
}

func TestInspectVolume(t *testing.T) {
	path := fileToInspect(t, "A.SEG.NRRD", inspectedVolume+"Segment0_Name:=fem\x1bur\nSegment0_LabelValue:=1\n\n0 1 1 1 0 3")
	want := &ingest.VolumeInfo{
		Size: [3]int{3, 1, 2}, Type: "float32", Spacing: [3]float64{1, 2, 3}, Orientation: "LPS",
		Axes:   [3][3]float64{{-1, 0, 0}, {0, -2, 0}, {0, 0, 3}},
		Origin: [3]float64{-4, -5, 6}, Centre: [3]float64{-5, -5, 7.5}, Nonzero: 4, Range: [2]float64{1, 3},
		Labels: []ingest.LabelInfo{
			{Label: 1, Name: "fem\x1bur", Voxels: 3, Volume: 18, Centre: [3]float64{-5, -5, 7}},
			{Label: 3, Voxels: 1, Volume: 6, Centre: [3]float64{-6, -5, 9}},
		},
	}
	if got := inspectAsJSON(t, path).Volume; !reflect.DeepEqual(got, want) {
		t.Errorf("got  %+v\nwant %+v", got, want)
	}
	wantContains(t, mustRun(t, "inspect", path), "NRRD", "3 × 1 × 2 voxels", "1 × 2 × 3 mm", `(-5, -5, 7)       fem\x1bur`)
}

func TestInspectListsNoLabelsOfAScan(t *testing.T) {
	var ramp strings.Builder
	for value := range 300 {
		fmt.Fprint(&ramp, value, " ")
	}
	for content, values := range map[string]string{
		inspectedVolume + "\n0 0.5 1 inf nan -2":                                       "-2 to 1 in 4 voxels",
		strings.Replace(inspectedVolume, "3 1 2", "3 10 10", 1) + "\n" + ramp.String(): "1 to 299 in 299 voxels",
	} {
		path := fileToInspect(t, "scan.nrrd", content)
		wantContains(t, mustRun(t, "inspect", path), values, "not a label map")
		if labels := inspectAsJSON(t, path).Volume.Labels; labels != nil {
			t.Errorf("a scan has the labels %v", labels)
		}
	}
}

func TestInspectOutsideData(t *testing.T) {
	data := fileToInspect(t, "voxels.txt", "0 1 1 1 0 3")
	header := fileToInspect(t, "a.nhdr", inspectedVolume+"data file: "+data)
	wantContains(t, mustFail(t, "inspect", header), header, "--allow-outside-data")
	wantContains(t, mustRun(t, "inspect", header, "--allow-outside-data"), data, "labels   2")
}

func TestInspectMesh(t *testing.T) {
	path := fileToInspect(t, "a.obj", "# SPACE=LPS\nv 0 0 0\nv 4 0 0\nv 4 2 0\nv 0 2 8\nf 1 2 3 4\n")
	want := &ingest.MeshInfo{
		Vertices: 4, Triangles: 2, Space: "LPS",
		Centre: [3]float64{-2, -1, 2}, Min: [3]float64{-4, -2, 0}, Max: [3]float64{0, 0, 8},
	}
	if got := inspectAsJSON(t, path).Mesh; !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
	wantContains(t, mustRun(t, "inspect", path), "(-4, -2, 0) to (0, 0, 8)", "4 × 2 × 8", "LPS in the file")
	wantContains(t, run(t, "inspect", fileToInspect(t, "cloud.obj", "v 1 2 3")).stderr, "cloud.obj: ", "no faces")
}

func TestInspectTable(t *testing.T) {
	path := fileToInspect(t, "a.csv", "subject;kl;mass\n007;;1,234\n008;2;2,345\n")
	want := []ingest.ColumnInfo{
		{Name: "subject", Type: "text", First: "007"},
		{Name: "kl", Type: "integer", Missing: 1, First: "2"},
		{Name: "mass", Type: "real", First: "1,234"},
	}
	got := inspectAsJSON(t, path, "--decimal", "comma")
	if got.Table.Rows != 2 || got.Table.Delimiter != ";" || !reflect.DeepEqual(got.Table.Columns, want) || len(got.Warnings) > 0 {
		t.Errorf("got %+v with warnings %q", got.Table, got.Warnings)
	}
	ambiguous := run(t, "inspect", path)
	wantContains(t, ambiguous.stdout, "kl       integer  1        2")
	wantContains(t, ambiguous.stderr, `column "mass"`, "--decimal")
}

func TestInspectFailures(t *testing.T) {
	wantContains(t, mustFail(t, "inspect", "absent.nii"), "absent.nii", "does not exist")
	wantContains(t, mustFail(t, "inspect", fileToInspect(t, "a.raw", "\x00")), "a.raw", "name its header")
	wantContains(t, mustFail(t, "inspect", "a.obj", "--format", "xml"), "text or json")
}

func TestInspectPoses(t *testing.T) {
	path := fileToInspect(t, "a.csv", "time,x,y,z,qw,qx,qy,qz\n1403715524907143169,1,2,3,1,0,0,0\n1403715524907143171,,,,,,,\n")
	wantContains(t, mustRun(t, "inspect", path), "poses      1", "1403715524907143169 to 1403715524907143171",
		`{"group":"se3","x":1,"y":2,"z":3,"qx":0,"qy":0,"qz":0,"qw":1}`)
	if got := inspectAsJSON(t, path).Poses; got.Count != 1 || got.T[1] != "1403715524907143171" {
		t.Errorf("got %+v", got)
	}
	unsettled := inspectAsJSON(t, fileToInspect(t, "a.csv", "x,y,z,roll,pitch,yaw\n1,2,3,0,0,0\n"))
	if unsettled.Poses != nil || len(unsettled.Warnings) != 1 {
		t.Fatalf("got %+v", unsettled)
	}
	wantContains(t, unsettled.Warnings[0], "--euler")
}
