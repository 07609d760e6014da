package ingest_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/liesql/liesql/ingest"
	"github.com/liesql/liesql/lie"
	"github.com/liesql/liesql/schema"
)

func ExamplePoses() {
	ctx := context.Background()
	dir, err := os.MkdirTemp("", "liesql")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)
	file := filepath.Join(dir, "drone.csv")
	if err := os.WriteFile(file, []byte("time;x;y;z;yaw;pitch;roll\n0,5;1;2;3;90;0;0\n"), 0o644); err != nil {
		log.Fatal(err)
	}
	db, err := schema.Open(ctx, filepath.Join(dir, "flight.db"))
	if err != nil {
		log.Fatal(err)
	}
	defer db.Close()

	_, err = ingest.Poses(ctx, db, []string{file}, ingest.Destination{Table: "drone"}, ingest.PoseOptions{Euler: "ZYX", Degrees: true})
	if err != nil {
		log.Fatal(err)
	}
	var t float64
	var pose lie.SE3
	if err := db.QueryRow("SELECT t, pose FROM drone").Scan(&t, &pose); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("t = %v: at %v, turned by %.4f\n", t, pose.Translation(), pose.Angle())
	// Output: t = 0.5: at {1 2 3}, turned by 1.5708
}
