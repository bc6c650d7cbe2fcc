package sim

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"example.com/atmplan/solvers"
)

// Plain simulates a multiplexer cell by cell, and returns the loss of each flow
// at each of the buffers, which all see the same traffic. It works at any load,
// and resolves losses down to about a hundred bursts in the cells simulated.
//
// A slot's loss is shared among the flows in proportion to their cells in that
// slot. Periodic streams get new phases often, so that the loss is the average
// over phases.
func Plain(ctx context.Context, m solvers.Multiplexer, buffers []int, budget Budget) ([][]Loss, error) {
	if err := check(m, buffers...); err != nil {
		return nil, err
	}
	shares := flowShares(m)
	if enough := budget.Enough; enough != nil {
		budget.Enough = func(estimates []Estimate) bool {
			fillAbsent(shares, estimates)
			return enough(estimates)
		}
	}
	schedule := newSchedule(m, slices.Max(buffers))
	estimates := replicate(ctx, budget, slices.Repeat(lossBursts(m, shares, schedule), len(buffers)), func(rng *rand.Rand) replica {
		return newPlainReplica(m, buffers, schedule, rng)
	})
	fillAbsent(shares, estimates)
	return slices.Collect(slices.Chunk(byFlow(estimates), len(shares))), nil
}

// Limits that keep a simulation's memory, and the time of its shortest step, in bounds.
const (
	maxSources = 1_000_000
	maxLength  = 1_000_000 // cells in a train, a packet or an emission
	maxLoad    = 100
	minStay    = 0.01 // slots in an ON and an OFF period together
)

func check(m solvers.Multiplexer, buffers ...int) error {
	if err := m.Validate(); err != nil {
		return err
	}
	if m.Flows() == 0 {
		return errors.New("there is no traffic to simulate")
	}
	if len(buffers) == 0 || slices.Min(buffers) < 1 {
		return fmt.Errorf("buffers are %v; give at least one, each of 1 cell or more", buffers)
	}
	longest, switching := 0, 0.0
	for _, p := range m.Periodic {
		longest = max(longest, p.Length)
	}
	for _, o := range m.OnOff {
		longest = max(longest, o.Length)
		switching += float64(o.Count) / (o.MeanOn + o.MeanOff)
	}
	for _, p := range m.Packets {
		longest = max(longest, p.Length)
	}
	switch {
	case sourceCount(m) > maxSources:
		return fmt.Errorf("%.0f sources are too many to simulate; the limit is %d", sourceCount(m), maxSources)
	case longest > maxLength:
		return fmt.Errorf("%d cells at once are too many to simulate; the limit is %d", longest, maxLength)
	case m.Load() > maxLoad:
		return fmt.Errorf("a load of %.3g is too high to simulate; the limit is %d", m.Load(), maxLoad)
	case switching > 1/minStay:
		return fmt.Errorf("%.3g bursts a slot are too many to simulate; the limit is %v", switching, 1/minStay)
	}
	return nil
}

func sourceCount(m solvers.Multiplexer) float64 {
	var sources float64
	for _, p := range m.Periodic {
		sources += float64(p.Count)
	}
	for _, o := range m.OnOff {
		sources += float64(o.Count)
	}
	return sources
}

// fullLoad is the greatest load that is 1 but for rounding.
const fullLoad = 1 + 1e-9

// repeats returns the period after which all the traffic repeats, or 0.
func repeats(m solvers.Multiplexer) float64 {
	if len(m.Periodic) < m.Flows() {
		return 0
	}
	for _, p := range m.Periodic {
		if math.Abs(p.Period/m.Periodic[0].Period-1) > 1e-12 {
			return 0
		}
	}
	return m.Periodic[0].Period
}

// schedule divides a replica's time into episodes. Each gives the periodic
// streams new phases, waits until the queue has forgotten the old ones, and
// then counts. Without periodic streams there is one episode.
type schedule struct {
	settle, episode int  // slots
	restart         bool // each episode starts with an empty queue
	block           int  // slots generated at a time
}

func newSchedule(m solvers.Multiplexer, buffer int) schedule {
	const (
		drains     = 4    // times that a full buffer could drain while it settles
		leastSlack = 0.01 // of load, below which chance drains it faster than drift
		counted    = 5    // slots counted for each that settles
		usualBlock = 1 << 15
		longest    = 1 << 50
	)
	settle := drains * float64(buffer) / max(math.Abs(1-m.Load()), leastSlack)
	s := schedule{restart: len(m.Periodic) == m.Flows() && m.Load() <= fullLoad}
	score := max(counted*settle, sourceCount(m))
	if period := repeats(m); period > 0 && s.restart {
		// One period brings the queue to the state that it then repeats, and a
		// second does the same for the tags in it.
		settle, score = period+1, period
		if m.PushOut {
			settle *= 2
		}
	}
	if len(m.Periodic) == 0 {
		score = longest
	}
	s.settle = int(min(math.Ceil(settle), longest))
	s.episode = s.settle + int(min(math.Ceil(score), longest))
	s.block = int(max(usualBlock/max(1, m.Load()), sourceCount(m)))
	return s
}

// lossBursts guesses, for each measure, how many cells one overflow takes: the
// flow's part of the most that one source sends at a time.
func lossBursts(m solvers.Multiplexer, shares []flowShare, s schedule) []float64 {
	var clump float64
	var peaks []float64
	for _, p := range m.Periodic {
		clump = max(clump, float64(p.Length)*max(1, min(float64(s.episode-s.settle)/p.Period, 4)))
		peaks = append(peaks, p.Load()*float64(p.Length))
	}
	for _, o := range m.OnOff {
		clump = max(clump, float64(max(1, o.Length))*(1+o.Peak*o.MeanOn))
		peaks = append(peaks, o.Load()/activity(o))
	}
	for _, p := range m.Packets {
		clump = max(clump, float64(p.Length))
		peaks = append(peaks, 1)
	}
	bursts := make([]float64, 0, priorities*len(shares))
	for _, peak := range peaks {
		burst := 1 + clump*min(peak, 1)
		bursts = append(bursts, burst, burst)
	}
	return bursts
}

// plainReplica is one copy of the multiplexer, with a queue for each buffer.
type plainReplica struct {
	schedule
	m       solvers.Multiplexer
	rng     *rand.Rand
	trace   *trace
	now     int // slots into the episode
	streams [][]streamPhase
	sources [][]onOffSource

	buffers []int
	largest int   // index into buffers
	lengths []int // under tail drop
	pushOut []pushOutQueue
	drops   []drop
	lost    []float64
}

type streamPhase struct{ phase, credit float64 }

type onOffSource struct {
	emitter
	on    bool
	until float64 // when the state ends, from the start of the trace
}

func newPlainReplica(m solvers.Multiplexer, buffers []int, s schedule, rng *rand.Rand) *plainReplica {
	r := &plainReplica{
		schedule: s, m: m, rng: rng, trace: newTrace(flowShares(m)),
		buffers: buffers, largest: slices.Index(buffers, slices.Max(buffers)), lengths: make([]int, len(buffers)),
		lost: make([]float64, len(buffers)*m.Flows()*priorities),
	}
	for _, p := range m.Periodic {
		r.streams = append(r.streams, make([]streamPhase, p.Count))
	}
	for _, o := range m.OnOff {
		sources := make([]onOffSource, o.Count)
		for i := range sources {
			on := rng.Float64() < activity(o)
			sources[i] = onOffSource{emitter{rng.Float64(), rng.Float64()}, on, stay(rng, &o, on)}
		}
		r.sources = append(r.sources, sources)
	}
	if pushesOut(r.trace.shares) {
		for _, buffer := range buffers {
			r.pushOut = append(r.pushOut, pushOutQueue{buffer: buffer})
		}
	}
	return r
}

func (r *plainReplica) advance(events int64, counts []count) {
	clear(r.lost)
	var scored int
	// An empty slot takes about as long to simulate as a cell.
	for left := int(math.Ceil(float64(events) / max(r.m.Load(), 0.5))); left > 0; {
		if r.now == 0 {
			r.startEpisode()
		}
		slots := min(r.block, r.episode-r.now, left)
		r.generate(slots)
		r.queue(max(r.settle-r.now, 0))
		scored += max(r.now+slots-max(r.settle, r.now), 0)
		r.now = (r.now + slots) % r.episode
		left -= slots
	}
	shares := r.trace.shares
	for i, lost := range r.lost {
		counts[i].lost += lost
		counts[i].offered += float64(scored) * shares[i/priorities%len(shares)].rate(i%priorities)
	}
}

func (r *plainReplica) startEpisode() {
	for f, streams := range r.streams {
		for i := range streams {
			streams[i].phase = r.rng.Float64() * r.m.Periodic[f].Period
			if r.pushOut != nil {
				streams[i].credit = r.rng.Float64()
			}
		}
	}
	if r.restart {
		clear(r.lengths)
		for i := range r.pushOut {
			r.pushOut[i].empty()
		}
	}
}

// generate fills the trace with the next slots' traffic.
func (r *plainReplica) generate(slots int) {
	r.trace.reset(slots)
	flow, end := 0, float64(slots)
	for f, p := range r.m.Periodic {
		for _, s := range r.streams[f] {
			r.trace.addStream(flow, p, s.phase-float64(r.now), s.credit)
		}
		flow++
	}
	for f := range r.m.OnOff {
		o := &r.m.OnOff[f]
		for i := range r.sources[f] {
			s := &r.sources[f][i]
			for from := 0.0; ; {
				if s.on {
					r.trace.addBurst(flow, o, &s.emitter, from, min(s.until, end))
				}
				if s.until >= end {
					break
				}
				from, s.on = s.until, !s.on
				s.until += stay(r.rng, o, s.on)
			}
			s.until -= end
		}
		flow++
	}
	for _, p := range r.m.Packets {
		r.trace.addPackets(flow, r.rng, p.Length, p.Rate, 0, end)
		flow++
	}
	r.trace.countAll()
}

// queue runs every buffer through the trace, and counts from the slot scored on.
func (r *plainReplica) queue(scored int) {
	r.drops = r.drops[:0]
	if r.pushOut != nil {
		r.trace.countMarked()
		salt := r.rng.Uint64()
		for i := range r.pushOut {
			r.pushOut[i].nextTrace()
			r.drops = r.pushOut[i].run(r.trace, stretch{0, r.trace.slots, scored, drop{cells: 1, queue: int32(i)}}, salt, r.drops)
		}
	} else {
		const chunk = 256
		for from := 0; from < r.trace.slots; from += chunk {
			r.tailDrop(stretch{from, min(from+chunk, r.trace.slots), scored, drop{cells: 1}})
		}
	}
	r.trace.blame(r.drops, r.lost)
}

// tailDrop runs the largest buffer through a stretch. A smaller one that starts
// level with it and has room for its peak does the same, and need not be run.
func (r *plainReplica) tailDrop(s stretch) {
	start := r.lengths[r.largest]
	var final, peak int
	s.record.queue = int32(r.largest)
	final, peak, r.drops = tailDrop(r.trace, s, r.buffers[r.largest], start, r.drops)
	for i, buffer := range r.buffers {
		if i == r.largest || (r.lengths[i] == start && peak < buffer) {
			r.lengths[i] = final
			continue
		}
		s.record.queue = int32(i)
		r.lengths[i], _, r.drops = tailDrop(r.trace, s, buffer, r.lengths[i], r.drops)
	}
}
