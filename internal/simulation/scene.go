package simulation

import (
	"image/color"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r3"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/liesql/liesql/internal/figure"
	"github.com/liesql/liesql/lie"
)

// track is a series of poses, drawn as paper planes.
type track struct {
	name  string
	poses []lie.SE3
	color color.NRGBA
	size  float64
	curve bool // a line through the poses, with a plane at only some
}

// The two wings and the keel of a plane that points along x, in points on the page.
var planeFaces = [][3]r3.Vec{
	{{X: 10}, {X: -6}, {X: -7, Z: -4}},
	{{X: 10}, {X: -6}, {X: -7, Y: 6, Z: 1.5}},
	{{X: 10}, {X: -6}, {X: -7, Y: -6, Z: 1.5}},
}

const (
	planesOnCurve = 6
	sceneMargin   = 18 // points; room for a plane at the edge
	legendHeight  = 44
)

// scene is a parallel projection of tracks, at one scale in both directions.
type scene struct {
	tracks    []track
	right, up r3.Vec
}

// scenePlot looks at the tracks from the side that shows most of their spread.
func scenePlot(title string, tracks []track) *plot.Plot {
	p := figure.New(title, "", "")
	p.HideAxes()
	p.Legend.Padding = 3
	var positions []float64
	for _, track := range tracks {
		p.Legend.Add(track.name, track)
		for _, pose := range track.poses {
			at := pose.Translation()
			positions = append(positions, at.X, at.Y, at.Z)
		}
	}
	view := scene{tracks: tracks, right: r3.Vec{X: 1}, up: r3.Vec{Y: 1}}
	var components stat.PC
	if components.PrincipalComponents(mat.NewDense(len(positions)/3, 3, positions), nil) {
		var axes mat.Dense
		components.VectorsTo(&axes)
		view.right = r3.Vec{X: axes.At(0, 0), Y: axes.At(1, 0), Z: axes.At(2, 0)}
		view.up = r3.Vec{X: axes.At(0, 1), Y: axes.At(1, 1), Z: axes.At(2, 1)}
	}
	p.Add(view)
	return p
}

func (s scene) project(v r3.Vec) vg.Point {
	return vg.Point{X: vg.Length(r3.Dot(v, s.right)), Y: vg.Length(r3.Dot(v, s.up))}
}

// placement returns the map from space to the canvas that just fits every pose, and its points per unit.
func (s scene) placement(c draw.Canvas) (place func(r3.Vec) vg.Point, scale vg.Length) {
	var projected plotter.XYs
	for _, track := range s.tracks {
		for _, pose := range track.poses {
			at := s.project(pose.Translation())
			projected = append(projected, plotter.XY{X: float64(at.X), Y: float64(at.Y)})
		}
	}
	left, right, bottom, top := plotter.XYRange(projected)
	area := draw.Crop(c, sceneMargin, -sceneMargin, 2*sceneMargin, -sceneMargin-legendHeight)
	scale = min(area.Size().X/vg.Length(right-left), area.Size().Y/vg.Length(top-bottom))
	middle := vg.Point{X: vg.Length(left+right) / 2, Y: vg.Length(bottom+top) / 2}
	return func(v r3.Vec) vg.Point { return area.Center().Add(s.project(v).Sub(middle).Scale(scale)) }, scale
}

// Plot implements plot.Plotter.
func (s scene) Plot(c draw.Canvas, p *plot.Plot) {
	place, scale := s.placement(c)
	for _, track := range s.tracks {
		stride := 1
		if track.curve {
			stride = (len(track.poses) - 1) / (planesOnCurve - 1)
			var line []vg.Point
			for _, pose := range track.poses {
				line = append(line, place(pose.Translation()))
			}
			c.StrokeLines(track.lineStyle(), line)
		}
		for i := 0; i < len(track.poses); i += stride {
			s.drawPlane(c, track, track.poses[i].Rotation(), place(track.poses[i].Translation()))
		}
	}
	drawScaleBar(c, p, scale)
}

func (s scene) drawPlane(c draw.Canvas, t track, rotation lie.SO3, at vg.Point) {
	for _, face := range planeFaces {
		var corners []vg.Point
		for _, corner := range face {
			corners = append(corners, at.Add(s.project(rotation.Apply(r3.Scale(t.size, corner)))))
		}
		c.FillPolygon(figure.Fade(t.color, 0.45), corners)
		c.StrokeLines(draw.LineStyle{Color: t.color, Width: 0.5}, append(corners, corners[0]))
	}
}

func drawScaleBar(c draw.Canvas, p *plot.Plot, scale vg.Length) {
	ticks := figure.Ticks{}.Ticks(0, float64(c.Size().X/scale))
	if len(ticks) < 2 {
		return
	}
	start := c.Min.Add(vg.Point{X: sceneMargin, Y: 6})
	end := start.Add(vg.Point{X: scale * vg.Length(ticks[1].Value)})
	c.StrokeLines(draw.LineStyle{Color: figure.Muted, Width: 1}, []vg.Point{start, end})
	style := p.Y.Tick.Label
	style.XAlign = draw.XLeft
	c.FillText(style, end.Add(vg.Point{X: 4}), "length "+ticks[1].Label)
}

func (t track) lineStyle() draw.LineStyle {
	return draw.LineStyle{Color: t.color, Width: vg.Length(1.6 * t.size * t.size)}
}

// Thumbnail implements plot.Thumbnailer.
func (t track) Thumbnail(c *draw.Canvas) {
	middle := c.Center()
	if t.curve {
		c.StrokeLine2(t.lineStyle(), c.Min.X, middle.Y, c.Max.X, middle.Y)
		return
	}
	c.DrawGlyph(draw.GlyphStyle{Color: t.color, Radius: 4, Shape: draw.PyramidGlyph{}}, middle)
}
