package output

import (
	"bytes"
	"encoding/json"
	"io"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"
)

// The oracle is encoding/json's Decoder.
func FuzzMembers(f *testing.F) {
	for _, seed := range []string{
		`[]`, `{ } `, `[ 1.5 , [2, {"a": 3}], "]\\", "\",:" ]`, `{"a\u0041\"": {"b": [null]}, "": -1e-400, "c:": "}"}`,
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if !holdsJSON(Column{}, text) {
			return
		}
		if shown := strings.Join(jsonLines([]byte(text)), " "); shown != Safe(shown) {
			t.Errorf("%q shows as %q", text, shown)
		}
		var want []member
		decoder := json.NewDecoder(strings.NewReader(text))
		for _, err := decoder.Token(); err == nil && decoder.More(); {
			var m member
			if text[0] == '{' {
				key, _ := decoder.Token()
				m.key = key.(string)
			}
			err = decoder.Decode(&m.value)
			want = append(want, m)
		}
		same := func(a, b member) bool { return a.key == b.key && bytes.Equal(a.value, b.value) }
		if got := members([]byte(text)); utf8.ValidString(text) && !slices.EqualFunc(got, want, same) {
			t.Errorf("%q gave %q, want %q", text, got, want)
		}
	})
}

func BenchmarkTableOfPoses(b *testing.B) {
	pose := blobOf(b, `{"group":"se3","x":1.23456789,"y":-0.7654321,"z":31.41592653,"qx":0.36,"qy":0.48,"qz":0.48,"qw":0.64}`)
	rows := slices.Repeat([][]any{{int64(1), pose}}, 2000)
	for b.Loop() {
		_ = Write(io.Discard, Table, resultOf("t,pose", rows...))
	}
}
