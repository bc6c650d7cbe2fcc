package mixed

import (
	"math"

	"example.com/atmplan/solvers/internal/window"
)

var Tune = []float64{1.5, 1, 1, 0.63, 0.5, 6.283, 1.2, 0, 0.3, 0.3, 1, 1.5, 1, 0.5, 4, 0}

// add puts the open window's terms into the sums.
func (w *windows) add(total *sums, point window.Point, at saddle, short bool) {
	s := at.tilt
	var arriving, swing, lumps, spread float64
	for i, source := range w.sources {
		e := source.edge(s)
		w.edges[i] = e
		arriving += e.rate
		swing += e.swing
		lumps += e.lumpiness * e.spread
		spread += e.spread
	}
	chernoff := math.Exp(-at.exponent)
	// Near its greatest value a count has next to no variance; the tilt then sets its scale.
	scale := (1 - chernoff) / s
	chance := point.Weight * chernoff / math.Sqrt(2*math.Pi*at.variance+scale*scale)
	chance *= Tune[6] * (1 + lumps/max(spread, at.variance, math.SmallestNonzeroFloat64))

	drift := w.drift(s, point.Slots)
	late := chance * drift
	lost := late * drift * (1 + Tune[0]*chernoff)

	// Two ways to share the loss, of which each flow gets the greater. One
	// charges a flow for its own bursts, and shares the rest by rate. The other
	// raises the rates by their covariance with the overflow, as for a Gaussian.
	shared, gradual := 1.0, 1.0
	for _, e := range w.edges {
		own := e.own(drift, s)
		if shared -= own; e.memory == 0 {
			gradual -= own
		}
	}
	var lift float64
	if swing > 0 {
		lift = math.Sqrt(math.Pi / 2 / swing)
	}
	for i, e := range w.edges {
		share := max(
			e.own(drift, s)+max(0, shared)*e.rate/arriving,
			gradual*(e.rate+lift*e.swing)/(arriving+lift*swing),
		)
		total.lost[i] += lost * share
		total.late[i] += late * e.rate / arriving
		if short {
			total.lostShort[i] += lost * share
		}
	}
}

// stepLumpiness is the most by which the overflow of a count that moves in
// whole steps exceeds the smooth estimate, where x is the tilt of one step.
func stepLumpiness(x float64) float64 { return x * x / (24 + math.E*x) }

// burstLumpiness is the like for bursts of random length, which blur the steps.
func burstLumpiness(x float64) float64 { return Tune[8] * x / (1 + x) }
