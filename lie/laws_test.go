package lie

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r3"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func sameNumbers(t *testing.T, what string, got, want []float64, tolerance float64) {
	t.Helper()
	if len(got) != len(want) || floats.HasNaN(got) || !(floats.Distance(got, want, math.Inf(1)) <= tolerance) {
		t.Errorf("%s:\n got %v\nwant %v", what, got, want)
	}
}

// entries is free of the quaternion's sign, which flips at a half turn.
func entries(g Element) []float64 {
	switch g := g.(type) {
	case SO3:
		return entries(NewSE3(g, r3.Vec{}))
	case SE3:
		m := g.Matrix()
		return slices.Concat(m[0][:], m[1][:], m[2][:], m[3][:])
	}
	return g.AppendCoordinates(nil)
}

func sameElement(t *testing.T, what string, got, want Element, tolerance float64) {
	t.Helper()
	sameNumbers(t, what, entries(got), entries(want), tolerance*max(1, floats.Norm(entries(want), math.Inf(1))))
}

func normal(random *rand.Rand, n int, sd float64) []float64 {
	x := make([]float64, n)
	for k := range x {
		x[k] = sd * random.NormFloat64()
	}
	return x
}

func times(factor float64, x []float64) []float64 {
	return floats.ScaleTo(make([]float64, len(x)), factor, x)
}

// turningTwists has angles at zero, near a half turn, and on both sides of each switch between a series and a closed form.
func turningTwists(random *rand.Rand, dim int) [][]float64 {
	var twists [][]float64
	for _, angle := range []float64{0, 1e-200, 1e-9, 1e-5, 0.01, 0.49, 0.51, 0.78, 0.8, 0.99, 1.01, 2, 3, math.Pi - 1e-6} {
		twist := normal(random, dim, 2)
		floats.Scale(angle/floats.Norm(twist[:3], 2), twist[:3])
		twists = append(twists, twist)
	}
	return twists
}

func plainTwists(random *rand.Rand, dim int, largest float64) [][]float64 {
	return [][]float64{
		make([]float64, dim), normal(random, dim, 1e-8), normal(random, dim, 1e-3),
		normal(random, dim, largest/3), normal(random, dim, largest), normal(random, dim, largest),
	}
}

func TestGroupLaws(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	t.Run("se3", func(t *testing.T) { groupLaws(t, SE3{}.Group(), turningTwists(random, 6), 1e-14) })
	t.Run("so3", func(t *testing.T) { groupLaws(t, SO3{}.Group(), turningTwists(random, 3), 1e-14) })
	t.Run("rn", func(t *testing.T) { groupLaws(t, Group[Rn](rnGroup(4)), plainTwists(random, 4, 3), 1e-14) })
	for _, n := range []int{1, 2, 3, maxGLSize} {
		t.Run("gl", func(t *testing.T) { groupLaws(t, Group[GL](glGroup(n)), plainTwists(random, n*n, 0.5), 1e-12) })
	}
}

func groupLaws[G Member[G]](t *testing.T, group Group[G], twists [][]float64, tolerance float64) {
	dim := group.Dim()
	identity := group.Exp(make([]float64, dim))
	log := func(g G) []float64 {
		twist := make([]float64, dim)
		if err := group.Log(twist, g); err != nil {
			t.Fatal(err)
		}
		return twist
	}
	// derivative differences a path of twists to fourth order.
	derivative := func(path func(h float64) []float64) []float64 {
		const h = 1e-3
		sum := make([]float64, dim)
		for step, factor := range map[float64]float64{h: 8, -h: -8, 2 * h: -1, -2 * h: 1} {
			floats.AddScaled(sum, factor/(12*h), path(step))
		}
		return sum
	}
	for i, x := range twists {
		y, z := twists[(i+3)%len(twists)], twists[len(twists)-1]
		a, b, c := group.Exp(x), group.Exp(y), group.Exp(z)
		sameElement(t, "identity", a.Compose(identity), identity.Compose(a), tolerance)
		sameElement(t, "associativity", a.Compose(b).Compose(c), a.Compose(b.Compose(c)), tolerance)
		sameElement(t, "inverse", a.Compose(a.Inverse()), identity, tolerance)
		sameElement(t, "between", a.Compose(a.Between(b)), b, tolerance)
		sameNumbers(t, "log of exp", log(a), x, tolerance)
		sameElement(t, "exp along a line", group.Exp(times(0.3, x)).Compose(group.Exp(times(0.7, x))), a, tolerance)
		sameElement(t, "interpolation", must(Interpolate(b, b.Compose(a), -1.5)), b.Compose(group.Exp(times(-1.5, x))), 10*tolerance)

		residual := make([]float64, dim)
		turn := must(group.Residuals(residual, []G{c, b}, []uint16{1}, []G{b.Compose(a)}))
		sameNumbers(t, "residual and turn", append(residual, turn), append(slices.Clone(x), group.Turn(x)), 10*tolerance)

		got := make([]float64, dim)
		group.Bracket(got, x, y)
		sameNumbers(t, "bracket", got, derivative(func(h float64) []float64 {
			step := group.Exp(times(h, x))
			return times(10, log(step.Compose(group.Exp(times(0.1, y))).Compose(step.Inverse())))
		}), 1e-8)

		for _, s := range []float64{1, -0.4, 0.9 * min(2, group.SingularTurn()/math.Pi)} {
			group.Jacobian(got, s, x, z)
			sameNumbers(t, "Jacobian", got, derivative(func(h float64) []float64 {
				return log(group.Exp(times(s, x)).Between(group.Exp(floats.AddScaledTo(make([]float64, dim), times(s, x), h, z))))
			}), 1e-8)
			back := slices.Clone(z)
			group.AddInverseJacobians(back, x, []float64{s, s}, []float64{0.5, 1.5}, slices.Concat(got, got))
			sameNumbers(t, "inverse Jacobian", back, times(3, z), 100*tolerance)
		}

		sameNumbers(t, "BLOB", must(Decode(must(a.AppendBinary(nil)))).AppendCoordinates(nil), a.AppendCoordinates(nil), 0)
		sameNumbers(t, "JSON", must(ParseJSON(a.String())).AppendCoordinates(nil), a.AppendCoordinates(nil), 0)
	}
}
