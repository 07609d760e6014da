// Package mesh reads triangle surfaces from PLY, STL, OBJ, OFF, legacy VTK and
// VTP files, gzipped or not.
package mesh

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/klauspost/compress/gzip"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/liesql/liesql/ingest/internal/binfile"
)

// Limits on what a file may hold or claim. A finely meshed bone has about 10⁶ vertices.
const (
	maxVertices  = 50_000_000
	maxTriangles = 100_000_000
	maxBytes     = 2_000_000_000 // once decompressed
)

// Mesh is a surface as its file gives it, in the file's units. It has at least
// one vertex, its coordinates are finite, and its indices are in range.
type Mesh struct {
	Vertices []r3.Vec
	// Triangles index Vertices. Polygons and strips are cut into triangles, and
	// a point cloud has none.
	Triangles [][3]int32
	Format    string
	// Space is "LPS" or "RAS" when the file has 3D Slicer's note of it.
	// Vertices are then in RAS in either case.
	Space string
}

// Read reads the mesh at path. Its errors start with the path.
func Read(path string) (*Mesh, error) {
	var mesh *Mesh
	err := binfile.With(path, func(file *io.SectionReader) error {
		data, err := load(file)
		if err != nil {
			return err
		}
		mesh, err = parse(data, extension(path))
		return err
	})
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, binfile.Explain(err))
	}
	return mesh, nil
}

// HasExtension reports whether path is named as a mesh file.
func HasExtension(path string) bool {
	return parsers[extension(path)] != nil
}

var parsers = map[string]func(*Mesh, []byte) error{
	".obj": (*Mesh).parseOBJ,
	".ply": (*Mesh).parsePLY,
}

func extension(path string) string {
	return filepath.Ext(strings.TrimSuffix(strings.ToLower(path), ".gz"))
}

var errTooLarge = fmt.Errorf("the mesh takes more than %d bytes, the limit; decimate it", maxBytes)

func load(file *io.SectionReader) ([]byte, error) {
	if file.Size() > maxBytes {
		return nil, errTooLarge
	}
	data := make([]byte, file.Size())
	if _, err := io.ReadFull(file, data); err != nil || !binfile.IsGzip(data) {
		return data, err
	}
	unzipped, err := gzip.NewReader(bytes.NewReader(data))
	if err != nil {
		return nil, err
	}
	if data, err = io.ReadAll(io.LimitReader(unzipped, maxBytes+1)); len(data) > maxBytes {
		return nil, errTooLarge
	}
	return data, err
}

func parse(data []byte, extension string) (*Mesh, error) {
	parser := parsers[extension]
	if parser == nil {
		return nil, errors.New("not named as a mesh; the name must end in .ply, .stl, .obj, .off, .vtk or .vtp")
	}
	m := &Mesh{}
	if err := parser(m, data); err != nil {
		return nil, err
	}
	if err := m.check(); err != nil {
		return nil, err
	}
	if m.Space == "LPS" {
		for i, v := range m.Vertices {
			m.Vertices[i] = r3.Vec{X: 0 - v.X, Y: 0 - v.Y, Z: v.Z} // 0 - x is never -0
		}
	}
	return m, nil
}

func (m *Mesh) check() error {
	if len(m.Vertices) == 0 {
		return errors.New("the mesh is empty: it has no vertices; export it again")
	}
	for i, v := range m.Vertices {
		if !(max(math.Abs(v.X), math.Abs(v.Y), math.Abs(v.Z)) <= math.MaxFloat32) {
			return fmt.Errorf("vertex %d is at (%g, %g, %g), which is no position; repair the mesh", i+1, v.X, v.Y, v.Z)
		}
	}
	for i, triangle := range m.Triangles {
		if last := max(triangle[0], triangle[1], triangle[2]); int(last) >= len(m.Vertices) {
			return fmt.Errorf("triangle %d needs %d vertices, but the mesh has %d; export it again", i+1, last+1, len(m.Vertices))
		}
	}
	return nil
}

var spaceNote = regexp.MustCompile(`\bSPACE=(LPS|RAS)`)

// noteSpace looks in a comment for the note that 3D Slicer leaves.
func (m *Mesh) noteSpace(comment []byte) {
	if match := spaceNote.FindSubmatch(comment); match != nil {
		m.Space = string(match[1])
	}
}

func (m *Mesh) addVertex(coordinates []float64) error {
	if len(m.Vertices) == maxVertices {
		return overLimit("vertices", maxVertices)
	}
	m.Vertices = append(m.Vertices, r3.Vec{X: coordinates[0], Y: coordinates[1], Z: coordinates[2]})
	return nil
}

// addTriangle takes indices as float64, in which every format's numbers are read.
func (m *Mesh) addTriangle(a, b, c float64) error {
	for _, index := range [3]float64{a, b, c} {
		if index < 0 || index >= maxVertices || index != math.Trunc(index) {
			return fmt.Errorf("a face refers to vertex index %g, which does not exist; export the mesh again", index)
		}
	}
	if len(m.Triangles) == maxTriangles {
		return overLimit("triangles", maxTriangles)
	}
	m.Triangles = append(m.Triangles, [3]int32{int32(a), int32(b), int32(c)})
	return nil
}

// addPolygon adds a fan of triangles about the first corner.
func (m *Mesh) addPolygon(corners []float64) error {
	for i := 2; i < len(corners); i++ {
		if err := m.addTriangle(corners[0], corners[i-1], corners[i]); err != nil {
			return err
		}
	}
	return nil
}

func overLimit(what string, limit int) error {
	return fmt.Errorf("the mesh has or claims more than %d %s, the limit; decimate it", limit, what)
}

// addStrip adds a triangle strip, turning every other triangle so that all face one way.
func (m *Mesh) addStrip(corners []float64) error {
	for i := 2; i < len(corners); i++ {
		a, b := corners[i-2], corners[i-1]
		if i%2 == 1 {
			a, b = b, a
		}
		if err := m.addTriangle(a, b, corners[i]); err != nil {
			return err
		}
	}
	return nil
}
