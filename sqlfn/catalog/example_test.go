package catalog_test

import (
	"database/sql/driver"
	"fmt"

	"github.com/liesql/liesql/sqlfn/catalog"
)

// Another SQLite driver would register each function in this way.
func ExampleFunctions() {
	for _, function := range catalog.Functions() {
		if function.Name == "kernel_weight" {
			fmt.Println(function.Scalar([]driver.Value{"cauchy", 2.0, int64(1)}))
		}
	}
	// Output: 0.2 <nil>
}
