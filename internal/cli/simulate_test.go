package cli

import (
	"os"
	"path/filepath"
	"testing"
)

func TestSimulatePrintsTheStudyAndDrawsIt(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "new", "folder")
	printed := mustRun(t, "simulate", "--out", dir, "--seed", "7")
	wantContains(t, printed, "seed 7", "Equivariance error", "bi-invariant", "Riemannian", dir)
	for name, text := range map[string]string{"biinvariant": "translated fit", "riemannian": "between its ends", "r2": "before translation"} {
		svg, err := os.ReadFile(filepath.Join(dir, name+".svg"))
		if err != nil {
			t.Fatal(err)
		}
		wantContains(t, string(svg), text)
	}
	wantContains(t, mustFail(t, "simulate", "--out", filepath.Join(dir, "r2.png")), "r2.png", "--out")
}
