package output

import "testing"

func TestSafe(t *testing.T) {
	for text, want := range map[string]string{
		`膝 "é" C:\knees`:  `膝 "é" C:\knees`,
		"a\x1b[2Jb":       `a\x1b[2Jb`,
		"a\r\nb\t\x00":    `a\r\nb\t\x00`,
		"\u009b31m\u202e": `\u009b31m\u202e`,
		"caf\xe9":         `caf\xe9`,
	} {
		if got := Safe(text); got != want {
			t.Errorf("Safe(%q) = %s, want %s", text, got, want)
		}
	}
	if got, want := SafeLines("a\tb\r\nc\x1b\r"), "a\tb\n"+`c\x1b\r`; got != want {
		t.Errorf("SafeLines = %q, want %q", got, want)
	}
}
