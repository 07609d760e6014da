package catalog

import (
	"database/sql/driver"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/liesql/liesql/lie"
)

// operations returns the functions that every group has. a and b are SQL for two elements, and twist for a twist.
func operations[G lie.Member[G], P member[G]](a, b, twist string, exp func(call) G) []Function {
	var g G
	name, pair := g.GroupName(), a+", "+b
	shown := func(call string) string { return "SELECT lie_json(" + name + call + ")" }
	return []Function{
		scalar(name+"_compose", "a, b, …", "The product a·b·…, which applies the last element first.", shown("_compose("+pair+")"),
			func(c call) driver.Value {
				product := element[G, P](c, 0)
				for i := 1; i < len(c.args); i++ {
					product = product.Compose(sibling[G, P](c, i, product))
				}
				return blob(product)
			}),
		scalar(name+"_inverse", "g", "The inverse of g.", shown("_inverse("+a+")"),
			func(c call) driver.Value { return blob(element[G, P](c, 0).Inverse()) }),
		scalar(name+"_between", "a, b", "a⁻¹·b, which is b as seen from a.", shown("_between("+pair+")"),
			func(c call) driver.Value {
				a := element[G, P](c, 0)
				return blob(a.Between(sibling[G, P](c, 1, a)))
			}),
		scalar(name+"_interpolate", "a, b, s", "The point at s on the geodesic that passes a at 0 and b at 1.", shown("_interpolate("+pair+", 0.5)"),
			func(c call) driver.Value {
				a := element[G, P](c, 0)
				return blob(must(lie.Interpolate(a, sibling[G, P](c, 1, a), c.number(2))))
			}),
		scalar(name+"_log", "g", "The principal logarithm of g, as a twist.", "SELECT "+name+"_log("+b+")",
			func(c call) driver.Value {
				g := element[G, P](c, 0)
				twist := make([]float64, g.Group().Dim())
				c.check(0, g.Group().Log(twist, g))
				return twistText(g, twist...)
			}),
		scalar(name+"_exp", "twist", "The exponential of a twist.", shown("_exp('"+twist+"')"),
			func(c call) driver.Value { return blob(exp(c)) }),
	}
}

const (
	shift       = "se3(1, 2, 3, 0, 0, 0, 1)"
	quarterTurn = "se3_from_rotvec(1, 0, 0, 0, 0, pi() / 2)"
)

func (c call) motion(i int) lie.SE3 { return element[lie.SE3](c, i) }

func (c call) quaternion(first int) lie.SO3 {
	return must(lie.NewSO3(c.number(first), c.number(first+1), c.number(first+2), c.number(first+3)))
}

func motionFunctions() []Function {
	return slices.Concat(motionConstructors(),
		operations[lie.SE3](shift, quarterTurn, "[0, 0, 0.5, 1, 0, 0]", func(c call) lie.SE3 { return lie.ExpSE3(lie.Twist(c.flat(0, 6))) }),
		motionAccessors())
}

func motionConstructors() []Function {
	return []Function{
		scalar("se3", "x, y, z, qx, qy, qz, qw", "The rigid motion that rotates by a unit quaternion, then translates.",
			"SELECT lie_json("+shift+")",
			func(c call) driver.Value { return blob(lie.NewSE3(c.quaternion(3), c.vector(0))) }),
		scalar("se3_from_matrix", "matrix", "The motion of a 4×4 or 3×4 JSON matrix, nested or flat by rows.",
			"SELECT lie_json(se3_from_matrix('[[0,-1,0,5], [1,0,0,0], [0,0,1,0]]'))",
			func(c call) driver.Value {
				m, entries := [4][4]float64{3: {3: 1}}, c.matrix(0, 4, 4, 3)
				for k, entry := range entries {
					m[k/4][k%4] = entry
				}
				g, err := lie.SE3FromMatrix(m)
				c.check(0, err)
				return blob(g)
			}),
		scalar("se3_from_rotvec", "x, y, z, rx, ry, rz", "The motion that rotates about a vector by its length in radians, then translates.",
			"SELECT lie_json("+quarterTurn+")",
			func(c call) driver.Value { return blob(lie.NewSE3(lie.ExpSO3(c.vector(3)), c.vector(0))) }),
		scalar("se3_from_euler", "x, y, z, seq, a, b, c", "The motion of three Euler angles in radians. As in SciPy, 'ZXY' is intrinsic and 'zxy' extrinsic.",
			"SELECT lie_json(se3_from_euler(0, 0, 0, 'ZXY', radians(90), 0, 0))",
			func(c call) driver.Value {
				rotation, err := lie.SO3FromEuler(c.text(3), c.number(4), c.number(5), c.number(6))
				c.check(3, err)
				return blob(lie.NewSE3(rotation, c.vector(0)))
			}),
		scalar("se3_identity", "", "The motion that moves nothing.", "SELECT lie_json(se3_identity())",
			func(call) driver.Value { return blob(lie.IdentitySE3()) }),
	}
}

func motionAccessors() []Function {
	accessor := func(name, help string, read func(lie.SE3) driver.Value) Function {
		return scalar(name, "g", help, "SELECT "+name+"("+quarterTurn+")", func(c call) driver.Value { return read(c.motion(0)) })
	}
	return []Function{
		accessor("se3_matrix", "The 4×4 matrix, as JSON rows.", func(g lie.SE3) driver.Value {
			m := g.Matrix()
			return rowsText(m[0][:], m[1][:], m[2][:], m[3][:])
		}),
		accessor("se3_translation", "The translation [x, y, z].", func(g lie.SE3) driver.Value { return vectorText(g.Translation()) }),
		accessor("se3_quaternion", "The quaternion [qx, qy, qz, qw], with qw ≥ 0.", func(g lie.SE3) driver.Value {
			return twistText(nil, g.Rotation().AppendCoordinates(nil)...)
		}),
		scalar("se3_euler", "g, seq", "The three Euler angles of a sequence, in radians. At gimbal lock the third is 0.",
			"SELECT se3_euler("+quarterTurn+", 'ZXY')",
			func(c call) driver.Value {
				angles, err := c.motion(0).Rotation().Euler(c.text(1))
				c.check(1, err)
				return twistText(nil, angles[:]...)
			}),
		accessor("se3_screw", "The motion as a screw: its unit axis, the axis's point nearest the origin, its angle and its slide.",
			func(g lie.SE3) driver.Value {
				s := g.Screw()
				return `{"axis":` + vectorText(s.Axis) + `,"point":` + vectorText(s.Point) +
					`,"angle":` + numberText(s.Angle) + `,"slide":` + numberText(s.Slide) + "}"
			}),
		scalar("se3_apply", "g, x, y, z", "Where the motion takes a point.", "SELECT se3_apply("+quarterTurn+", 1, 0, 0)",
			func(c call) driver.Value { return vectorText(c.motion(0).Apply(c.vector(1))) }),
		accessor("se3_angle", "The angle of rotation, from 0 to π.", func(g lie.SE3) driver.Value { return g.Angle() }),
		accessor("se3_translation_norm", "The length of the translation.", func(g lie.SE3) driver.Value { return finite(r3.Norm(g.Translation())) }),
	}
}

func otherGroupFunctions() []Function {
	const rotation, stretch = "so3(0, 0, 0.6, 0.8)", "gl('[[4, 0], [0, 1]]')"
	readMatrix := func(c call, construct func([]float64) (lie.GL, error)) lie.GL {
		g, err := construct(c.square(0))
		c.check(0, err)
		return g
	}
	readVector := func(c call) lie.Rn {
		g, err := lie.NewRn(c.flat(0, 0))
		c.check(0, err)
		return g
	}
	return slices.Concat(
		[]Function{
			scalar("so3", "qx, qy, qz, qw", "The rotation of a unit quaternion. Its twists are rotation vectors.", "SELECT lie_json("+rotation+")",
				func(c call) driver.Value { return blob(c.quaternion(0)) }),
			scalar("so3_from_matrix", "matrix", "The rotation of a 3×3 JSON matrix, nested or flat by rows.",
				"SELECT lie_json(so3_from_matrix('[[0,-1,0], [1,0,0], [0,0,1]]'))",
				func(c call) driver.Value {
					m := c.matrix(0, 3, 3)
					g, err := lie.SO3FromMatrix([3][3]float64{[3]float64(m), [3]float64(m[3:]), [3]float64(m[6:])})
					c.check(0, err)
					return blob(g)
				}),
			scalar("se3_rotation", "g", "The rotation of a rigid motion, as an so3 element.", "SELECT lie_json(se3_rotation("+quarterTurn+"))",
				func(c call) driver.Value { return blob(c.motion(0).Rotation()) }),
		},
		operations[lie.SO3]("so3(1, 0, 0, 0)", rotation, "[0, 0, 0.5]", func(c call) lie.SO3 {
			w := c.flat(0, 3)
			return lie.ExpSO3(r3.Vec{X: w[0], Y: w[1], Z: w[2]})
		}),
		[]Function{scalar("gl", "matrix", "A square JSON matrix of positive determinant, as an element of GL⁺(n). Its twists are matrices.",
			"SELECT lie_json("+stretch+")", func(c call) driver.Value { return blob(readMatrix(c, lie.NewGL)) })},
		operations[lie.GL]("gl('[[1, 2], [0, 1]]')", stretch, "[[0, 3], [0, 0]]", func(c call) lie.GL { return readMatrix(c, lie.ExpGL) }),
		[]Function{scalar("rn", "vector", "A JSON array of numbers, as an element of Rⁿ under addition. It is its own twist.",
			"SELECT lie_json(rn(json_array(1, 2)))", func(c call) driver.Value { return blob(readVector(c)) })},
		operations[lie.Rn]("rn('[1, 2]')", "rn('[5, 0]')", "[1, 2]", readVector),
	)
}
