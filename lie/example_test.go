package lie_test

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/liesql/liesql/lie"
)

func ExampleSE3() {
	tibia := lie.NewSE3(lie.IdentitySO3(), r3.Vec{X: 100})
	femur := lie.NewSE3(lie.ExpSO3(r3.Vec{X: math.Pi / 6}), r3.Vec{X: 100, Z: 40})
	pose := tibia.Between(femur)
	fmt.Printf("%.0f° at %.0f mm\n", pose.Angle()*180/math.Pi, r3.Norm(pose.Translation()))
	// Output: 30° at 40 mm
}
