package ingest_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/liesql/liesql/ingest"
	"github.com/liesql/liesql/internal/synthetic"
	"github.com/liesql/liesql/schema"
)

func ExampleKnees() {
	ctx := context.Background()
	dir, err := os.MkdirTemp("", "knees")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)
	// Three synthetic knees stand in for your own cohort.csv and its meshes.
	if _, err := synthetic.Write(ctx, dir, synthetic.Options{Knees: 3}); err != nil {
		log.Fatal(err)
	}

	db, err := schema.Open(ctx, filepath.Join(dir, "study.db"))
	if err != nil {
		log.Fatal(err)
	}
	defer db.Close()
	summary, err := ingest.Knees(ctx, db, filepath.Join(dir, "cohort.csv"), ingest.KneeOptions{})
	if err != nil {
		log.Fatal(err, summary.Failures)
	}

	var grades string
	if err := db.QueryRow("SELECT group_concat(kl ORDER BY kl) FROM knees WHERE pose IS NOT NULL").Scan(&grades); err != nil {
		log.Fatal(err)
	}
	fmt.Println(summary.Added, "knees, of grades", grades)
	// Output: 3 knees, of grades 0,1,2
}
