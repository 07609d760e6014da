//go:build linux

package main

import (
	"fmt"
	"math"
	"os/exec"
	"runtime"
	"strings"
	"syscall"
	"time"
)

// timing is in seconds. CPU is user and system time over all threads and child processes.
type timing struct{ Wall, CPU float64 }

var untimed = timing{math.Inf(1), math.Inf(1)}

func (t timing) best(other timing) timing {
	return timing{min(t.Wall, other.Wall), min(t.CPU, other.CPU)}
}

// shortestRun is how long quick work is repeated for, so that the clocks can resolve it.
const shortestRun = 100 * time.Millisecond

func cpuSeconds() (total float64) {
	for _, who := range []int{syscall.RUSAGE_SELF, syscall.RUSAGE_CHILDREN} {
		var usage syscall.Rusage
		_ = syscall.Getrusage(who, &usage) // It fails only for a bad argument.
		total += float64(usage.Utime.Nano()+usage.Stime.Nano()) / 1e9
	}
	return total
}

func timeOnce(work func() error) (timing, error) {
	runtime.GC() // One side should not pay for the other's garbage.
	start, startCPU, calls := time.Now(), cpuSeconds(), 0.0
	for ; calls == 0 || time.Since(start) < shortestRun; calls++ {
		if err := work(); err != nil {
			return timing{}, err
		}
	}
	return timing{time.Since(start).Seconds() / calls, (cpuSeconds() - startCPU) / calls}, nil
}

// fastest runs the works in turn, so that a slow spell of the machine hits all, and keeps the best time of each.
func fastest(works ...func() error) ([]timing, error) {
	best := make([]timing, len(works))
	for i := range best {
		best[i] = untimed
	}
	for range *repeats {
		for i, work := range works {
			t, err := timeOnce(work)
			if err != nil {
				return nil, err
			}
			best[i] = best[i].best(t)
		}
	}
	return best, nil
}

func compare(ours, theirs func() error) (result, error) {
	times, err := fastest(ours, theirs)
	if err != nil {
		return result{}, err
	}
	return result{ours: times[0], theirs: times[1]}, nil
}

// output runs a program, and puts its standard error into any failure.
func output(command *exec.Cmd) ([]byte, error) {
	var complaints strings.Builder
	command.Stderr = &complaints
	printed, err := command.Output()
	if err != nil {
		return nil, fmt.Errorf("%s: %w\n%s", command, err, complaints.String())
	}
	return printed, nil
}

func execute(program string, args ...string) error {
	_, err := output(exec.Command(program, args...))
	return err
}

func needProgram(program, advice string) error {
	if _, err := exec.LookPath(program); err != nil {
		return fmt.Errorf("%w: %s is missing; %s", errMissing, program, advice)
	}
	return nil
}
