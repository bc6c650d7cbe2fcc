package plot

import (
	"math"

	gonum "gonum.org/v1/plot"

	"example.com/atmplan/cmd/internal/render"
)

// Axis is one side of a chart. Its label should name the unit.
type Axis struct {
	Label string
	Log   bool
}

// logLimit bounds a logarithmic axis, so that whole decades around its values
// are still ordinary floats.
const logLimit = 1e300

// shows reports whether the axis has a place for x.
func (a Axis) shows(x float64) bool {
	if a.Log {
		return x >= 1/logLimit && x <= logLimit
	}
	return !math.IsNaN(x) && !math.IsInf(x, 0)
}

// apply labels and scales an axis that already spans its data.
func (a Axis) apply(axis *gonum.Axis) {
	axis.Label.Text = render.Safe(a.Label)
	if a.Log {
		axis.Scale, axis.Tick.Marker = gonum.LogScale{}, gonum.TickerFunc(decadeTicks)
		const slack = 1e-9 // Log10 may round a power of ten to either side
		low := math.Floor(math.Log10(axis.Min) + slack)
		high := max(low+1, math.Ceil(math.Log10(axis.Max)-slack))
		axis.Min, axis.Max = min(axis.Min, math.Pow(10, low)), max(axis.Max, math.Pow(10, high))
		return
	}
	axis.Tick.Marker = gonum.TickerFunc(evenTicks)
	if span := axis.Max - axis.Min; span <= 1e-9*math.Abs(axis.Max) {
		pad := math.Abs(axis.Max) / 10
		if pad == 0 {
			pad = 1
		}
		axis.Min, axis.Max = axis.Min-pad, axis.Max+pad
	}
}

const maxLabels = 10

// decadeTicks marks the powers of ten, and labels as many as fit.
func decadeTicks(low, high float64) []gonum.Tick {
	first, last := int(math.Round(math.Log10(low))), int(math.Round(math.Log10(high)))
	stride := (last-first)/maxLabels + 1
	var ticks []gonum.Tick
	for exponent := first; exponent <= last; exponent++ {
		tick := gonum.Tick{Value: math.Pow10(exponent)}
		if exponent%stride == 0 {
			tick.Label = render.Number(tick.Value).String()
		}
		ticks = append(ticks, tick)
	}
	return ticks
}

// evenTicks labels the multiples of 1, 2 or 5 times a power of ten.
func evenTicks(low, high float64) []gonum.Tick {
	step := math.Pow(10, math.Floor(math.Log10((high-low)/maxLabels)))
	for _, factor := range []float64{2, 2.5, 2} {
		if (high-low)/step > maxLabels {
			step *= factor
		}
	}
	var ticks []gonum.Tick
	for n := math.Ceil(low / step); n*step <= high; n++ {
		ticks = append(ticks, gonum.Tick{Value: n * step, Label: render.Number(n * step).String()})
	}
	return ticks
}
