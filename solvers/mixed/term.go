package mixed

import (
	"math"

	"example.com/atmplan/solvers/internal/window"
)

// These constants are fitted, not derived. They keep the estimate at or above
// exact fluid queues and simulations of random mixes.
const (
	margin = 1.2
	// nearFullLoad weighs the chance that a full buffer empties and fills again
	// within one window, which matters only where overflow is common.
	nearFullLoad = 1.5
	// latticeTilt is the tilt from which single cells decide the overflow.
	latticeTilt = 2
)

// crowd is the sum of the flows' edges.
type crowd struct {
	rate, swing float64
	selves      float64 // self, weighted by rate
	spread      float64
	lumpiness   float64 // weighted by spread
}

// add puts the open window's terms into the sums.
func (w *windows) add(total *sums, point window.Point, at saddle, short bool) {
	s := at.tilt
	var all crowd
	for i, source := range w.sources {
		e := source.edge(s)
		w.edges[i] = e
		all.rate += e.rate
		all.swing += e.swing
		all.selves += e.rate * e.self
		all.spread += e.spread
		all.lumpiness += e.lumpiness * e.spread
	}
	chernoff := math.Exp(-at.exponent)
	// Near its greatest value a count has next to no variance; the tilt then sets its scale.
	scale := (1 - chernoff) / math.Expm1(s)
	chance := margin * point.Weight * chernoff / window.Width(at.variance+scale*scale/(2*math.Pi))
	if all.spread > 0 {
		chance *= 1 + all.lumpiness/max(all.spread, at.variance)
	}

	// Where single cells decide, the queue also falls in every slot that brings none.
	drift := w.drift(s, point.Slots) + max(0, 1-all.rate)*s*s/(s*s+latticeTilt*latticeTilt)
	late := chance * drift
	lost := late * drift * (1 + nearFullLoad*chernoff)
	for i, share := range w.blame(all, drift, s) {
		total.lost[i] += lost * share
		total.late[i] += late * w.edges[i].rate / all.rate
		if short {
			total.lostShort[i] += lost * share
		}
	}
}

// blame returns each flow's share of the open window's overflow. A flow gets
// the greatest of four estimates, so the shares can add up to more than 1.
func (w *windows) blame(all crowd, drift, s float64) []float64 {
	shared, gradual := 1.0, 1.0 // what no flow's own burst causes, and what no packet does
	for i := range w.edges {
		e := &w.edges[i]
		w.blames[i] = e.own(drift, s)
		if shared -= w.blames[i]; e.atOnce > 0 {
			gradual -= w.blames[i]
		}
	}
	// The inverse of the mean excess rate in an overflow, whoever causes it.
	lift := 1 / max(math.Sqrt(2*all.swing/math.Pi), drift)
	for i, own := range w.blames {
		e := &w.edges[i]
		// A flow bears what its own bursts cause, and its rate's share of the rest.
		share := own + max(0, shared)*e.rate/all.rate
		// Overflow favours the moments when a rate is high, as for a Gaussian.
		share = max(share, gradual*(e.rate+lift*e.swing)/(all.rate+lift*all.swing))
		// A full buffer loses where cells meet in a slot, and a source never meets itself.
		share = max(share, gradual*meetings(e.rate, e.self, max(1, all.rate)+drift, all.selves))
		// A packet that finds the buffer held full by others is lost nearly whole.
		share = max(share, own+gradual*e.rate/all.rate/(drift+1/(e.atOnce+1))*min(1, e.atOnce))
		w.blames[i] = min(1, share)
	}
	return w.blames
}

// meetings returns a flow's share of the pairs of cells that come in one slot
// from different sources, at a total rate above 1.
func meetings(rate, self, total, selves float64) float64 {
	return rate * (total - self) / (total*total - selves)
}

// stepLumpiness is the most by which the overflow of a count that moves in
// whole steps exceeds the smooth estimate, where x is the tilt of one step.
func stepLumpiness(x float64) float64 { return x * x / (24 + math.E*x) }

// burstLumpiness is the like for bursts of random length, which blur the steps.
func burstLumpiness(x float64) float64 { return 0.3 * x / (1 + x) }
