//go:build linux

package main

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"

	"github.com/liesql/liesql/schema"
)

const scalingName = "scaling"

// probeVariable holds a query for this program to run alone in a new process, whose peak memory is then the query's.
const probeVariable = "LIESQL_SPEED_PROBE"

type usage struct {
	timing
	PeakBytes float64
}

func probe(path, query string) error {
	if err := registerBaselines(); err != nil {
		return err
	}
	db, err := schema.OpenExisting(context.Background(), path)
	if err != nil {
		return err
	}
	defer db.Close()
	t, err := timeOnce(counting(db, 1, query))
	if err != nil {
		return err
	}
	return json.NewEncoder(os.Stdout).Encode(usage{t, procBytes("/proc/self/status", "VmHWM")})
}

// measureAlone returns the best time and the highest peak of several processes.
func measureAlone(path, query string) (usage, error) {
	self, err := os.Executable()
	if err != nil {
		return usage{}, err
	}
	overall := usage{timing: untimed}
	for range *repeats {
		command := exec.Command(self, path)
		command.Env = append(os.Environ(), probeVariable+"="+query)
		printed, err := output(command)
		if err != nil {
			return usage{}, err
		}
		var one usage
		if err := json.Unmarshal(printed, &one); err != nil {
			return usage{}, err
		}
		overall = usage{overall.best(one.timing), max(overall.PeakBytes, one.PeakBytes)}
	}
	return overall, nil
}

// printScaling fits the table read once and ten times over, from a file, so that the rows are not in the process.
func printScaling(w *workspace) error {
	const mostGrowth, mostBytesPerRow = 12, 100
	if err := w.poses(); err != nil {
		return err
	}
	path := w.path("poses.db")
	if _, err := w.db.Exec(`VACUUM INTO ?`, path); err != nil {
		return err
	}
	idle, err := measureAlone(path, countConverged("do_nothing", "grade", "poses"))
	if err != nil {
		return err
	}
	fmt.Printf("\n| One fit | 1,000,000 rows | 10,000,000 rows | Growth | Target |\n|---|--:|--:|--:|---|\n")
	for _, covariate := range []struct{ name, expression string }{{"five grades", "grade"}, {"distinct `t`", "time + copy * 1e-9"}} {
		var elapsed, held [2]float64
		for i, copies := range []string{"[0]", "[0,1,2,3,4,5,6,7,8,9]"} {
			from := "(SELECT value AS copy FROM json_each('" + copies + "')) CROSS JOIN poses"
			used, err := measureAlone(path, countConverged("biinv_geodesic_fit", covariate.expression, from))
			if err != nil {
				return err
			}
			elapsed[i], held[i] = used.Wall, used.PeakBytes-idle.PeakBytes
		}
		growth := atMost(mostGrowth)
		fmt.Printf("| Time, %s | %s | %s | %s | %s |\n", covariate.name,
			seconds(elapsed[0]), seconds(elapsed[1]), growth.ratio(elapsed[1], elapsed[0]), growth.verdict(elapsed[1], elapsed[0]))
		perRow := [2]float64{held[0] / manyRows, held[1] / (10 * manyRows)}
		verdict := "met"
		if math.Max(perRow[0], perRow[1]) > mostBytesPerRow {
			verdict = "**missed**"
		}
		fmt.Printf("| Memory, %s | %.0f bytes a row | %.0f bytes a row | %s | %s; ≤ %d bytes a row, %s |\n", covariate.name,
			perRow[0], perRow[1], growth.ratio(held[1], held[0]), growth.verdict(held[1], held[0]), mostBytesPerRow, verdict)
	}
	return nil
}
