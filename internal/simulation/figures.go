package simulation

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"

	"github.com/liesql/liesql/internal/figure"
)

// SaveFigures writes each figure to dir as SVG and PNG, and returns their names.
func (s *Study) SaveFigures(dir string) ([]string, error) {
	names := []string{"biinvariant", "riemannian", "r2"}
	for i, f := range []figure.Figure{s.biinvariant.poseFigure(), s.riemannian.poseFigure(), s.histogram()} {
		if err := f.Save(dir, names[i]); err != nil {
			return nil, err
		}
	}
	return names, nil
}

// poseFigure shows the data and the fit, before and after the one translation.
func (t *trial) poseFigure() figure.Figure {
	fitColor, refitColor, sampleColor := figure.Color(4), figure.Color(0), figure.Color(2)
	before := []track{
		{name: "synthetic poses", poses: t.samples, color: sampleColor, size: 1},
		{name: "fit", poses: t.fit, color: fitColor, size: 1, curve: true},
	}
	after := []track{
		{name: "translated poses", poses: t.translated, color: sampleColor, size: 1},
		// Larger, so that it still shows where the next one covers it.
		{name: "translated fit", poses: t.translatedFit, color: fitColor, size: 1.4, curve: true},
		{name: "fit of the translated poses", poses: t.refit, color: refitColor, size: 0.8, curve: true},
	}
	if t.estimator == riemannian {
		after = slices.Insert(after, 2, track{
			name: "geodesic between its ends", poses: t.betweenItsEnds, color: figure.Muted, size: 0.8, curve: true,
		})
	}
	return figure.Figure{Width: 720, Height: 300, Plots: []*plot.Plot{
		scenePlot(fmt.Sprintf("The %s fit of the %s data", t.estimator, t.data), before),
		scenePlot(fmt.Sprintf("After a right translation: equivariance error %.2g", t.oneError), after),
	}}
}

// histogram shows how the Riemannian R² spreads under the many translations.
func (s *Study) histogram() figure.Figure {
	const binCount = 20
	t := &s.riemannian
	low := math.Floor(10*min(t.r2, slices.Min(t.translatedR2))) / 10
	bars := &plotter.Histogram{
		Bins:      make([]plotter.HistogramBin, binCount),
		Width:     (1 - low) / binCount,
		FillColor: figure.Fade(figure.Color(0), 0.55),
		LineStyle: draw.LineStyle{Color: figure.Color(0), Width: 0.5},
	}
	for i := range bars.Bins {
		bars.Bins[i].Min, bars.Bins[i].Max = low+float64(i)*bars.Width, low+float64(i+1)*bars.Width
	}
	for _, r2 := range t.translatedR2 {
		bars.Bins[min(int((r2-low)/bars.Width), binCount-1)].Weight++
	}
	_, _, _, tallest := bars.DataRange()
	before := figure.Line(plotter.XYs{{X: t.r2}, {X: t.r2, Y: 1.05 * tallest}}, figure.Color(1))

	title := fmt.Sprintf("Riemannian R² of synthetic poses under %d right translations", translationCount)
	p := figure.New(title, "R²", "translations")
	p.Add(bars, before)
	p.Y.Max, p.Y.Tick.Marker = 1.2*tallest, figure.Ticks{Whole: true}
	p.Legend.Add(fmt.Sprintf("before translation: %.2f", t.r2), before)
	p.Legend.Left, p.Legend.XOffs = true, 8
	return figure.Figure{Width: 440, Height: 270, Plots: []*plot.Plot{p}}
}
