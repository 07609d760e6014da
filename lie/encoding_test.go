package lie

import (
	"bytes"
	"encoding/hex"
	"strings"
	"testing"
)

// storedElements are BLOBs of format version 1 with their JSON. Databases hold them, so they never change.
var storedElements = map[string]string{
	"0101" + "000000000000f03f" + "0000000000000040" + "00000000000008c0" + strings.Repeat("000000000000e03f", 4): `{"group":"se3","x":1,"y":2,"z":-3,"qx":0.5,"qy":0.5,"qz":0.5,"qw":0.5}`,
	"0102" + strings.Repeat("0000000000000000", 3) + "000000000000f03f":                                           `{"group":"so3","qx":0,"qy":0,"qz":0,"qw":1}`,
	"0103" + "000000000000f03f" + "0000000000000040" + "0000000000000000" + "000000000000e03f":                    `{"group":"gl","matrix":[[1,2],[0,0.5]]}`,
	"0104" + "9a9999999999b93f" + "408cb5781daf1544":                                                              `{"group":"rn","vector":[0.1,1e+20]}`,
}

func TestStoredElementsOpen(t *testing.T) {
	for digits, text := range storedElements {
		blob := must(hex.DecodeString(digits))
		if got := must(Decode(blob)).String(); got != text {
			t.Errorf("got %s, want %s", got, text)
		}
		if got := must(must(Parse(text)).AppendBinary(nil)); !bytes.Equal(got, blob) {
			t.Errorf("%s is stored as %x", text, got)
		}
		blob[0] = 2
		if _, err := Decode(blob); err == nil || !strings.Contains(err.Error(), "newer liesql") {
			t.Errorf("version 2 gives %v", err)
		}
	}
}

func TestZeroValuesAreNotStored(t *testing.T) {
	for _, g := range []Element{SE3{}, SO3{}, GL{}, Rn{}} {
		if value, err := g.Value(); err == nil {
			t.Errorf("the zero %s is stored as %x", g.GroupName(), value)
		}
	}
}

func checkDecoded(t *testing.T, g Element, err error) {
	if err != nil {
		return
	}
	blob := must(g.AppendBinary(nil))
	for _, again := range []Element{must(Decode(blob)), must(ParseJSON(g.String()))} {
		if !bytes.Equal(must(again.AppendBinary(nil)), blob) {
			t.Errorf("%v comes back as %v", g, again)
		}
	}
	if matrix, ok := g.(GL); ok {
		if log, err := matrix.Log(); err == nil && checkFinite("logarithm", log) != nil {
			t.Errorf("%v has the logarithm %v", g, log)
		}
	}
}

func FuzzDecode(f *testing.F) {
	for digits := range storedElements {
		f.Add(must(hex.DecodeString(digits)))
	}
	f.Fuzz(func(t *testing.T, blob []byte) {
		g, err := Decode(blob)
		checkDecoded(t, g, err)
		var fast SE3
		if fast.readExact(blob) && fast != g {
			t.Errorf("the fast path reads %v, and the slow one %v", fast, g)
		}
	})
}

func FuzzParseJSON(f *testing.F) {
	for _, text := range storedElements {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		g, err := ParseJSON(text)
		checkDecoded(t, g, err)
	})
}
