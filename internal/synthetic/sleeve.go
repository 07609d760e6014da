package synthetic

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

const (
	ringPoints = 64
	domeRings  = 26
	ringStep   = 3.0   // between the rings of the shaft, in millimetres
	shaftStart = 44.0  // from the joint to the first of them
	shaftEnd   = 140.0 // and to the last
)

// A sleeve is a mesh of rings that runs from the joint end of a bone along its shaft.
type sleeve struct {
	rings [][ringPoints]r3.Vec
}

// wrap shrinks a wide sleeve onto the bone whose signed distance is given.
// up is 1 if its shaft runs along z, and −1 if against it.
func wrap(distance func(r3.Vec) float64, up float64) sleeve {
	const radius, passes = 52.0, 40
	s := sleeve{rings: make([][ringPoints]r3.Vec, domeRings+int((shaftEnd-shaftStart)/ringStep)+1)}
	for i := range s.rings {
		width, height := radius, shaftStart+float64(i-domeRings)*ringStep
		if i < domeRings {
			sin, cos := math.Sincos(math.Pi / 2 * (float64(i) + 0.5) / (domeRings + 0.5))
			width, height = radius*math.Pow(sin, 0.8), shaftStart-radius*math.Pow(cos, 0.8)
		}
		for j := range ringPoints {
			sin, cos := math.Sincos(2 * math.Pi * float64(j) / ringPoints)
			s.rings[i][j] = r3.Vec{X: width * cos, Y: 0.8 * up * width * sin, Z: up * height}
		}
	}
	for pass := range passes {
		for i := range s.rings {
			for j, p := range s.rings[i] {
				if pass < passes-3 {
					p = s.relaxed(i, j)
				}
				s.rings[i][j] = towardsSurface(distance, p, i >= domeRings)
			}
		}
	}
	return s
}

// relaxed moves a point towards its neighbours, which keeps the mesh from folding.
func (s sleeve) relaxed(i, j int) r3.Vec {
	p := s.rings[i][j]
	sum := r3.Add(s.rings[i][(j+1)%ringPoints], s.rings[i][(j+ringPoints-1)%ringPoints])
	switch {
	case i == 0:
		sum = r3.Add(sum, r3.Add(s.rings[0][(j+ringPoints/2)%ringPoints], s.rings[1][j]))
	case i < domeRings:
		sum = r3.Add(sum, r3.Add(s.rings[i-1][j], s.rings[i+1][j]))
	default:
		return p
	}
	return r3.Add(r3.Scale(0.5, p), r3.Scale(0.125, sum))
}

// towardsSurface takes one short step down the gradient; a level step keeps z.
func towardsSurface(distance func(r3.Vec) float64, p r3.Vec, level bool) r3.Vec {
	const h, longest = 0.01, 2.0
	d := distance(p)
	gradient := r3.Vec{X: distance(r3.Add(p, r3.Vec{X: h})) - d, Y: distance(r3.Add(p, r3.Vec{Y: h})) - d}
	if !level {
		gradient.Z = distance(r3.Add(p, r3.Vec{Z: h})) - d
	}
	return r3.Sub(p, r3.Scale(max(min(d, longest), -longest), r3.Unit(gradient)))
}

// A mesh is closed, and wound counter-clockwise seen from outside.
type mesh struct {
	vertices  []r3.Vec
	triangles [][3]int32
}

// cut ends the shaft about length millimetres from the joint, and closes both ends.
func (s sleeve) cut(length float64) mesh {
	rings := s.rings[:domeRings+1+int((length-shaftStart)/ringStep)]
	var m mesh
	for _, ring := range rings {
		m.vertices = append(m.vertices, ring[:]...)
	}
	for _, ring := range [2][ringPoints]r3.Vec{rings[0], rings[len(rings)-1]} {
		var centre r3.Vec
		for _, p := range ring {
			centre = r3.Add(centre, r3.Scale(1.0/ringPoints, p))
		}
		m.vertices = append(m.vertices, centre)
	}
	tip := int32(len(rings) * ringPoints)
	last := tip - ringPoints
	for j := range int32(ringPoints) {
		next := (j + 1) % ringPoints
		m.triangles = append(m.triangles, [3]int32{tip, next, j}, [3]int32{tip + 1, last + j, last + next})
		for ring := int32(0); ring < last; ring += ringPoints {
			a, b := ring+j, ring+next
			m.triangles = append(m.triangles, [3]int32{a, b, b + ringPoints}, [3]int32{a, b + ringPoints, a + ringPoints})
		}
	}
	return m
}
