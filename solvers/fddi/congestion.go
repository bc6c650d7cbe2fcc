package fddi

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"example.com/atmplan/solvers/internal/bracket"
)

// How a binding TTRT divides the time among the stations has no exact theory.
// These constants were fitted to simulated rings, on the safe side.
const (
	// evening is how fast the variance of what a station may send falls off over
	// visits on end, as the timers pass the same time on round the ring.
	evening = 2.5
	// knockOn scales the time that a station's further frames add to the cycle
	// by way of the other stations.
	knockOn = 2
	// localVisits is how many visits a station can be blocked for before the
	// other stations must be gathering backlogs too.
	localVisits = 1.5
	// heldShare is how much of the cost of those backlogs is counted.
	heldShare = 0.85
	// blockedMargin multiplies the share of frames that a binding TTRT makes late,
	// because visits that send nothing come in runs.
	blockedMargin = 2
)

// congestion is the ring while the TTRT binds, in the likeliest way for it to
// stay so: every second of traffic is more likely by the same factor.
type congestion struct {
	tilt  float64 // log of that factor
	cycle float64
	share float64 // asynchronous frames that a station sends in a visit
	sync  float64 // synchronous frames that all stations send in a cycle
}

func newCongestion(r Ring, p polling) congestion {
	sync, async := p.streams[Sync], p.streams[Async]
	at := func(tilt float64) congestion {
		load := min(p.stations*sync.load()*math.Exp(tilt*sync.frame), 1)
		cycle := min(r.saturatedCycle(r.TTRT, p.latency, load), r.saturatedCycle(r.TTRT, r.Latency()+r.allocated(), 0))
		c := congestion{tilt: tilt, cycle: cycle, share: (r.TTRT - cycle) / async.frame}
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

// congestedQueue is the backlog of asynchronous frames, which the TTRT limits.
// A station with a backlog sends for as long as the token is early, so it gets
// least when the cycles are longest: a share that is equal only on average.
type congestedQueue struct {
	*rotation
	congestion
	spellsBy map[float64][]spell // by cycles
}

// spell is one way for a window to go.
type spell struct {
	time   float64
	share  float64 // frames that each of the station's visits may send, on average
	chance float64
	edge   float64 // see edgeShare
}

func (q *congestedQueue) excess(d demand) float64 {
	s := q.noise(d.visits)
	var sum float64
	for _, spell := range q.spells(d.cycles) {
		s.arrivals, s.offset = q.own.rate*max(0, spell.time+d.extra), d.room+d.visits*spell.share
		over := s.excess()
		if sum += over * spell.chance * d.weight(spell.edge); negligible(over, sum) {
			break
		}
	}
	return sum / (q.own.rate * q.cycle)
}

// negligible reports whether the spells that follow one with this excess can be
// left out of a sum.
func negligible(excess, sum float64) bool { return excess <= 1e-6*max(sum, minShare) }

func (q *congestedQueue) late(cycles, delay, _ float64) float64 {
	before, after := q.noise(cycles-1), q.noise(cycles)
	var late float64
	for _, spell := range q.spells(cycles) {
		sending := q.own.frame * (1 + min(spell.share, math.Sqrt((cycles-1)*spell.share))/2)
		arrivals := q.own.rate * min(spell.time, spell.time+sending-delay)
		if arrivals <= 0 {
			break
		}
		before.arrivals, before.offset = arrivals, (cycles-1)*spell.share
		after.arrivals, after.offset = arrivals, cycles*spell.share
		over := before.excess()
		if late += max(0, over-after.excess()) * spell.chance * spell.edge; negligible(over, late) {
			break
		}
	}
	return blockedMargin * late / (q.own.rate * q.cycle)
}

func (q *congestedQueue) drainTime(frames, share, most float64) float64 {
	for cycles := range strides() {
		if cycles*q.meanCycle > most {
			break
		}
		// The mean shortfall is at least the chance of falling a frame short.
		short := q.excess(demand{cycles: cycles + 1, visits: cycles, room: -frames, extra: math.Inf(-1)}) * q.own.rate * q.cycle
		if short <= share/2 {
			return quantile(q.window(cycles), share/2) + min(frames*q.own.frame, q.ring.TTRT+q.own.frame)
		}
	}
	return most
}

// noise returns the parts of a shortfall that make so many visits' service vary.
func (q *congestedQueue) noise(visits float64) shortfall {
	n := q.free.stations
	return shortfall{
		uneven:   visits * q.share * (n - 1) / (n + 1 + evening*visits),
		syncMean: visits * q.sync,
		syncMost: visits * n * float64(q.ring.Allocation),
		step:     q.free.streams[Sync].frame / q.own.frame / (n + 1),
	}
}

// spells returns the ways for a window to go, from the most congested on. They
// differ in the spare frames that each visit may send above the equal share.
//
// The less there is to spare, the more the other stations hold back too. Their
// frames must have arrived as well, which makes such a spell rarer than it is
// on the ring without limits.
func (q *congestedQueue) spells(cycles float64) []spell {
	spells, ok := q.spellsBy[cycles]
	if ok {
		return spells
	}
	visits, arrivals := max(1, cycles-1), q.own.rate*q.cycle
	_, _, variance := q.noise(visits).cumulant(0)
	variance = variance/visits + arrivals

	idle, inertia := 1-q.free.load(), q.free.inertia()
	longest := q.cycle * (cycles + q.ahead())
	timePerSpare := cycles * q.own.frame * (1 + knockOn*min(cycles/(2*inertia), 1/(idle+q.own.load())))
	// Work gathered before a window costs twice the tilt of work that comes in it.
	price := heldShare * q.tilt * (1 + inertia/(inertia+2*cycles*idle)) * q.own.frame * (q.free.stations - 1)
	usual := q.held((q.ring.TTRT-q.meanCycle)/q.own.frame-q.own.rate*q.meanCycle, visits-localVisits)

	atoms, unit := q.window(cycles), math.Sqrt(variance/visits)/8
	for from, to, before := 0.0, 0.0, 0.0; before < 1-1e-9; from, to = to, max(unit, 1.4*to) {
		beyond, cost := survival(atoms, longest-timePerSpare*to)
		if spare := (from + to) / 2; beyond > before {
			gap := max(0, q.share+spare-arrivals)
			extra := price * max(0, q.held(spare, visits-localVisits)-usual)
			spells = append(spells, spell{
				time:   longest - timePerSpare*spare,
				share:  q.share + spare,
				chance: (beyond - before) * math.Exp(-extra),
				edge:   edgeShare(gap*gap/(2*variance), (cost+extra)/cycles),
			})
		}
		before = beyond
	}
	q.spellsBy[cycles] = spells
	return spells
}

// held returns another station's mean backlog so many visits after an empty
// start, when it is offered the equal share and may send spare frames more.
// This is Spitzer's identity with normal steps.
func (q *congestedQueue) held(spare, visits float64) float64 {
	var sum, covered float64
	for n, width := range strides() {
		deviation := math.Sqrt(n*q.share + q.noise(n).uneven)
		z := max(spare, 0) * n / deviation
		if covered >= visits || z > 6 {
			break
		}
		// Where even one frame is rare, a normal step overstates the excess.
		scale := deviation * min(1, deviation*math.Sqrt(math.Pi/2))
		sum += min(width, visits-covered) * scale * (distuv.UnitNormal.Prob(z) - z*distuv.UnitNormal.Survival(z)) / n
		covered += width
	}
	return sum
}
