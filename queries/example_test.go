package queries_test

import (
	"context"
	"fmt"
	"log"

	"github.com/liesql/liesql/queries"
	"github.com/liesql/liesql/schema"
)

// A query can be pointed at any table of poses.
func Example() {
	db, err := schema.OpenExisting(context.Background(), ":memory:")
	if err != nil {
		log.Fatal(err)
	}
	defer db.Close()
	if _, err := db.Exec(`CREATE TABLE lift AS
		SELECT value AS second, se3(0, 0, 2 * value, 0, 0, 0, 1) AS pose FROM json_each('[0, 1, 3]')`); err != nil {
		log.Fatal(err)
	}

	trend, err := queries.Get("trend")
	if err != nil {
		log.Fatal(err)
	}
	statement, err := trend.SQL(map[string]string{"table": "lift", "t": "second"})
	if err != nil {
		log.Fatal(err)
	}
	var height float64
	if err := db.QueryRow("SELECT distance FROM (" + statement + ") WHERE second = 3").Scan(&height); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.1f\n", height)
	// Output: 6.0
}
