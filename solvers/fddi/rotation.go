package fddi

import (
	"iter"
	"math"
)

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

// rotation is the token's coming and going, as one queue of one station sees it.
type rotation struct {
	ring Ring
	kind Kind
	own  stream

	free      polling // the ring without its limits
	pinned    bool    // asynchronous overload keeps every cycle at its longest
	meanCycle float64
	capacity  float64 // frames a second
	lead      float64 // fixed time from the token's arrival until the queue is served

	// A visit takes quota frames from a backlog, which adds visit to the time of
	// the free ring. For asynchronous frames, newStation sets both.
	quota, visit float64

	windows map[float64][]atom // by cycles
}

// newRotation returns the rotation of a ring that carries its synchronous frames.
func newRotation(r Ring, kind Kind) *rotation {
	t := &rotation{
		ring:     r,
		kind:     kind,
		own:      r.stream(kind),
		free:     polling{stations: float64(r.Stations), latency: r.Latency(), streams: [2]stream{r.stream(Sync), r.stream(Async)}},
		pinned:   r.overloaded(Async),
		capacity: r.capacity(kind),
		quota:    float64(r.Allocation),
		visit:    float64(r.Allocation) * r.stream(Sync).frame,
		windows:  map[float64][]atom{},
	}
	if t.meanCycle = t.free.meanCycle(); t.pinned {
		t.meanCycle = r.longestCycle()
	}
	return t
}

// fullRotation returns the rotation of the ring when every visit lasts the whole
// allocation, if that differs from newRotation's and carries the asynchronous frames.
func fullRotation(r Ring, kind Kind) (*rotation, bool) {
	if r.Sync.Rate == 0 || r.Async.Rate == 0 {
		return nil, false
	}
	full := r
	full.Sync.Rate = 1 / r.stream(Sync).frame
	if full.overloaded(Async) {
		return nil, false
	}
	t := newRotation(r, kind)
	if kind == Async {
		t.lead, t.capacity = t.visit, full.capacity(Async)
	}
	t.free.latency, t.free.streams[Sync] = r.Latency()+r.allocated(), stream{}
	t.ring, t.visit, t.meanCycle = full, 0, t.free.meanCycle()
	return t, true
}

// ahead is the share of a cycle for which the station's other kind goes first.
func (t *rotation) ahead() float64 {
	if t.kind == Sync {
		return 0
	}
	return t.free.streams[Sync].load()
}

// window returns the distribution of the time from a visit that clears the
// queue until the queue is served so many cycles later, if no visit in between
// clears it. It is as seen by a frame that arrives in the first cycle.
func (t *rotation) window(cycles float64) []atom {
	atoms, ok := t.windows[cycles]
	if ok {
		return atoms
	}
	if t.pinned {
		const step = 0.5
		for cost := 0.0; cost < upperDepth; cost += step {
			atoms = append(atoms, atom{time: t.longest(cycles, cost+step), weight: math.Exp(-cost) * -math.Expm1(-step)})
		}
	} else {
		w := span{kind: t.kind, cycles: cycles, visit: t.visit}
		nodes := saddlePoints(func(s float64) float64 { return t.free.transform(w, s) }, t.ring.longestFrame())
		atoms = discretise(nodes, t.damping(nodes, cycles))
		t.shorten(atoms, cycles)
	}
	t.windows[cycles] = atoms
	return atoms
}

// damping returns the further cost of each length of window that comes from the
// other stations' allocations. In a long cycle they hold frames back, so more
// must have arrived than without limits, and each has the price of the tilt.
func (t *rotation) damping(nodes []node, cycles float64) []float64 {
	extra := make([]float64, len(nodes))
	sync, others := t.free.streams[Sync], t.free.stations-1
	if sync.rate == 0 || others == 0 {
		return extra
	}
	idle, inertia := 1-t.free.load(), t.free.inertia()
	price := cycles / (inertia + cycles*idle) * others * sync.frame
	held := func(n node) float64 {
		// The backlogs grow during the window, and while the cycle rises to it,
		// which it does as slowly as it would fall back.
		rise, relaxation := n.time/(cycles+t.ahead())-t.meanCycle, inertia/idle
		return poissonBacklog(float64(t.ring.Allocation), func(last float64) float64 {
			raised := min(last, cycles) - relaxation*math.Expm1(-max(0, last-cycles)/relaxation)
			return sync.rate * (last*t.meanCycle + raised*rise)
		})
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

// shorten cuts the windows down to what the protocol allows.
func (t *rotation) shorten(atoms []atom, cycles float64) {
	usual, reached := t.longest(cycles, 0), 0.0
	for i, a := range atoms {
		if a.time <= usual {
			reached = a.cost
		} else {
			atoms[i].time = min(a.time, t.longest(cycles, a.cost-reached))
		}
	}
}

// longest returns the time that a window on a saturated ring exceeds with
// probability exp(−cost).
//
// Past its timer the token is delayed only by one asynchronous frame, and by
// synchronous traffic that has grown since the last rotation. That growth is
// the peak of a random walk, from which the asynchronous traffic takes away.
func (t *rotation) longest(cycles, cost float64) float64 {
	r := t.ring
	cycle := r.longestCycle()
	if r.Async.Rate == 0 {
		return cycles * cycle
	}
	sync := r.stream(Sync)
	usable := 1 - r.Latency()/r.TTRT
	growth := sync.frame * usable / max(usable-r.load(Sync), 1e-3) * max(cost, 0)
	most := r.allocated()
	if t.kind == Async && t.lead == 0 {
		// The window ends after the station's own synchronous frames.
		own := most / float64(r.Stations)
		growth, most = growth+min(own, sync.load()*r.TTRT), most+own
	}
	return (cycles-1)*cycle + r.TTRT + r.stream(Async).frame + min(growth, most)
}
