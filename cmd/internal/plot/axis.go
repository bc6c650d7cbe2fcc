package plot

import (
	"cmp"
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

// apply labels an axis that already spans its data, and widens it to end on ticks.
func (a Axis) apply(axis *gonum.Axis) {
	const slack = 1e-9 // an end that is on a tick may round to either side of it
	axis.Label.Text = render.Safe(a.Label)
	if a.Log {
		axis.Scale, axis.Tick.Marker = gonum.LogScale{}, gonum.TickerFunc(decadeTicks)
		low := math.Floor(math.Log10(axis.Min) + slack)
		high := max(low+1, math.Ceil(math.Log10(axis.Max)-slack))
		axis.Min, axis.Max = min(axis.Min, math.Pow(10, low)), max(axis.Max, math.Pow(10, high))
		return
	}
	if span := axis.Max - axis.Min; span <= 1e-9*math.Abs(axis.Max) {
		pad := math.Abs(axis.Max) / 10
		axis.Min, axis.Max = axis.Min-pad, axis.Max+cmp.Or(pad, 1)
	}
	step := tickStep(axis.Max - axis.Min)
	var ticks gonum.ConstantTicks
	for n := math.Floor(axis.Min/step + slack); n <= math.Ceil(axis.Max/step-slack); n++ {
		ticks = append(ticks, gonum.Tick{Value: n * step, Label: render.Number(n * step).String()})
	}
	axis.Tick.Marker, axis.Min, axis.Max = ticks, min(axis.Min, ticks[0].Value), max(axis.Max, ticks[len(ticks)-1].Value)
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

// tickStep returns the least of 1, 2 or 5 times a power of ten that cuts a span
// into few enough parts.
func tickStep(span float64) float64 {
	step := math.Pow(10, math.Floor(math.Log10(span/maxLabels)))
	for _, factor := range []float64{2, 2.5, 2} {
		if span/step > maxLabels {
			step *= factor
		}
	}
	return step
}
