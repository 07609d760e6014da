package regress_test

import (
	"fmt"
	"log"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/liesql/liesql/lie"
	"github.com/liesql/liesql/regress"
)

func ExampleGeodesic() {
	var sample regress.Sample[lie.SE3]
	for grade, height := range []float64{40.1, 39.4, 39.1, 38.4, 38.0} { // Synthetic.
		pose := lie.NewSE3(lie.IdentitySO3(), r3.Vec{Z: height})
		if err := sample.Add(pose, float64(grade), 1); err != nil {
			log.Fatal(err)
		}
	}
	fit, err := regress.Geodesic(&sample, regress.FitOptions{})
	if err != nil || !fit.Converged {
		log.Fatal(err, fit.Warning)
	}
	fmt.Printf("%.2f mm a grade, from %.2f mm; r2 = %.3f\n", fit.Velocity[5], fit.Start.Translation().Z, fit.R2)
	// Output: -0.52 mm a grade, from 40.04 mm; r2 = 0.987
}
