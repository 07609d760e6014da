package shell

import (
	"reflect"
	"strings"
	"testing"
)

func TestStatementsEndWhereSQLiteEndsThem(t *testing.T) {
	const trigger = "create temp trigger g after insert on t begin select case 1 when 1 then 2 end; select 3; End;"
	for text, want := range map[string][]statement{
		"":                             nil,
		" ;; -- a;\n/* b; */":          nil,
		"SELECT 1;SELECT 2":            {{"SELECT 1;", 1}, {"SELECT 2", 1}},
		"\uFEFF-- it's\r\nSELECT\n1;x": {{"SELECT\n1;", 2}, {"x", 3}},
		"a 'b;''c;' \"d;\" `e;` [f;];": {{"a 'b;''c;' \"d;\" `e;` [f;];", 1}},
		"a /*/ ; */ - -1;":             {{"a /*/ ; */ - -1;", 1}},
		"a 'open;":                     {{"a 'open;", 1}},
		trigger + "\nEND;":             {{trigger, 1}, {"END;", 2}},
	} {
		if got := split(text); !reflect.DeepEqual(got, want) {
			t.Errorf("%q gave %+v, want %+v", text, got, want)
		}
	}
}

// However the text arrives, the statements are the same.
func FuzzScript(f *testing.F) {
	f.Add("SELECT ';\n'; -- a;\n/* b;\n*/ CREATE TRIGGER t BEGIN\nx;\nEND;\n[y")
	f.Fuzz(func(t *testing.T, text string) {
		var lines script
		var got []statement
		for line := range strings.Lines(text) {
			got = append(got, lines.add(line)...)
		}
		if got, want := append(got, lines.finish()...), split(text); !reflect.DeepEqual(got, want) {
			t.Errorf("by lines %+v, at once %+v", got, want)
		}
		_, _ = splitWords(text)
	})
}

func TestHistoryHoldsAStatementOnOneLine(t *testing.T) {
	got := historyEntries(split("SELECT a, -- why\n  'it''s  so'\nFROM t; SELECT 2;"))
	if want := []string{"SELECT a, 'it''s  so' FROM t; SELECT 2;"}; !reflect.DeepEqual(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestSplitWords(t *testing.T) {
	got, err := splitWords(`.read "C:\my files\a.sql"  o'brien where="sex = 'F'" where=sex='F'`)
	want := []string{".read", `C:\my files\a.sql`, "o'brien", "where=sex = 'F'", "where=sex='F'"}
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %q, %v", got, err)
	}
	if _, err := splitWords(`.read "open`); err == nil {
		t.Error("an open quote was accepted")
	}
}
