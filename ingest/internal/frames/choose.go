package frames

import (
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"
	"gonum.org/v1/gonum/stat"

	"github.com/liesql/liesql/ingest/internal/surface"
)

// A Descriptor is what ChooseTemplate needs to know of a knee. The zero value is unfit.
type Descriptor struct {
	standing standing
	traits   [traitCount]float32
	digest   uint64 // of the surfaces, to break ties
}

// A standing ranks knees before their traits are looked at.
type standing uint8

const (
	unfit    standing = iota
	mirrored          // looks like the other side
	doubtful          // is bent, incomplete or of unclear side, or has a warning
	sound
)

const (
	traitWidth = iota
	traitFlexion
	traitRoundness
	traitLaterality
	traitSlide     // of the femur on the tibia, sideways
	traitGap       // of the narrower compartment
	traitRoughness // rises with osteophytes and with noise
	traitCount
)

// ideals give the quantile of the cohort that a template should have: typical in most traits,
// and on the healthy side in the rest. Width weighs most, as it sets the millimetre of every pose.
var ideals = [traitCount]struct{ quantile, weight float64 }{
	traitWidth:      {0.5, 6},
	traitFlexion:    {0.5, 1},
	traitRoundness:  {0.5, 1},
	traitLaterality: {0.5, 1},
	traitSlide:      {0.5, 1},
	traitGap:        {0.8, 2},
	traitRoughness:  {0.2, 2},
}

func describe(k *Knee) Descriptor {
	j, a, fault := k.vet()
	if fault != "" {
		return Descriptor{}
	}
	digest := sha256.Sum256(k.bones[tibia].append(k.bones[femur].append(nil)))
	d := Descriptor{standing: sound, digest: binary.LittleEndian.Uint64(digest[:])}

	plateau, laterality := a.frames[tibia], j.laterality(a)
	compartment := func(side float64) float64 {
		return j.closest(tibia, func(p r3.Vec) bool { return side*plateau.toLocal(p).X > a.width/2 })
	}
	fitted := [2][]surface.Sample{j.within(femur, fittedReach), j.within(tibia, fittedReach)}
	coverage := min(areaOf(fitted[femur]), areaOf(fitted[tibia])) / (a.width * a.width)
	for trait, value := range [traitCount]float64{
		traitWidth:      a.width,
		traitFlexion:    a.flexion,
		traitRoundness:  a.roundness,
		traitLaterality: laterality,
		traitSlide:      plateau.toLocal(a.frames[femur].origin).X / a.width,
		traitGap:        min(compartment(-1), compartment(1)),
		traitRoughness:  j.bones[femur].roughness(fitted[femur]) + j.bones[tibia].roughness(fitted[tibia]),
	} {
		d.traits[trait] = float32(value)
	}
	gapWarning, _ := j.gapWarning()
	switch {
	case j.looksLeft(a):
		d.standing = mirrored
	case laterality < 0.1 || !a.isStraight() || a.roundness < 1.25 || coverage < 13 || gapWarning != "" || k.pieceWarnings() != nil:
		d.standing = doubtful
	}
	return d
}

// roughness is how far normals stray from those of their neighbours.
func (t target) roughness(part []surface.Sample) float64 {
	var sum float64
	var near []surface.Neighbour
	for _, s := range part {
		near = t.tree.Within(near[:0], s.At, 2*spacing)
		var mean r3.Vec
		for _, n := range near {
			mean = r3.Add(mean, t.samples[n.Index].Normal)
		}
		sum += 1 - r3.Norm(mean)/float64(len(near))
	}
	return sum / float64(len(part))
}

// ChooseTemplate gives the index of a typical, healthy-looking knee, whatever the order of the
// descriptors. It reports false if no knee is fit to be a template.
func ChooseTemplate(descriptors []Descriptor) (index int, ok bool) {
	candidates := bestStanding(descriptors)
	if len(candidates) == 0 {
		return 0, false
	}
	oddness := make([]float64, len(descriptors))
	values := make([]float64, len(candidates))
	for trait, ideal := range ideals {
		for n, i := range candidates {
			values[n] = float64(descriptors[i].traits[trait])
		}
		slices.Sort(values)
		quantile := func(p float64) float64 { return stat.Quantile(p, stat.Empirical, values, nil) }
		wanted, spread := quantile(ideal.quantile), quantile(0.85)-quantile(0.15)
		if spread == 0 {
			continue
		}
		for _, i := range candidates {
			oddness[i] += ideal.weight * math.Pow((float64(descriptors[i].traits[trait])-wanted)/spread, 2)
		}
	}
	return slices.MinFunc(candidates, func(a, b int) int {
		return cmp.Or(cmp.Compare(oddness[a], oddness[b]), cmp.Compare(descriptors[a].digest, descriptors[b].digest))
	}), true
}

// bestStanding lists the knees of the best standing that occurs, leaving out the unfit.
func bestStanding(descriptors []Descriptor) []int {
	var byStanding [sound + 1][]int
	for i, d := range descriptors {
		byStanding[d.standing] = append(byStanding[d.standing], i)
	}
	// Where nearly all look mirrored the files are, and the few exceptions are the ones to distrust.
	if len(byStanding[mirrored]) < 10*(len(byStanding[sound])+len(byStanding[doubtful])) {
		for _, s := range [2]standing{sound, doubtful} {
			if len(byStanding[s]) > 0 {
				return byStanding[s]
			}
		}
	}
	return byStanding[mirrored]
}
