package fddi

import (
	"iter"
	"math"
)

var tune = map[string]float64{"horizon": 0.5, "damp": 1, "phiI": 2, "noise": 1, "clump": 0, "over": 1, "adamp": 0, "boost": 1}

// maxWindow is the most cycles that a backlog is followed for.
const maxWindow = 1e15

// strides yields whole numbers from 1 upward, ever farther apart, each with how
// many numbers it stands for in a sum of slowly changing terms.
func strides() iter.Seq2[float64, float64] {
	const ratio = 1.35
	return func(yield func(n, width float64) bool) {
		for before, n := 0.0, 1.0; n < maxWindow; {
			after := max(n+1, math.Floor(n*ratio))
			if !yield(n, (after-before)/2) {
				return
			}
			before, n = n, after
		}
	}
}

// window returns the distribution of the time from a visit that clears the
// queue until the queue is served so many cycles later, if no visit in between
// clears it. It is as seen by a frame that arrives in the first cycle.
func (q *Queue) window(cycles float64) []atom {
	atoms, ok := q.windows[cycles]
	if ok {
		return atoms
	}
	if q.pinned {
		atoms = overshoots(cycles * q.ring.longestCycle())
	} else {
		w := span{kind: q.kind, cycles: cycles, visit: q.quota * q.own.frame}
		nodes := saddlePoints(func(s float64) float64 { return q.free.transform(w, s) }, q.ring.longestFrame())
		atoms = discretise(nodes, q.damping(nodes, cycles))
	}
	q.limit(atoms, cycles)
	q.windows[cycles] = atoms
	return atoms
}

// overshoots returns a window that is at least the given time, of which limit
// makes that time and an exponential overshoot.
func overshoots(time float64) []atom {
	const step = 0.5
	var atoms []atom
	for cost := 0.0; cost < upperDepth; cost += step {
		atoms = append(atoms, atom{time: math.Inf(1), weight: math.Exp(-cost) * -math.Expm1(-step), cost: cost + step})
	}
	atoms[0].time = time
	return atoms
}

// damping returns the further cost of each length of window that comes from the
// other stations' allocations. In a long cycle they hold frames back, so more
// must have arrived than without limits, and each has the price of the tilt.
func (q *Queue) damping(nodes []node, cycles float64) []float64 {
	extra := make([]float64, len(nodes))
	sync, others := q.free.streams[Sync], q.free.stations
	if q.kind == Sync {
		others--
	}
	if sync.rate == 0 || others == 0 {
		return extra
	}
	// The backlogs grow during the window, and while the cycle rises to it.
	idle, inertia := 1-q.free.load(), q.free.inertia()
	horizon := cycles + tune["horizon"]*inertia/idle
	price := tune["damp"] * cycles / (inertia + cycles*idle) * others * sync.frame
	held := func(n node) float64 {
		return backlog(sync.rate*n.time/cycles, float64(q.ring.Allocation), horizon)
	}
	before, least := held(nodes[0]), 0.0
	for i := 1; i < len(nodes); i++ {
		now := held(nodes[i])
		extra[i] = extra[i-1] + price*(nodes[i-1].tilt+nodes[i].tilt)/2*(now-before)
		before, least = now, min(least, extra[i])
	}
	for i := range extra {
		extra[i] -= least
	}
	return extra
}

// backlog returns the mean of what a visit leaves behind, so many cycles after
// an empty start, with Poisson arrivals in each (Spitzer's identity).
func backlog(arrivals, quota, cycles float64) float64 {
	var sum, covered float64
	for n, width := range strides() {
		if covered >= cycles || poissonCost(n*arrivals, n*quota) > 20 {
			break
		}
		sum += min(width, cycles-covered) * poissonExcess(n*arrivals, n*quota) / n
		covered += width
	}
	return sum
}

// limit shortens the windows that the protocol does not allow. Past its timer
// the token is delayed only by one asynchronous frame, and by synchronous
// traffic that has grown since the last rotation.
func (q *Queue) limit(atoms []atom, cycles float64) {
	r := q.ring
	sync, async := r.stream(Sync), r.stream(Async)
	usual := cycles * r.longestCycle()
	var growth, scale float64
	if async.rate > 0 {
		usual += r.TTRT - r.longestCycle() + async.frame
		growth, scale = r.allocated(), tune["over"]*sync.frame*(1+sync.load()/async.load())
	}
	if q.kind == Async {
		growth += r.allocated() / float64(r.Stations)
	}
	var reached float64
	for i, a := range atoms {
		if a.time <= usual {
			reached = a.cost
			continue
		}
		atoms[i].time = min(a.time, usual+min(growth, scale*(a.cost-reached)))
	}
	if q.pinned {
		atoms[0].time = atoms[1].time
		for i := range atoms {
			atoms[i].cost = 0
		}
	}
}
