package clinical

import (
	"math"
	"os"
	"path/filepath"
	"testing"
)

func TestSubjects(t *testing.T) {
	for text, want := range map[string]string{
		"007": "007", " A-12 ": "A-12", "9001104.0": "9001104", "007.0": "007", "9,001,104": "9001104",
		"9.001.104": "9001104", "9\u00a0001\u00a0104": "9001104", "9.001104E+06": "9001104", "9.00243e6": "9002430",
		"９００": "900", "A\u00a012": "A 12", "12E3": "12E3", "1.10": "1.10", "12.000": "12.000", "1.001": "1.001",
		"": "", "1.23457E+11": "",
	} {
		if got, err := ParseSubject(text); got != want || (err != nil) != (want == "") {
			t.Errorf("ParseSubject(%q) = %q, %v; want %q", text, got, err, want)
		}
	}
}

func TestSides(t *testing.T) {
	for want, texts := range map[string][]string{
		Right: {"right", "R", "Right.", "1", "1.0", "1: Right", "2: Right", "ｒｉｇｈｔ", "Right knee"},
		Left:  {"LEFT", "l", "2", "2,0", "2: Left", "left_knee"},
		"":    {"", "0", "3", "both", "1.5", "knee"},
	} {
		for _, text := range texts {
			if got, err := ParseSide(text); got != want || (err != nil) != (want == "") {
				t.Errorf("ParseSide(%q) = %q, %v; want %q", text, got, err, want)
			}
		}
	}
}

func TestGrades(t *testing.T) {
	const missing, refused = -1, -2
	for want, texts := range map[int][]string{
		0:       {"0", "KL0", "0.0", "0: 0"},
		2:       {"2", "2.0", "2,0", "KL2", "kl 2", "KL-2", "K/L 2", "Grade 2", "grade II", "2: 2", "2e0", "２"},
		missing: {"", ".", "NA", "-", ".: Missing Form/Incomplete Workbook", ".P: Prosthetic"},
		refused: {"7", "5", "-1", "-2", "2.5", "2-3", "severe", "None", "KL", "inf", "0x2"},
	} {
		for _, text := range texts {
			got, ok, err := ParseGrade(text)
			if err != nil {
				got = refused
			} else if !ok {
				got = missing
			}
			if got != want {
				t.Errorf("ParseGrade(%q) gives %d, want %d", text, got, want)
			}
		}
	}
}

func TestVisits(t *testing.T) {
	if got := ParseVisit("20200101123000"); got != int64(20200101123000) {
		t.Errorf("a long whole visit is %#v, which SQLite would not give back", got)
	}
	for want, texts := range map[any][]string{
		int64(0):  {"0", "Baseline", "00m", "V00", "-0"},
		int64(2):  {"visit 2", "V2", "ses-02"},
		int64(12): {"12.0", "M12", "12 months", "month-12", "V12", "1.2e1"},
		int64(6):  {"V06"},
		int64(10): {"V10"},
		int64(-3): {"-3"},
		1.5:       {"1.5", "1,5"},
		"pre":     {"Pre", "pre"},
		"2 years": {"2 years"},
		nil:       {"", "NaN", "-"},
	} {
		for _, text := range texts {
			if got := ParseVisit(text); got != want {
				t.Errorf("ParseVisit(%q) = %#v, want %#v", text, got, want)
			}
		}
	}
}

func TestWindowsPaths(t *testing.T) {
	folder := filepath.Join(t.TempDir(), "study")
	scan, loose := filepath.Join(folder, "labels", "a.nii"), filepath.Join(folder, "femur.ply")
	for _, path := range []string{scan, loose} {
		if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, nil, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	for name, want := range map[string]string{
		"labels/a.nii": scan, `labels\a.nii`: scan, `.\labels\a.nii`: scan, scan: scan,
		`Q:\old\study\labels\a.nii`: scan, `Q:\old\study\femur.ply`: loose,
		`Q:\old\007\femur.ply`: "Q:/old/007/femur.ply",
	} {
		if got := ResolvePath(folder, name); got != want {
			t.Errorf("ResolvePath(%q) = %q, want %q", name, got, want)
		}
	}
}

func FuzzValues(f *testing.F) {
	for _, seed := range []string{"9.001104E+06", "1: Right", "KL-2", "V06", "ses-02", "9,001,104"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if subject, err := ParseSubject(text); err == nil && subject == "" {
			t.Error("an empty subject")
		}
		if side, err := ParseSide(text); err == nil && side != Left && side != Right {
			t.Errorf("the side %q", side)
		}
		if grade, _, _ := ParseGrade(text); grade < 0 || grade > 4 {
			t.Errorf("the grade %d", grade)
		}
		if visit, _ := ParseVisit(text).(float64); math.IsNaN(visit) || math.IsInf(visit, 0) {
			t.Errorf("the visit %v", visit)
		}
	})
}
