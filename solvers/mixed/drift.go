package mixed

import "math"

// drift returns w for the open window, from its edges.
//
// Cells that come together add to w as packets do, but only over less than
// their period. Over longer times their pattern repeats, and adds no more than
// its own peak to the queue, which is about √(πn/8) cells for n streams.
func (w *windows) drift(s, slots float64) float64 {
	var jitter, streams float64
	for _, e := range w.edges {
		jitter += e.jitter
		streams += e.streams
	}
	// An overflow lasts about 1/(s w) slots, and not long beside its window.
	smooth := max(w.balance(s, 0), 0.5/(s*slots))
	return min(w.balance(s, jitter), smooth*math.Exp(s*math.Sqrt(math.Pi*streams/8)))
}

// balance solves w = jitter + Σ surge / (1 + damping × w). Times w, the
// equation is convex, so Newton's method falls to the root from above.
func (w *windows) balance(s, jitter float64) float64 {
	all, instant, smooth := jitter, jitter, 0.0
	for _, e := range w.edges {
		all += e.surge
		if damping := e.damping(s); damping*e.surge > 1 {
			smooth += e.surge / damping
		} else {
			instant += e.surge
		}
	}
	drift := min(all, instant/2+math.Sqrt(instant*instant/4+smooth))
	for drift > 0 {
		excess, slope := drift*(drift-jitter), 2*drift-jitter
		for _, e := range w.edges {
			part := 1 / (1 + e.damping(s)*drift)
			excess -= e.surge * part * drift
			slope -= e.surge * part * part
		}
		step := excess / slope
		if !(step > 1e-7*drift) {
			break
		}
		drift -= step
	}
	return drift
}

// damping weighs a surge by how long it lasts. One that dies away at once
// counts whole. One that outlasts the overflow counts as in Rice's formula,
// where w² = surge / (2π s memory). That overstates the damping of a source as
// fast as the server, whose rate jumps; it is halved there.
func (e *edge) damping(s float64) float64 {
	return 2 * math.Pi * s * e.memory / (1 + min(1, e.jump))
}

// own returns the share of the overflow that falls on the flow because its own
// burst causes it. A packet bears nearly all, and a slow source little.
func (e *edge) own(drift, s float64) float64 {
	push := e.surge / (1 + e.damping(s)*drift)
	return min(1, push/drift) * e.jump / (e.jump + 1)
}
