package mixed

import "math"

// drift returns w for the open window, from its edges.
//
// Cells that come together add to w as packets do, but only over less than
// their period. Over longer times their pattern repeats, and adds its own
// peak to the queue, which is about √(π n/8) cells for n streams.
func (w *windows) drift(s, slots float64) float64 {
	var jitter, streams float64
	for _, e := range w.edges {
		jitter += e.jitter
		streams += e.streams
	}
	smooth := max(w.balance(s, 0), Tune[4]/(s*slots))
	return min(w.balance(s, jitter), smooth*math.Exp(Tune[3]*s*math.Sqrt(streams)))
}

// balance solves w = jitter + Σ push(w) by Newton's method on the logarithms,
// in which the right side is nearly straight.
func (w *windows) balance(s, jitter float64) float64 {
	drift := jitter
	for _, e := range w.edges {
		drift += e.surge
	}
	for range 50 {
		sum, fall := jitter, 0.0
		for _, e := range w.edges {
			push, slope := e.push(drift, s)
			sum += push
			fall += push * slope
		}
		if !(math.Abs(sum-drift) > 1e-6*drift) {
			break
		}
		drift *= math.Pow(sum/drift, sum/(sum+fall))
	}
	return drift
}

// push returns the flow's part of the drift, and how fast its logarithm falls
// with the drift's. A surge that dies away at once counts whole. One that
// outlasts the overflow counts as in Rice's formula, where w² = surge / (2π s memory).
// The middle term gives the boundary layer of the Gaussian fluid queue, whose
// width is |ζ(1/2)| = 1.46.
func (e edge) push(drift, s float64) (push, slope float64) {
	x := drift * s * e.memory / (1 + Tune[10]*min(1, e.lump/(e.memory+1)))
	layer, rice := Tune[1]*math.Sqrt(x), Tune[5]*x
	damping := 1 + layer + rice
	return e.surge / damping, (layer/2 + rice) / damping
}

// own returns the share of the overflow that falls on the flow because its own
// burst causes it. A burst that comes at once bears nearly all. A slow one
// bears only its rate's share, which is counted apart.
func (e edge) own(drift, s float64) float64 {
	if e.lump == 0 {
		return 0
	}
	push, _ := e.push(drift, s)
	return min(1, push/drift) * e.lump / (e.lump + e.memory + 1)
}
