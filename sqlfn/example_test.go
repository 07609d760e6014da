package sqlfn_test

import (
	"database/sql"
	"fmt"
	"log"

	"github.com/liesql/liesql/lie"
	"github.com/liesql/liesql/regress"
	"github.com/liesql/liesql/sqlfn"
)

func ExampleRegister() {
	if err := sqlfn.Register(); err != nil {
		log.Fatal(err)
	}
	db, err := sql.Open("sqlite", ":memory:")
	if err != nil {
		log.Fatal(err)
	}
	var fit regress.Fit[lie.SE3]
	err = db.QueryRow("SELECT biinv_geodesic_fit(column1, column2) FROM (VALUES (?, 0), (?, 4))",
		lie.ExpSE3(lie.Twist{5: 40}), lie.ExpSE3(lie.Twist{5: 38})).Scan(&fit)
	fmt.Printf("%.1f %v\n", fit.Velocity[5], err)
	// Output: -0.5 <nil>
}
