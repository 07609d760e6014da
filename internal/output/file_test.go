package output

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func writing(text string, failure error) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, text)
		return errors.Join(err, failure)
	}
}

func wantFile(t *testing.T, path, want string) {
	t.Helper()
	if got, err := os.ReadFile(path); err != nil || string(got) != want {
		t.Errorf("%s holds %.40q (%v), want %q", path, got, err, want)
	}
}

func TestWriteFileIsWholeOrNothing(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "rows.csv")
	if err := WriteFile(path, writing("first", nil)); err != nil {
		t.Fatal(err)
	}
	failure := errors.New("the query failed")
	if err := WriteFile(path, writing(strings.Repeat("half", 10000), failure)); !errors.Is(err, failure) {
		t.Errorf("got %v, want the query's error", err)
	}
	wantFile(t, path, "first")
	if entries, _ := os.ReadDir(dir); len(entries) != 1 {
		t.Errorf("a draft was left: %v", entries)
	}
}

func TestWriteFileFollowsALink(t *testing.T) {
	dir := t.TempDir()
	target, link := filepath.Join(dir, "target"), filepath.Join(dir, "link")
	if err := errors.Join(os.WriteFile(target, nil, 0o600), os.Symlink(target, link)); err != nil {
		t.Skip(err)
	}
	if err := WriteFile(link, writing("new", nil)); err != nil {
		t.Fatal(err)
	}
	wantFile(t, target, "new")
	if info, _ := os.Stat(target); info.Mode().Perm() != 0o600 {
		t.Errorf("a private file became %v", info.Mode())
	}
}

func TestWriteFileRefusals(t *testing.T) {
	dir := t.TempDir()
	const header = "SQLite format 3\x00"
	database := filepath.Join(dir, "study.db")
	if err := os.WriteFile(database, []byte(header), 0o666); err != nil {
		t.Fatal(err)
	}
	for path, want := range map[string]string{
		database:                          "SQLite database",
		database + "-wal":                 "SQLite database",
		dir:                               "is a folder",
		filepath.Join(dir, "no", "a.csv"): "does not exist",
	} {
		if err := WriteFile(path, writing("x", nil)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", path, err, want)
		}
	}
	wantFile(t, database, header)
}
