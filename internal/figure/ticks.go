package figure

import (
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
)

// Ticks marks an axis at three to seven round values.
type Ticks struct {
	Whole bool // never between whole numbers, as for grades or counts
}

// Ticks implements plot.Ticker.
func (t Ticks) Ticks(low, high float64) []plot.Tick {
	rough := (high - low) / 6
	if !(rough > 0) || math.IsInf(rough, 0) {
		return nil
	}
	power := math.Pow(10, math.Floor(math.Log10(rough)))
	step := 10 * power
	for _, factor := range []float64{5, 2, 1} {
		if factor*power >= rough {
			step = factor * power
		}
	}
	if t.Whole {
		step = max(step, 1)
	}
	var ticks []plot.Tick
	first := math.Ceil(low / step)
	for i := range 8 {
		if value := (first + float64(i)) * step; value <= high {
			ticks = append(ticks, plot.Tick{Value: value, Label: tickLabel(value, step)})
		}
	}
	return ticks
}

func tickLabel(value, step float64) string {
	stepPower := int(math.Floor(math.Log10(step) + 1e-9))
	label := strconv.FormatFloat(value, 'f', max(0, -stepPower), 64)
	if stepPower >= 6 || stepPower < -5 {
		label = strconv.FormatFloat(value, 'g', 12, 64)
		if value != 0 && math.Abs(value) < 100*step {
			label = strconv.FormatFloat(value, 'g', 2, 64)
		}
	}
	return strings.ReplaceAll(label, "-", "−")
}
