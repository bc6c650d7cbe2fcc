package mixed

import (
	"math"

	"example.com/atmplan/solvers"
	"example.com/atmplan/solvers/internal/window"
)

// windows is the many-sources estimate for any mix of flows. A buffer of K
// overflows at the end of a window of t slots that began with it empty and
// brought t + K cells. So
//
//	cells lost a slot   ≈ Σ_t P(A(t) = t + K) w(t)²
//	P(queue is over K)  ≈ Σ_t P(A(t) = t + K) w(t)
//
// where w, the drift, is the rate at which the queue leaves either end of such
// a window. For Poisson packets w is 1 − ρ, and the sums are the
// Cramér–Lundberg asymptotes. For a smooth fluid they are Rice's formula.
type windows struct {
	sources []source
	onOff   []*onOffSource // those of sources
	loads   []float64
	settled float64 // a window that is long beside every source's own time scale
	grid    []window.Point
	stride  int // of the first pass over the grid
	edges   []edge
}

// sums holds the sums over windows for one buffer, by flow, in cells a slot.
type sums struct {
	lost      []float64
	lostShort []float64 // the part of lost from windows shorter than asked
	late      []float64
	exponent  float64 // the least of any window: −log of Chernoff's bound
}

func newWindows(mux solvers.Multiplexer) *windows {
	w := &windows{grid: window.Grid(mux.Periodic), stride: 8}
	for _, flow := range mux.Periodic {
		if flow.Length == 1 {
			w.include(&cbrSource{Periodic: flow}, flow.Load(), flow.Period)
		} else {
			w.include(&trainSource{Periodic: flow}, flow.Load(), flow.Period)
			w.stride = 1 // the peaks that trains make are narrow
		}
	}
	for _, flow := range mux.OnOff {
		source := newOnOffSource(flow)
		w.onOff = append(w.onOff, source)
		w.include(source, flow.Load(), max(1/flow.Peak, 4/(source.start+source.stop)))
	}
	for _, flow := range mux.Packets {
		w.include(&packetSource{Packets: flow}, flow.Load(), 0)
	}
	return w
}

func (w *windows) include(source source, load, timeScale float64) {
	w.sources, w.loads, w.edges = append(w.sources, source), append(w.loads, load), append(w.edges, edge{})
	w.settled = max(w.settled, timeScale)
}

// negligible is how far a term's logarithm lies under the greatest for it to be left out.
const negligible = 16

// saddle is one window at the tilt that fills the buffer.
type saddle struct {
	slots    float64
	level    float64 // the cells that it must bring
	tilt     float64
	exponent float64 // +Inf where the window cannot bring enough
	variance float64
}

func (w *windows) moments(s float64) (total window.Moments) {
	for _, source := range w.sources {
		total.Add(1, source.moments(s))
	}
	return total
}

func (w *windows) open(slots float64) (top float64) {
	for _, source := range w.sources {
		top += source.open(slots)
	}
	return top
}

// solve opens a window and finds its saddle. It gives up where the guess alone
// shows the exponent to be above limit.
func (w *windows) solve(slots, buffer, guess, limit float64) saddle {
	at := saddle{slots: slots, level: slots + buffer, tilt: guess, exponent: math.Inf(1)}
	if w.open(slots) < at.level {
		return at
	}
	if !math.IsInf(limit, 1) {
		if at.exponent = guess*at.level - w.moments(guess).Log; at.exponent > limit {
			return at
		}
	}
	s, moments := window.Saddle(w.moments, at.level, guess)
	at.tilt, at.exponent, at.variance = s, s*at.level-moments.Log, moments.Variance
	return at
}

// scan returns the saddle of every stride-th window, up to where longer ones
// cannot matter, and the least exponent.
func (w *windows) scan(buffer float64) (saddles []saddle, least float64) {
	least = math.Inf(1)
	guess := 1.0
	for i := 0; i < len(w.grid); i += w.stride {
		slots := w.grid[i].Slots
		at := w.solve(slots, buffer, guess, math.Inf(1))
		saddles, least, guess = append(saddles, at), min(least, at.exponent), min(at.tilt, 1)
		// Once the sources have forgotten their state, Λ grows in step with the
		// window. If it is then below the service, the exponent only grows.
		draining := at.exponent > at.tilt*buffer && !math.IsInf(at.exponent, 1)
		if slots > w.settled && draining && at.exponent > least+negligible {
			break
		}
	}
	return saddles, least
}

// sum returns the sums at a buffer. Windows of under short slots also count in lostShort.
func (w *windows) sum(buffer, short float64) sums {
	n := len(w.sources)
	all := make([]float64, 3*n)
	total := sums{lost: all[:n], lostShort: all[n : 2*n], late: all[2*n:]}
	var coarse []saddle
	coarse, total.exponent = w.scan(buffer)
	limit := total.exponent + negligible
	for c, at := range coarse {
		next := coarse[min(c+1, len(coarse)-1)]
		if !(min(at.exponent, next.exponent) < limit) {
			continue
		}
		for i := c * w.stride; i < min((c+1)*w.stride, len(w.grid)); i++ {
			point := w.grid[i]
			if at = w.solve(point.Slots, buffer, min(at.tilt, 4), limit); at.exponent < limit {
				w.add(&total, point, at, point.Slots < short)
				total.exponent = min(total.exponent, at.exponent)
			}
		}
	}
	return total
}

// add puts the open window's terms into the sums.
func (w *windows) add(total *sums, point window.Point, at saddle, short bool) {
	s := at.tilt
	var arriving, swing, lumps, spread float64
	for i, source := range w.sources {
		e := source.edge(s)
		w.edges[i] = e
		arriving += e.rate
		swing += e.swing
		lumps += e.lumpiness(s) * e.spread
		spread += e.spread
	}
	chernoff := math.Exp(-at.exponent)
	// Near its greatest value a count has next to no variance; the tilt then sets its scale.
	scale := (1 - chernoff) / s
	chance := point.Weight * chernoff / math.Sqrt(2*math.Pi*at.variance+Tune[7]*scale*scale)
	chance *= 1 + lumps/max(spread, at.variance, math.SmallestNonzeroFloat64)

	drift := w.drift(s, point.Slots)
	late := chance * drift
	lost := late * drift * (1 + Tune[0]*chernoff) * Tune[6]

	shared := 1.0
	for _, e := range w.edges {
		shared -= e.own(drift, s)
	}
	shared = max(0, shared)
	lift := math.Sqrt(math.Pi / 2 / max(swing, 1e-300))
	for i, e := range w.edges {
		share := min(1, e.own(drift, s)+shared*e.rate/arriving)
		share = max(share, Tune[9]*(e.rate+lift*e.swing)/(arriving+lift*swing)*w.fluidPart(drift, s))
		total.lost[i] += lost * share
		total.late[i] += late * e.rate / arriving
		if short {
			total.lostShort[i] += lost * share
		}
	}
}

func (w *windows) fluidPart(drift, s float64) float64 {
	part := 1.0
	for _, e := range w.edges {
		if e.swing == 0 {
			part -= e.own(drift, s)
		}
	}
	return part
}

var Tune = []float64{1.5, 0, 1, 0.63, 0.5, 6.283, 1.2, 1, 0.3, 1, 1}

// lumpiness is the most by which a count that moves in steps can exceed the
// smooth estimate of its overflow, where x is the tilt of one step.
func (e edge) lumpiness(s float64) float64 {
	x := s * e.lump
	if e.memory > 0 {
		return Tune[8] * x / (Tune[2] + x)
	}
	return x * x / (24 + math.E*x)
}
