package sim

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"sort"

	"example.com/atmplan/solvers"
)

// A windowLaw is the distribution of A, the cells that one flow sends in a
// window of a given length. Tilting it by θ makes each history of the flow
// e^(θA) / E e^(θA) times as likely as it really is.
type windowLaw interface {
	// cumulant returns ln E e^(θA). A rough one is good only for choosing θ.
	cumulant(theta float64, rough bool) float64
	// most returns the greatest A, or more.
	most() float64
	tilted(theta float64) drawer
}

// A drawer adds a flow's tilted traffic to a whole trace, in which the window
// begins at the slot start. It returns its work, in events.
type drawer func(t *trace, flow int, rng *rand.Rand, start float64) int

// drawCost is the work of drawing one source, in events.
const drawCost = 8

func windowLaws(m solvers.Multiplexer, window float64) []windowLaw {
	laws := make([]windowLaw, 0, m.Flows())
	for _, p := range m.Periodic {
		laws = append(laws, newPeriodicLaw(p, window))
	}
	for _, o := range m.OnOff {
		laws = append(laws, onOffLaw{o, window})
	}
	for _, p := range m.Packets {
		laws = append(laws, packetLaw{p, window})
	}
	return laws
}

// packetLaw tilts Poisson packets, by raising their rate inside the window.
type packetLaw struct {
	solvers.Packets
	window float64
}

func (l packetLaw) cumulant(theta float64, _ bool) float64 {
	return l.Rate * l.window * math.Expm1(theta*float64(l.Length))
}

func (packetLaw) most() float64 { return math.Inf(1) }

func (l packetLaw) tilted(theta float64) drawer {
	raised := l.Rate * math.Exp(theta*float64(l.Length))
	return func(t *trace, flow int, rng *rand.Rand, start float64) int {
		t.addPackets(flow, rng, l.Length, l.Rate, 0, start)
		t.addPackets(flow, rng, l.Length, raised, start, start+l.window)
		t.addPackets(flow, rng, l.Length, l.Rate, start+l.window, float64(t.slots))
		return drawCost * len(t.runs[flow])
	}
}

// periodicLaw tilts periodic streams, by favouring the phases that put more
// cells in the window.
type periodicLaw struct {
	solvers.Periodic
	window float64
	least  float64   // cells from one stream at every phase
	chance []float64 // of each number of cells more than that
}

// arc is a range of phases, from the window's start, that put the same number
// of cells in the window beyond those of its whole periods.
type arc struct {
	from, width float64
	cells       int
}

// arcs divides the period. Each cell of a train is in the window for one range
// of phases, so the count changes only at the ends of those.
func arcs(p solvers.Periodic, window float64) []arc {
	type edge struct {
		at   float64
		step int
	}
	rest := math.Mod(window, p.Period)
	edges := make([]edge, 0, 2*p.Length+1)
	cells := 0
	for j := range p.Length {
		enter := p.Period - math.Mod(float64(j)*cellGap(p), p.Period)
		leave := enter + rest
		if leave >= p.Period {
			leave -= p.Period
			cells++
		}
		edges = append(edges, edge{enter, 1}, edge{leave, -1})
	}
	slices.SortFunc(edges, func(a, b edge) int { return cmp.Compare(a.at, b.at) })
	var found []arc
	from := 0.0
	for _, e := range append(edges, edge{at: p.Period}) {
		if width := e.at - from; width > 1e-13*(p.Period+window) { // a narrower one is rounding
			found = append(found, arc{from, width, cells})
		}
		from, cells = e.at, cells+e.step
	}
	if found == nil {
		return []arc{{0, p.Period, 0}}
	}
	return found
}

func newPeriodicLaw(p solvers.Periodic, window float64) periodicLaw {
	pieces := arcs(p, window)
	byCells := func(a, b arc) int { return a.cells - b.cells }
	fewest := slices.MinFunc(pieces, byCells).cells
	chance := make([]float64, slices.MaxFunc(pieces, byCells).cells-fewest+1)
	var period float64
	for _, a := range pieces {
		period += a.width
	}
	for _, a := range pieces {
		chance[a.cells-fewest] += a.width / period
	}
	periods := math.Round((window - math.Mod(window, p.Period)) / p.Period)
	return periodicLaw{p, window, periods*float64(p.Length) + float64(fewest), chance}
}

func (l periodicLaw) cumulant(theta float64, _ bool) float64 {
	shrink := math.Exp(-theta)
	var sum float64
	for _, chance := range l.chance {
		sum = sum*shrink + chance
	}
	return theta*l.most() + float64(l.Count)*math.Log(sum)
}

func (l periodicLaw) most() float64 {
	return float64(l.Count) * (l.least + float64(len(l.chance)-1))
}

func (l periodicLaw) tilted(theta float64) drawer {
	pieces := arcs(l.Periodic, l.window)
	most := slices.MaxFunc(pieces, func(a, b arc) int { return a.cells - b.cells }).cells
	sums := make([]float64, len(pieces))
	var sum float64
	for i, a := range pieces {
		sum += a.width * math.Exp(theta*float64(a.cells-most))
		sums[i] = sum
	}
	sparse := sparseSources{l.Count, 1, 1 / l.Period, l.window, math.Exp(theta)}
	return func(t *trace, flow int, rng *rand.Rand, start float64) int {
		if l.Length == 1 && float64(t.slots) <= l.Period {
			return sparse.draw(t, flow, rng, start)
		}
		for range l.Count {
			a := pieces[sort.SearchFloat64s(sums, rng.Float64()*sum)]
			t.addStream(flow, l.Periodic, start+a.from+rng.Float64()*a.width, rng.Float64())
		}
		return drawCost * l.Count
	}
}

// sparseSources are sources that emit at most once in a trace, and then at a
// uniform time. Only those that do emit cost anything to draw.
type sparseSources struct {
	count, cells int
	rate         float64 // emissions a slot from each
	window       float64
	favour       float64 // how much more likely an emission in the window is made
}

func (s sparseSources) draw(t *trace, flow int, rng *rand.Rand, start float64) int {
	inside := s.window * s.favour
	both := inside + float64(t.slots) - s.window
	emits := min(s.rate*both/(1+s.rate*(inside-s.window)), 1)
	skip := -1 / math.Log1p(-emits)
	for i := math.Floor(rng.ExpFloat64() * skip); i < float64(s.count); i += 1 + math.Floor(rng.ExpFloat64()*skip) {
		at := rng.Float64() * both
		if at < inside {
			at = start + at/s.favour
		} else if at -= inside; at >= start {
			at += s.window
		}
		t.add(flow, at, 1, 1, s.cells, rng.Float64())
	}
	return drawCost * len(t.runs[flow])
}
