package sim

import (
	"math"
	"sort"
	"sync"

	"example.com/atmplan/solvers"
)

// A push is a way to make the buffer overflow: a tilt of all the traffic in a
// window of one length, just strong enough that on average the window brings
// the cells that an overflow needs.
type push struct {
	window   int
	theta    float64
	weights  []float64 // each flow's tilt, if it is not theta for all
	cumulant float64
	chernoff float64   // ln of a bound on the chance that a given window brings those cells
	rates    []float64 // each flow's cells a slot in the tilted window
	reach    int       // slots that the window can move before its likelihood changes much
	drawers  func() []drawer
}

// newPush tilts a window until it brings so many cells. tilts gives each flow's
// tilt for a θ. The result is nil where the traffic cannot bring them.
func newPush(m solvers.Multiplexer, window int, cells float64, tilts func(theta float64, flow int) float64) *push {
	laws := windowLaws(m, float64(window))
	var most float64
	for f, law := range laws {
		if tilts(1, f) > 0 {
			most += law.most()
		}
	}
	if most < cells {
		return nil
	}
	cumulant := func(theta float64, rough bool) (sum float64) {
		for f, law := range laws {
			sum += law.cumulant(tilts(theta, f), rough)
		}
		return sum
	}
	// Aiming half a cell short keeps θ finite where cells is the most there can be.
	theta := math.Exp(minimize(math.Log(weakestTilt), math.Log(strongestTilt(m)), func(x float64) float64 {
		return cumulant(math.Exp(x), true) - math.Exp(x)*(cells-0.5)
	}))
	p := &push{window: window, theta: theta, cumulant: cumulant(theta, false)}
	p.chernoff = min(p.cumulant-theta*cells, 0)
	for f, law := range laws {
		const nudge = 1e-3
		tilt := tilts(theta, f)
		slope := (law.cumulant(tilt+nudge*theta, true) - law.cumulant(tilt, true)) / (nudge * theta)
		p.rates = append(p.rates, slope/float64(window))
	}
	p.reach = max(1, sort.Search(window, func(slots int) bool {
		var variance float64
		for f, cells := range clumps(m, float64(slots)) {
			variance += p.rates[f] * float64(slots) * cells
		}
		return theta*theta*variance > 1
	})-1)
	p.drawers = sync.OnceValue(func() []drawer {
		drawers := make([]drawer, len(laws))
		for f, law := range laws {
			drawers[f] = law.tilted(tilts(theta, f))
		}
		return drawers
	})
	return p
}

// clumps returns, by flow, the most cells that one source sends together within so many slots.
func clumps(m solvers.Multiplexer, slots float64) []float64 {
	cells := make([]float64, 0, m.Flows())
	for _, p := range m.Periodic {
		cells = append(cells, min(float64(p.Length), 1+slots/cellGap(p)))
	}
	for _, o := range m.OnOff {
		cells = append(cells, float64(max(1, o.Length))*(1+o.Peak*slots))
	}
	for _, p := range m.Packets {
		cells = append(cells, float64(p.Length))
	}
	return cells
}

const weakestTilt = 1e-10

func strongestTilt(m solvers.Multiplexer) float64 {
	strongest := 30.0
	for _, o := range m.OnOff {
		strongest = min(strongest, maxEmissionTilt/float64(max(1, o.Length)))
	}
	for _, p := range m.Packets {
		strongest = min(strongest, 50/float64(p.Length))
	}
	return strongest
}

// minimize returns where a function with one valley is least, by golden section.
func minimize(low, high float64, f func(float64) float64) float64 {
	const tolerance = 2e-3
	left, right := high-(high-low)/math.Phi, low+(high-low)/math.Phi
	atLeft, atRight := f(left), f(right)
	for high-low > tolerance {
		if atRight < atLeft {
			low, left, atLeft = left, right, atRight
			right = low + (high-low)/math.Phi
			atRight = f(right)
		} else {
			high, right, atRight = right, left, atLeft
			left = high - (high-low)/math.Phi
			atLeft = f(left)
		}
	}
	return left
}

// overflowPush aims at an overflow: a window must bring the buffer's worth of
// cells beyond those that leave during it.
func overflowPush(m solvers.Multiplexer, buffer, window int) *push {
	return newPush(m, window, float64(buffer+window), func(theta float64, _ int) float64 { return theta })
}

// untaggedPush aims at a loss of untagged cells under push-out. That takes a
// buffer full of them, and all of those came in the last buffer's worth of slots.
func untaggedPush(m solvers.Multiplexer, buffer, window int) *push {
	shares := flowShares(m)
	tilts := func(theta float64, flow int) float64 {
		return math.Log1p((1 - shares[flow].tagged) * math.Expm1(theta))
	}
	p := newPush(m, window, float64(buffer+1), tilts)
	for f := 0; p != nil && f < len(shares); f++ {
		p.weights = append(p.weights, tilts(p.theta, f))
	}
	return p
}

// pushFinder finds the pushes for one buffer, octave by octave.
type pushFinder struct {
	m         solvers.Multiplexer
	buffer    int
	likeliest float64 // the greatest Chernoff bound so far
}

// octave returns pushes for windows from just over shortest to twice that.
//
// Where each emission counts for much, the chance of an overflow is jagged: it
// jumps at each window that has room for one more from every source. There the
// windows are taken closer together.
func (f *pushFinder) octave(shortest int) []*push {
	const coarse, fine, negligible = 8, 64, 20 // steps in an octave; ln of a factor
	pushes := f.spaced(shortest, coarse)
	jagged := false
	for _, p := range pushes {
		f.likeliest = max(f.likeliest, p.chernoff)
		jagged = jagged || (p.reach <= 2 && p.chernoff > f.likeliest-negligible)
	}
	if jagged && shortest > coarse {
		return f.spaced(shortest, fine)
	}
	return pushes
}

func (f *pushFinder) spaced(shortest, steps int) []*push {
	windows := []int{densestWindow(f.m, f.buffer, shortest)}
	for window := 2 * shortest; window > shortest; window -= max(1, shortest/steps) {
		if window != windows[0] {
			windows = append(windows, window)
		}
	}
	var pushes []*push
	for _, window := range windows {
		// A window longer than the traffic's period holds a shorter one that overflows too.
		if period := repeats(f.m); period > 0 && float64(window) > period+1 {
			continue
		}
		if p := overflowPush(f.m, f.buffer, window); p != nil {
			pushes = append(pushes, p)
		}
	}
	return pushes
}

// densestWindow returns the window of an octave in which the traffic can most
// outrun the server. Near the buffer that never loses, it is the only one that
// overflows.
func densestWindow(m solvers.Multiplexer, buffer, shortest int) int {
	const mostTried = 1 << 12
	best, bestExcess := 2*shortest, math.Inf(-1)
	try := func(window int) {
		if excess := peakCells(m, float64(window)) - float64(window); window > shortest && window <= 2*shortest && excess > bestExcess {
			best, bestExcess = window, excess
		}
	}
	if try(best); bestExcess > 2*float64(buffer) {
		return best // far from that buffer
	}
	for _, p := range m.Periodic {
		try(int(float64(p.Length-1)*cellGap(p)) + 1)
	}
	for window := shortest + 1; window < 2*shortest; window += max(1, shortest/mostTried) {
		try(window)
	}
	return best
}

// peakCells bounds the cells that can arrive in a window.
func peakCells(m solvers.Multiplexer, window float64) float64 {
	if len(m.Packets) > 0 {
		return math.Inf(1)
	}
	var cells float64
	for _, p := range m.Periodic {
		length, periods := float64(p.Length), math.Floor(window/p.Period)
		rest := math.Ceil((window - periods*p.Period) / min(cellGap(p), p.Period/length))
		cells += float64(p.Count) * (periods*length + min(rest, length))
	}
	for _, o := range m.OnOff {
		cells += onOffLaw{o, window}.most()
	}
	return cells
}
