package lie

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"
)

func list(v r3.Vec) []float64 { return []float64{v.X, v.Y, v.Z} }

func TestLogOfAHalfTurn(t *testing.T) {
	w := must(SO3FromMatrix([3][3]float64{{-1, 0, 0}, {0, 0, 1}, {0, 1, 0}})).Log()
	sameNumbers(t, "log", list(r3.Scale(math.Copysign(1, w.Y), w)), []float64{0, math.Pi / math.Sqrt2, math.Pi / math.Sqrt2}, 1e-15)
}

func TestExtremeAnglesRoundTrip(t *testing.T) {
	axis := r3.Unit(r3.Vec{X: 2, Y: -3, Z: 6})
	angles := []float64{1e-9}
	for k := 1; k <= 12; k++ {
		angles = append(angles, math.Pi-math.Pow10(-k))
	}
	for _, angle := range angles {
		twist := Twist{axis.X * angle, axis.Y * angle, axis.Z * angle, 1, -2, 0.5}
		g := ExpSE3(twist)
		for _, log := range []Twist{g.Log(), must(SE3FromMatrix(g.Matrix())).Log()} {
			sameNumbers(t, "rotation", log[:3], twist[:3], 1e-15*angle)
			sameNumbers(t, "translation", log[3:], twist[3:], 4e-15)
		}
		sameNumbers(t, "angle", []float64{g.Angle()}, []float64{angle}, 1e-15*angle)
	}
}

func TestOppositeQuaternionsAreOneRotation(t *testing.T) {
	for _, q := range [][4]float64{{0.5, -0.5, 0.5, 0.5}, {0, 0.6, -0.8, 0}, {0, 0, 0, 1}} {
		a := NewSE3(must(NewSO3(q[0], q[1], q[2], q[3])), r3.Vec{X: 1})
		b := NewSE3(must(NewSO3(-q[0], -q[1], -q[2], -q[3])), r3.Vec{X: 1})
		if a.Log() != b.Log() || string(must(a.AppendBinary(nil))) != string(must(b.AppendBinary(nil))) {
			t.Errorf("%v has the logs %v and %v, or two BLOBs", q, a.Log(), b.Log())
		}
	}
}

func TestQuarterTurnWithATranslation(t *testing.T) {
	g := NewSE3(ExpSO3(r3.Vec{Z: math.Pi / 2}), r3.Vec{X: 1})
	log := g.Log()
	sameNumbers(t, "log", log[:], []float64{0, 0, math.Pi / 2, math.Pi / 4, -math.Pi / 4, 0}, 1e-15)
	sameNumbers(t, "matrix", entries(g), []float64{0, -1, 0, 1, 1, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1}, 1e-15)
}

func TestExpIsTheMatrixExponential(t *testing.T) {
	for _, x := range turningTwists(rand.New(rand.NewPCG(3, 4)), 6) {
		hat := []float64{0, -x[2], x[1], x[3], x[2], 0, -x[0], x[4], -x[1], x[0], 0, x[5], 0, 0, 0, 0}
		sameElement(t, "exp against gonum's", ExpSE3(Twist(x)), must(ExpGL(hat)), 1e-14)
	}
}

func TestRoundedRotationsAreProjectedAndOthersRefused(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for range 200 {
		g := ExpSO3(vec(normal(random, 3, 2)))
		m := g.Matrix()
		for k := range 9 {
			m[k/3][k%3] = math.Round(1000*m[k/3][k%3]) / 1000
		}
		sameElement(t, "three decimals", must(SO3FromMatrix(m)), g, 1e-3)
	}
	for _, m := range [][3][3]float64{
		{{0.21, 0, 0}, {0, 0.21, 0}, {0, 0, 0.21}}, {{-1, 0, 0}, {0, 1, 0}, {0, 0, 1}},
		{{1, 0.1, 0}, {0, 1, 0}, {0, 0, 1}}, {{math.NaN(), 0, 0}, {0, 1, 0}, {0, 0, 1}}, {},
	} {
		if g, err := SO3FromMatrix(m); err == nil {
			t.Errorf("%v was read as %v", m, g)
		}
	}
	for _, w := range []float64{0, 0.9, 2, math.NaN(), math.Inf(1)} {
		if _, err := NewSO3(0, 0, 0, w); err == nil || !strings.Contains(err.Error(), "norm") {
			t.Errorf("a quaternion of norm %g gives %v", w, err)
		}
	}
	if _, err := SE3FromMatrix([4][4]float64{{1}, {1: 1}, {2: 1}, {5, 6, 7, 1}}); err == nil {
		t.Error("a transposed matrix was accepted")
	}
}

func TestEulerAngles(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	for _, upper := range strings.Fields("XYZ XZY YXZ YZX ZXY ZYX XYX XZX YXY YZY ZXZ ZYZ") {
		for _, middle := range []float64{0.4, 1.3, 0, math.Pi / 2, -math.Pi / 2, math.Pi, 1e-7, math.Pi/2 - 1e-7} {
			angles := []float64{6*random.Float64() - 3, middle, 6*random.Float64() - 3}
			intrinsic, extrinsic := IdentitySO3(), IdentitySO3()
			for k, letter := range upper {
				axis := make([]float64, 3)
				axis[letter-'X'] = angles[k]
				intrinsic, extrinsic = intrinsic.Compose(ExpSO3(vec(axis))), ExpSO3(vec(axis)).Compose(extrinsic)
			}
			for sequence, want := range map[string]SO3{upper: intrinsic, strings.ToLower(upper): extrinsic} {
				sameElement(t, sequence, must(SO3FromEuler(sequence, angles[0], angles[1], angles[2])), want, 1e-14)
				back := must(want.Euler(sequence))
				sameElement(t, sequence+" and back", must(SO3FromEuler(sequence, back[0], back[1], back[2])), want, 1e-13)
				if middle == 0.4 || middle == 1.3 {
					sameNumbers(t, sequence+" angles", back[:], angles, 1e-14)
				}
			}
		}
	}
	for _, sequence := range []string{"", "XY", "XXY", "xYz", "ABC", "XYZX"} {
		if _, err := SO3FromEuler(sequence, 0, 0, 0); err == nil {
			t.Errorf("the sequence %q was accepted", sequence)
		}
	}
}

func TestScrew(t *testing.T) {
	there := NewSE3(IdentitySO3(), r3.Vec{X: 3, Y: 4, Z: 9})
	s := there.Compose(ExpSE3(Twist{2: -1, 5: 2})).Compose(there.Inverse()).Screw()
	sameNumbers(t, "screw", append(append(list(s.Axis), list(s.Point)...), s.Angle, s.Slide), []float64{0, 0, -1, 3, 4, 0, 1, -2}, 1e-14)
	if s := ExpSE3(Twist{4: -2}).Screw(); s != (Screw{Axis: r3.Vec{Y: -1}, Slide: 2}) {
		t.Errorf("a translation has the screw %+v", s)
	}
}

func TestMotionsDoNotAllocate(t *testing.T) {
	g, stored := IdentitySE3(), any(must(IdentitySE3().AppendBinary(nil)))
	if allocations := testing.AllocsPerRun(10, func() {
		g = ExpSE3(g.Compose(ExpSE3(Twist{1, 0, 0, 1})).Between(g.Inverse()).Log())
		if g.Scan(stored) != nil {
			t.Fail()
		}
	}); allocations != 0 {
		t.Errorf("%g allocations", allocations)
	}
}
