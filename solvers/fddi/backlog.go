package fddi

import (
	"math"

	"example.com/atmplan/solvers/internal/bracket"
)

// demand asks by how much the frames that arrive in a window exceed what its
// visits take and some room.
type demand struct {
	cycles float64
	visits float64
	room   float64
	extra  float64 // time added to the window
	once   bool    // count an overflow once, though many windows see it
}

// excess answers a demand, as a share of the frames of one cycle.
func (q *Queue) excess(d demand) float64 {
	if q.kind == Async {
		return q.asyncExcess(d)
	}
	count := d.room + d.visits*q.quota
	var sum float64
	for _, a := range q.window(d.cycles) {
		arrivals := q.own.rate * (a.time + d.extra)
		if arrivals <= 0 || a.cost+poissonCost(arrivals, count) > upperDepth {
			continue
		}
		perCycle := q.own.rate * a.time / d.cycles
		term := a.weight * poissonExcess(arrivals, count) / perCycle
		if d.once {
			term *= distinct(4*poissonCost(perCycle, q.quota) + tune["phiI"]*a.cost/d.cycles)
		}
		sum += term
	}
	return sum
}

// distinct returns the share of overflowing windows that are separate
// overflows. A window that starts or ends a cycle off often overflows too,
// unless that cycle changes the chance by a large factor, exp(steepness).
func distinct(steepness float64) float64 {
	edge := steepness / (1 + steepness)
	return edge * edge
}

// congestion is the ring while the TTRT binds.
type congestion struct {
	cycle float64
	share float64 // asynchronous frames that a station sends in a visit
	sync  float64 // synchronous frames that all stations send in a cycle
}

func (q *Queue) congestion() congestion {
	r, p := q.ring, q.free
	sync, async := p.streams[Sync], p.streams[Async]
	at := func(tilt float64) congestion {
		load := min(p.stations*sync.load()*math.Exp(tilt*sync.frame), 1)
		cycle := min(r.saturatedCycle(r.TTRT, p.latency, load), r.saturatedCycle(r.TTRT, r.Latency()+r.allocated(), 0))
		c := congestion{cycle: cycle, share: (r.TTRT - cycle) / async.frame}
		if sync.rate > 0 {
			c.sync = min(load*cycle, r.allocated()) / sync.frame
		}
		return c
	}
	surplus := func(tilt float64) float64 {
		c := at(tilt)
		return async.rate*math.Exp(tilt*async.frame)*c.cycle - c.share
	}
	most := 50 / async.frame
	if sync.rate > 0 {
		most = min(most, 500/sync.frame)
	}
	return at(bracket.Root(surplus, 0, most, 1e-12*most))
}

func (q *Queue) asyncExcess(d demand) float64 {
	c, p := q.congestion(), q.free
	n, sync := p.stations, p.streams[Sync]
	full := d.cycles * c.cycle * (1 + q.ahead()/d.cycles)
	arrivals := q.own.rate * (full + d.extra)
	if arrivals <= 0 {
		return 0
	}
	// Service shortfall
	step := sync.frame / q.own.frame / (n + 1)
	syncMean, syncMost := d.visits*c.sync, d.visits*n*float64(q.ring.Allocation)
	clump := tune["noise"] + tune["clump"]*c.sync*sync.frame*sync.frame/(q.own.frame*q.own.frame*n*c.share)
	served := d.visits * c.share
	uneven := served * (n - 1) / (n + 1) * (n + 1) / (n + 1 + d.visits)
	cgf := func(t float64) (value, slope, curve float64) {
		own, lack := arrivals*math.Exp(t), uneven*math.Exp(-clump*t)
		value = own - arrivals + (lack-uneven)/clump + t*(uneven-served-d.room)
		slope = own - lack + uneven - served - d.room
		curve = own + clump*lack
		if syncMean > 0 {
			u := min(t*step, math.Log(syncMost/syncMean))
			grown := syncMean * math.Exp(u)
			value += grown - syncMean + (t*step-u)*syncMost - t*step*syncMean
			slope += step * (grown - syncMean)
			curve += step * step * grown
		}
		return value, slope, curve
	}
	tilt := bracket.Root(func(t float64) float64 {
		_, slope, _ := cgf(t)
		return slope - 2/math.Expm1(t) - 1
	}, 1e-9, 60, 1e-9)
	value, _, curve := cgf(tilt)
	pole := math.Exp(tilt) / (math.Expm1(tilt) * math.Expm1(tilt))
	over := math.Exp(value) * pole / math.Sqrt(2*math.Pi*(curve+2*pole))

	others := p.load() - q.own.load()
	response := min(d.cycles/(2*p.inertia()), 1/(1-others))
	perSecond := tilt/q.own.frame/(1+response)*d.visits/d.cycles + q.own.rate*math.Expm1(tilt)
	perCycle := q.own.rate * c.cycle
	variance := perCycle + clump*uneven/d.visits + step*step*c.sync
	gap := max(0, c.share-perCycle)
	var chance, reached float64
	for _, a := range q.window(d.cycles) {
		if a.time < full {
			reached = a.cost
		}
		term := a.weight * math.Exp(-perSecond*max(0, full-a.time))
		if d.once {
			term *= distinct(2*gap*gap/variance + tune["phiI"]*reached/d.cycles)
		}
		chance += term
	}
	return tune["boost"] * chance * over / perCycle
}
