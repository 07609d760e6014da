package ingest

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/liesql/liesql/ingest/internal/binfile"
	"github.com/liesql/liesql/ingest/internal/clinical"
	"github.com/liesql/liesql/ingest/internal/frames"
	"github.com/liesql/liesql/ingest/internal/mesh"
	"github.com/liesql/liesql/ingest/internal/volume"
)

var (
	defaultLabels   = [2][]int{{1}, {3}}
	millimetresUnit = map[string]float64{"um": 1e-3, "mm": 1, "cm": 10, "in": 25.4, "m": 1000}
)

// A recipe says how files become surfaces.
type recipe struct {
	labels [2][]int // as asked for; nil for the default
	unitMM float64
	volume volume.Options
}

func newRecipe(options KneeOptions) (recipe, error) {
	r := recipe{
		unitMM: millimetresUnit[strings.ToLower(cmp.Or(options.Units, "mm"))],
		volume: volume.Options{AllowOutsideData: options.AllowOutsideData},
	}
	if r.unitMM == 0 {
		return r, fmt.Errorf("--units %q: give mm, cm, m, um or in", options.Units)
	}
	for bone, labels := range [2][]int{options.FemurLabels, options.TibiaLabels} {
		if slices.Contains(labels, 0) {
			return r, fmt.Errorf("--%s-label: 0 is the background; `liesql inspect FILE` lists the labels", boneNames[bone])
		}
		r.labels[bone] = slices.Compact(slices.Sorted(slices.Values(labels)))
	}
	return r, nil
}

// A source is where one bone comes from: a row of the sources table.
type source struct {
	path   string // as the user would know it; absolute once stored
	sha256 string
	labels string
	unitMM float64
}

// sources are those of the femur and the tibia.
type sources [2]source

// sameInput reports whether both give the same surfaces, wherever the files lie.
func (s sources) sameInput(other sources) bool {
	for bone := range s {
		s[bone].path = other[bone].path
	}
	return s == other
}

func (s sources) absolute() (sources, error) {
	var err error
	for bone := 0; bone < len(s) && err == nil; bone++ {
		s[bone].path, err = filepath.Abs(s[bone].path)
	}
	return s, err
}

// identify hashes a knee's files, without decoding them.
func (r recipe) identify(files [2]string) (s sources, err error) {
	shared := files[0] == files[1]
	for bone, path := range files {
		s[bone] = source{path: path, unitMM: r.unitMM}
		if shared && bone > 0 {
			s[bone].sha256 = s[0].sha256
		} else if s[bone].sha256, err = r.hash(path); err != nil {
			return s, err
		}
		if !mesh.HasExtension(path) {
			s[bone].labels = joinLabels(r.labelsOf(bone, shared))
		}
	}
	if !shared {
		return s, nil
	}
	if mesh.HasExtension(files[0]) {
		return s, fmt.Errorf("%s: one mesh cannot be both bones; give a femur and a tibia, each in its own file ({bone} in a --pattern)", files[0])
	}
	if shareLabel(s[0].labels, s[1].labels) {
		return s, fmt.Errorf("%s: the femur's labels (%s) and the tibia's (%s) overlap; pass both --femur-label and --tibia-label", files[0], s[0].labels, s[1].labels)
	}
	return s, nil
}

// labelsOf is nil where they depend on what a bone's own volume holds.
func (r recipe) labelsOf(bone int, shared bool) []int {
	if r.labels[bone] == nil && shared {
		return defaultLabels[bone]
	}
	return r.labels[bone]
}

func joinLabels(labels []int) string {
	texts := make([]string, len(labels))
	for i, label := range labels {
		texts[i] = strconv.Itoa(label)
	}
	return strings.Join(texts, ",")
}

// shareLabel compares two results of joinLabels. Two empty ones count as sharing.
func shareLabel(a, b string) bool {
	return slices.ContainsFunc(strings.Split(a, ","), func(label string) bool {
		return slices.Contains(strings.Split(b, ","), label)
	})
}

// hash covers a file, followed by any data files that its header names.
func (r recipe) hash(path string) (string, error) {
	parts := []string{path}
	if !mesh.HasExtension(path) {
		var err error
		if parts, err = volume.Files(path, r.volume); err != nil {
			return "", err
		}
	}
	digest := sha256.New()
	for _, part := range parts {
		err := binfile.With(part, func(file *io.SectionReader) error {
			_, err := io.Copy(digest, file)
			return err
		})
		if err != nil {
			return "", fmt.Errorf("%s: %w", part, binfile.Explain(err))
		}
	}
	return hex.EncodeToString(digest.Sum(nil)), nil
}

// A reading is what a knee's files gave.
type reading struct {
	shape    *frames.Knee
	warnings []string
	hasLabel map[int]bool // whether any voxel has each label that was asked for
}

func (r recipe) read(s sources, side string) (got reading, err error) {
	shared := s[0].path == s[1].path
	got.hasLabel = map[int]bool{}
	var bones [2]*frames.Bone
	var voxels *volume.Volume
	for bone, name := range boneNames {
		path := s[bone].path
		if mesh.HasExtension(path) {
			if bones[bone], err = readMeshBone(path); err != nil {
				return reading{}, err
			}
			continue
		}
		if !shared || voxels == nil {
			if voxels, err = volume.Read(path, r.volume); err != nil {
				return reading{}, err
			}
			got.warnings = slices.Compact(append(got.warnings, voxels.Warnings...))
		}
		labels := r.labelsOf(bone, shared)
		if labels == nil && hasSeveralLabels(voxels) {
			labels = defaultLabels[bone]
		}
		if bones[bone], err = frames.BoneFromVolume(voxels, labels); err != nil {
			return reading{}, fmt.Errorf("%s: no %s: %w; check --%[2]s-label", path, name, err)
		}
		for _, label := range labels {
			got.hasLabel[label] = got.hasLabel[label] || slices.ContainsFunc(voxels.Runs, func(run volume.Run) bool { return int(run.Label) == label })
		}
	}
	got.shape, err = frames.Prepare(bones[0], bones[1], frames.Options{Left: side == clinical.Left, Scale: r.unitMM})
	if err != nil {
		return reading{}, fmt.Errorf("%s: %w", strings.Join(slices.Compact([]string{s[0].path, s[1].path}), " and "), err)
	}
	return got, nil
}

func readMeshBone(path string) (*frames.Bone, error) {
	surface, err := mesh.Read(path)
	if err != nil {
		return nil, err
	}
	bone, err := frames.BoneFromMesh(surface)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return bone, nil
}

func hasSeveralLabels(v *volume.Volume) bool {
	return slices.ContainsFunc(v.Runs, func(run volume.Run) bool { return run.Label != v.Runs[0].Label })
}
