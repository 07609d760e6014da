package frames

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/liesql/liesql/ingest/internal/mesh"
	"github.com/liesql/liesql/ingest/internal/surface"
	"github.com/liesql/liesql/ingest/internal/volume"
)

// A Bone is one bone's surface as read, in its file's units. It takes a few megabytes.
type Bone struct {
	surface *surface.Surface
	dropped float64
}

// BoneFromMesh takes a mesh, which may be open or a point cloud.
func BoneFromMesh(m *mesh.Mesh) (*Bone, error) {
	s, err := surface.FromMesh(m.Vertices, m.Triangles)
	if err != nil {
		return nil, fmt.Errorf("the mesh is unusable: %w", err)
	}
	return &Bone{surface: s}, nil
}

// BoneFromVolume takes the largest piece of the voxels that have one of the labels, with its
// cavities filled. At least one of the labels must occur. No labels means every label.
func BoneFromVolume(v *volume.Volume, labels []int) (*Bone, error) {
	var runs []surface.Run
	for _, r := range v.Runs {
		if len(labels) == 0 || slices.Contains(labels, int(r.Label)) {
			runs = append(runs, surface.Run{Start: r.X, End: r.X + r.Length, J: r.Y, K: r.Z})
		}
	}
	if len(runs) == 0 {
		return nil, absentLabels(v, labels)
	}
	s, dropped, err := surface.FromVoxels(runs, surface.Grid{Origin: v.Affine.Origin, Steps: v.Affine.Axes})
	if err != nil {
		return nil, fmt.Errorf("the labelled region is unusable: %w", err)
	}
	return &Bone{s, dropped}, nil
}

func absentLabels(v *volume.Volume, wanted []int) error {
	if len(v.Runs) == 0 {
		return errors.New("the volume holds no labels: every voxel is 0")
	}
	present := map[int]bool{}
	for _, r := range v.Runs {
		present[int(r.Label)] = true
	}
	return fmt.Errorf("no voxel has label %s; the volume's labels are %s",
		listLabels(wanted, " or "), listLabels(slices.Sorted(maps.Keys(present)), ", "))
}

func listLabels(labels []int, separator string) string {
	const shown = 20
	var words []string
	for _, label := range labels[:min(len(labels), shown)] {
		words = append(words, strconv.Itoa(label))
	}
	if len(labels) > shown {
		words = append(words, "…")
	}
	return strings.Join(words, separator)
}
