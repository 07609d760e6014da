package lie

import (
	"fmt"
	"math"
	"strings"
)

// SO3FromEuler returns the rotation by three angles, in radians, about the axes of a
// sequence. As in SciPy, capitals ("ZXY") are intrinsic: each axis has turned with the
// rotations before it. Small letters ("zxy") are extrinsic: the axes stay fixed.
func SO3FromEuler(sequence string, a, b, c float64) (SO3, error) {
	axes, intrinsic, err := parseSequence(sequence)
	if err != nil {
		return SO3{}, err
	}
	g := IdentitySO3()
	for i, angle := range [...]float64{a, b, c} {
		if !isFinite(angle) {
			return SO3{}, fmt.Errorf("the angle %g is not finite", angle)
		}
		var turn [3]float64
		turn[axes[i]] = angle
		if intrinsic {
			g = g.Compose(ExpSO3(vec(turn[:])))
		} else {
			g = ExpSO3(vec(turn[:])).Compose(g)
		}
	}
	return g, nil
}

// Euler is the inverse of SO3FromEuler. The outer angles lie in [−π, π]. The middle one lies
// in [−π/2, π/2], or in [0, π] when the outer axes are the same. At gimbal lock the
// third angle is zero.
//
// The method is that of Bernardes and Viollet (PLoS ONE, 2022).
func (g SO3) Euler(sequence string) ([3]float64, error) {
	axes, intrinsic, err := parseSequence(sequence)
	if err != nil {
		return [3]float64{}, err
	}
	// An intrinsic sequence is the extrinsic one backwards.
	i, j := axes[0], axes[1]
	if intrinsic {
		i = axes[2]
	}
	k, parity := 3-i-j, 1.0
	if (i+1)%3 != j {
		parity = -1
	}
	q := [3]float64{g.v.X, g.v.Y, g.v.Z}
	a, b, c, d := g.w, q[i], q[j], parity*q[k]
	threeAxes := axes[0] != axes[2]
	if threeAxes {
		// A quarter turn about the middle axis lays the last axis on the first.
		a, b, c, d = a-c, b+d, c+a, d-b
	}
	middle := 2 * math.Atan2(math.Hypot(c, d), math.Hypot(a, b))
	halfSum, halfDifference := math.Atan2(b, a), math.Atan2(d, c)

	// At gimbal lock one of the two is noise; choose it to zero the caller's third angle.
	const lock = 1e-12
	zeroing := -1.0
	if intrinsic {
		zeroing = 1
	}
	if middle < lock {
		halfDifference = zeroing * halfSum
	} else if middle > math.Pi-lock {
		halfSum = zeroing * halfDifference
	}
	first, last := halfSum-halfDifference, halfSum+halfDifference
	if threeAxes {
		middle, last = middle-math.Pi/2, parity*last
	}
	if intrinsic {
		first, last = last, first
	}
	return [3]float64{math.Remainder(first, 2*math.Pi), middle, math.Remainder(last, 2*math.Pi)}, nil
}

func parseSequence(sequence string) (axes [3]int, intrinsic bool, err error) {
	letters := "xyz"
	if intrinsic = sequence == strings.ToUpper(sequence); intrinsic {
		letters = "XYZ"
	}
	valid := len(sequence) == len(axes)
	for i := 0; valid && i < len(axes); i++ {
		axes[i] = strings.IndexByte(letters, sequence[i])
		valid = axes[i] >= 0 && (i == 0 || axes[i] != axes[i-1])
	}
	if !valid {
		err = fmt.Errorf("%q is not an Euler sequence: give three axes, none twice in a row, such as ZXY (intrinsic) or zxy (extrinsic)", sequence)
	}
	return axes, intrinsic, err
}
