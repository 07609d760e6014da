package report

import (
	"math"
	"strconv"
)

// A scene is what viewer.js draws: the template's bones, and the femur's pose at each step of the slider.
type scene struct {
	Femur     mesh     `json:"femur"`
	Tibia     mesh     `json:"tibia"`
	Paths     []path   `json:"paths"`
	Labels    []string `json:"labels"`
	Distances []string `json:"distances"`
	Synthetic bool     `json:"synthetic"`
	Covariate string   `json:"-"`
}

type mesh struct {
	Vertices  [][3]float64 `json:"vertices"`
	Triangles [][3]int     `json:"triangles"`
}

type path struct {
	Factor   int             `json:"factor"` // of exaggeration
	Matrices [][3][4]float64 `json:"matrices"`
}

// LastStep is the slider's greatest value.
func (s *scene) LastStep() int { return len(s.Labels) - 1 }

// readScene returns nil for a database that has no template.
func (r *reader) readScene() *scene {
	s := r.study
	if !s.hasTemplate {
		return nil
	}
	built := &scene{Synthetic: s.synthetic > 0, Covariate: s.covariate()}
	bones := map[string]mesh{}
	var bone string
	var surface mesh
	r.read("motion", "template_bones", nil, []any{&bone, jsonField{&surface}}, func() {
		for i := range surface.Vertices {
			round(surface.Vertices[i][:], 100)
		}
		bones[bone], surface = surface, mesh{}
	})
	built.Femur, built.Tibia = bones["femur"], bones["tibia"]
	if len(built.Femur.Triangles) == 0 || len(built.Tibia.Triangles) == 0 {
		return nil
	}

	steps := 40
	if s.graded {
		steps = int(10 * (s.t1 - s.t0))
	}
	for _, factor := range []int{1, 2, 5, 10} {
		current := path{Factor: factor}
		section := ""
		if factor == 1 {
			section = "motion"
		}
		var t, distance float64
		var matrix [3][4]float64 // decoding drops the last row
		own := params{"steps": strconv.Itoa(steps), "exaggeration": strconv.Itoa(factor)}
		r.read(section, "trend_path", own, []any{&t, &distance, jsonField{&matrix}}, func() {
			for i := range matrix {
				round(matrix[i][:], 1e5)
			}
			current.Matrices = append(current.Matrices, matrix)
			if factor == 1 {
				built.Labels, built.Distances = append(built.Labels, s.at(t)), append(built.Distances, fixed(distance, 2))
			}
		})
		built.Paths = append(built.Paths, current)
	}
	return built
}

// round drops digits that a screen cannot show, to keep the page small.
func round(numbers []float64, parts float64) {
	for i, x := range numbers {
		numbers[i] = math.Round(x*parts) / parts
	}
}

func (s *study) sceneSection() *section {
	if s.scene == nil {
		return nil
	}
	return &section{
		ID: "motion", Title: "The fitted motion in 3-D", Scene: s.scene,
		Legend: []string{"The template’s femur moves along the fitted geodesic while its tibia stays still. Drag to turn them. " +
			"The orange line is the femur’s outline at " + s.at(s.t0) + ". L, A and S point lateral, anterior and superior. " +
			"The bones keep the template’s shape, and an exaggerated motion can push one into the other."},
	}
}
