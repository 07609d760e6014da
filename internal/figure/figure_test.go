package figure

import (
	"encoding/xml"
	"errors"
	"image/png"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
)

func scatter(title string, n int) Figure {
	random := rand.New(rand.NewPCG(1, 2))
	points := make(plotter.XYs, n)
	for i := range points {
		points[i] = plotter.XY{X: random.Float64(), Y: random.NormFloat64()}
	}
	p := New(title, "x", "y")
	p.Add(Dots{points, Color(0)})
	Pad(p)
	return Figure{Width: 288, Height: 216, Plots: []*plot.Plot{p}}
}

func TestLabelsStayTextInSVG(t *testing.T) {
	decoder := xml.NewDecoder(strings.NewReader(scatter("<script>alert(1)</script> a\"b \x1b", 5).SVG()))
	var texts []string
	for {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			t.Fatal(err)
		}
		if data, ok := token.(xml.CharData); ok {
			texts = append(texts, string(data))
		}
	}
	if !slices.Contains(texts, "<script>alert(1)</script> a\"b \ufffd") {
		t.Errorf("the title is not among the texts %q", texts)
	}
}

func TestManyDotsStaySmall(t *testing.T) {
	if size := len(scatter("", 10_000).SVG()); size > 150_000 {
		t.Errorf("10,000 dots take %d bytes", size)
	}
}

func TestSaveWritesBothFormats(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "new")
	if err := scatter("", 0).Save(dir, "empty"); err != nil {
		t.Fatal(err)
	}
	file, err := os.Open(filepath.Join(dir, "empty.png"))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	if config, err := png.DecodeConfig(file); err != nil || config.Width != 800 {
		t.Errorf("width %d, error %v; want 4 inches of 200 pixels", config.Width, err)
	}
	if svg, err := os.ReadFile(filepath.Join(dir, "empty.svg")); err != nil || !strings.Contains(string(svg), "Arial") {
		t.Errorf("the SVG has no fallback font, or: %v", err)
	}
}

func TestTicksAreRound(t *testing.T) {
	for _, c := range []struct {
		ticks     Ticks
		low, high float64
		want      string
	}{
		{Ticks{}, -0.25, 0.31, "−0.2 −0.1 0.0 0.1 0.2 0.3"},
		{Ticks{}, 27.3, 33.9, "28 30 32"},
		{Ticks{Whole: true}, -0.2, 1.2, "0 1"},
		{Ticks{}, 0, 2.4e9, "0 5e+08 1e+09 1.5e+09 2e+09"},
		{Ticks{}, 1, 1, ""},
	} {
		var labels []string
		for _, tick := range c.ticks.Ticks(c.low, c.high) {
			labels = append(labels, tick.Label)
		}
		if got := strings.Join(labels, " "); got != c.want {
			t.Errorf("%v to %v: got %q, want %q", c.low, c.high, got, c.want)
		}
	}
}
