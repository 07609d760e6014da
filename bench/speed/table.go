//go:build linux

package main

import (
	"errors"
	"fmt"
	"os"
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"sync"
)

// target bounds a ratio. The zero value reports how many times as long liesql takes, with no bound.
type target struct {
	bound  float64
	faster bool // the ratio is their time over ours, and the bound is a lower one
}

func atMost(times float64) target   { return target{bound: times} }
func fasterBy(times float64) target { return target{bound: times, faster: true} }

func (t target) ratio(ours, theirs float64) string {
	if t.faster {
		return digits(theirs/ours) + "× faster"
	}
	return digits(ours/theirs) + "×"
}

func (t target) verdict(ours, theirs float64) string {
	if t.bound == 0 {
		return "none"
	}
	text, met := fmt.Sprintf("≤ %v×", t.bound), ours <= t.bound*theirs
	if t.faster {
		text, met = fmt.Sprintf("≥ %v×", t.bound), theirs >= t.bound*ours
	}
	if !met {
		return text + ", **missed**"
	}
	return text + ", met"
}

// printComparisons prints each row as it is measured, and goes on after a failure.
func printComparisons(w *workspace, selected map[string]bool) error {
	header := sync.OnceFunc(func() {
		fmt.Println("\n| Name | Work | liesql | Against | Its time | Ratio | Target | Ratio of CPU time |\n|---|---|--:|---|--:|--:|---|--:|")
	})
	var notes []string
	var failures []error
	for _, c := range comparisons {
		if !selected[c.name] {
			continue
		}
		r, err := c.run(w)
		switch {
		case errors.Is(err, errMissing):
			r.note = err.Error()
		case err != nil:
			failures = append(failures, fmt.Errorf("%s: %w", c.name, err))
		default:
			header()
			fmt.Printf("| `%s` | %s | %s | %s | %s | %s | %s | %s |\n", c.name, c.work, seconds(r.ours.Wall), c.against, seconds(r.theirs.Wall),
				c.target.ratio(r.ours.Wall, r.theirs.Wall), c.target.verdict(r.ours.Wall, r.theirs.Wall), c.target.ratio(r.ours.CPU, r.theirs.CPU))
		}
		if r.note != "" {
			notes = append(notes, fmt.Sprintf("- `%s`: %s.", c.name, r.note))
		}
	}
	if len(notes) > 0 {
		fmt.Println("\n" + strings.Join(notes, "\n"))
	}
	return errors.Join(failures...)
}

// digits rounds to three significant digits, and never writes an exponent.
func digits(x float64) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', 3, 64), 64)
	return strconv.FormatFloat(rounded, 'f', -1, 64)
}

func seconds(s float64) string {
	switch {
	case s < 1e-3:
		return digits(s*1e6) + " µs"
	case s < 1:
		return digits(s*1e3) + " ms"
	}
	return digits(s) + " s"
}

// procField returns the value of a "name: value" line of a file under /proc, or "".
func procField(path, name string) string {
	text, _ := os.ReadFile(path)
	if match := regexp.MustCompile(`(?m)^` + name + `\s*:\s*(.*)$`).FindSubmatch(text); match != nil {
		return string(match[1])
	}
	return ""
}

// procBytes is procField for an amount of memory.
func procBytes(path, name string) float64 {
	kibibytes, _ := strconv.ParseFloat(strings.TrimSuffix(procField(path, name), " kB"), 64)
	return 1024 * kibibytes
}

func describeMachine() string {
	averages, _ := os.ReadFile("/proc/loadavg")
	load, _, _ := strings.Cut(string(averages), " ")
	return fmt.Sprintf("%s, %d cores, %.0f GiB, %s/%s, %s. Load average at the start: %s. Best of %d runs.",
		procField("/proc/cpuinfo", "model name"), runtime.GOMAXPROCS(0), procBytes("/proc/meminfo", "MemTotal")/(1<<30),
		runtime.GOOS, runtime.GOARCH, runtime.Version(), load, *repeats)
}
