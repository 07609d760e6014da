package surface

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// maxFaces bounds memory. A knee's femur in 0.2 mm voxels has about a tenth as many.
const maxFaces = 8_000_000

// A Grid puts the centre of voxel (i, j, k) at Origin + i·Steps[0] + j·Steps[1] + k·Steps[2].
type Grid struct {
	Origin r3.Vec
	Steps  [3]r3.Vec
}

func (g Grid) at(i, j, k float64) r3.Vec {
	return r3.Add(r3.Add(g.Origin, r3.Scale(i, g.Steps[0])), r3.Add(r3.Scale(j, g.Steps[1]), r3.Scale(k, g.Steps[2])))
}

// FromVoxels gives the surface of the largest piece of the voxels, with its cavities filled,
// and the share of the voxels that lay in other pieces. It reorders runs.
func FromVoxels(runs []Run, grid Grid) (s *Surface, dropped float64, err error) {
	if len(runs) == 0 {
		return nil, 0, ErrNotSolid
	}
	runs, dropped = largestComponent(merged(runs))
	runs = filled(runs)

	faces := 0
	exposedFaces(runs, func(_ int, _ float64, strip Run) { faces += int(strip.End - strip.Start) })
	if faces > maxFaces {
		return nil, 0, fmt.Errorf("its surface has %d voxel faces, and the limit is %d: check that this is a label volume, or resample it to coarser voxels", faces, maxFaces)
	}
	var shapes [3]faceShape
	for axis := range shapes {
		shapes[axis] = grid.faceShape(axis)
	}
	s = &Surface{
		centres: make([]r3.Vec, 0, faces),
		areas:   make([]r3.Vec, 0, faces),
		step:    max(length(grid.Steps[0]), length(grid.Steps[1]), length(grid.Steps[2])),
	}
	vertices := make([]r3.Vec, 0, faces)
	exposedFaces(runs, func(axis int, sign float64, strip Run) {
		for i := strip.Start; i < strip.End; i++ {
			centre := r3.Add(grid.at(float64(i), float64(strip.J), float64(strip.K)), r3.Scale(sign/2, grid.Steps[axis]))
			vertices = append(vertices, centre)
			for _, offset := range shapes[axis].offsets {
				s.centres = append(s.centres, r3.Add(centre, offset))
				s.areas = append(s.areas, r3.Scale(sign, shapes[axis].area))
			}
		}
	})
	s.Vertices = MomentsOf(vertices, nil)
	if !(s.Vertices.Spread[2] > s.step) {
		return nil, 0, ErrNotSolid
	}
	return s, dropped, nil
}

// exposedFaces reports each strip of voxels whose neighbours along sign·axis are empty.
func exposedFaces(runs []Run, visit func(axis int, sign float64, strip Run)) {
	for _, r := range runs {
		visit(0, -1, Run{r.Start, r.Start + 1, r.J, r.K})
		visit(0, 1, Run{r.End - 1, r.End, r.J, r.K})
	}
	for n, step := range rowSteps {
		axis, sign := 1+n%2, float64(step.j+step.k)
		sweep(runs, runs, step, func(i, from, to int) {
			rest := runs[i]
			for _, cover := range runs[from:to] {
				if rest.Start < cover.Start {
					visit(axis, sign, Run{rest.Start, cover.Start, rest.J, rest.K})
				}
				rest.Start = cover.End
			}
			if rest.Start < rest.End {
				visit(axis, sign, rest)
			}
		})
	}
}

// A faceShape cuts a voxel's face into patches, so that the long side of a thick slice is not one point.
type faceShape struct {
	offsets []r3.Vec
	area    r3.Vec // of one patch
}

func (g Grid) faceShape(axis int) faceShape {
	long, short := g.Steps[(axis+1)%3], g.Steps[(axis+2)%3]
	if length(long) < length(short) {
		long, short = short, long
	}
	pieces := min(math.Ceil(length(long)/length(short)/3), 4)
	shape := faceShape{area: r3.Scale(1/pieces, r3.Cross(long, short))}
	if r3.Dot(shape.area, g.Steps[axis]) < 0 {
		shape.area = r3.Scale(-1, shape.area)
	}
	for piece := 0.5; piece < pieces; piece++ {
		shape.offsets = append(shape.offsets, r3.Scale(piece/pieces-0.5, long))
	}
	return shape
}
