package sim

import (
	"context"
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
	schedule := newSchedule(m, slices.Max(buffers))
	return runPlain(ctx, system{m, nil, flowShares(m), buffers, schedule}, lossBursts(m, schedule), budget), nil
}

// system is a multiplexer to simulate plainly, with any that feed it.
type system struct {
	m       solvers.Multiplexer
	feeders []Feeder
	shares  []flowShare // of m's flows, and then of those from the feeders
	buffers []int
	schedule
}

func runPlain(ctx context.Context, s system, bursts []float64, budget Budget) [][]Loss {
	if enough := budget.Enough; enough != nil {
		budget.Enough = func(estimates []Estimate) bool {
			fillAbsent(s.shares, estimates)
			return enough(estimates)
		}
	}
	estimates := replicate(ctx, budget, slices.Repeat(bursts, len(s.buffers)), func(rng *rand.Rand) replica {
		return newPlainReplica(s, rng)
	})
	fillAbsent(s.shares, estimates)
	return slices.Collect(slices.Chunk(byFlow(estimates), len(s.shares)))
}

// plainReplica is one copy of the system, with a queue for each buffer.
type plainReplica struct {
	system
	rng      *rand.Rand
	trace    *trace
	now      int // slots into the episode
	local    *traffic
	upstream []*feederReplica
	perSlot  float64 // events

	largest int   // index into buffers
	lengths []int // under tail drop
	pushOut []pushOutQueue
	drops   []drop
	lost    []float64
}

func newPlainReplica(s system, rng *rand.Rand) *plainReplica {
	r := &plainReplica{
		system: s, rng: rng, trace: newTrace(s.shares), local: newTraffic(s.m, rng),
		perSlot: max(s.m.Load(), 0.5), // an empty slot takes time too
		largest: slices.Index(s.buffers, slices.Max(s.buffers)), lengths: make([]int, len(s.buffers)),
		lost: make([]float64, len(s.buffers)*len(s.shares)*priorities),
	}
	for _, f := range s.feeders {
		r.upstream = append(r.upstream, newFeederReplica(f, rng))
		r.perSlot += f.Rate
	}
	if pushesOut(s.shares) {
		for _, buffer := range s.buffers {
			r.pushOut = append(r.pushOut, pushOutQueue{buffer: buffer})
		}
	}
	return r
}

func (r *plainReplica) advance(events int64, counts []count) {
	clear(r.lost)
	var scored int
	for left := int(math.Ceil(float64(events) / r.perSlot)); left > 0; {
		if r.now == 0 {
			r.startEpisode()
		}
		slots := min(r.block, r.episode-r.now, left)
		r.trace.reset(slots)
		r.local.generate(r.trace, r.now)
		flow := r.m.Flows()
		for _, f := range r.upstream {
			f.feed(r.trace, flow, r.now)
			flow += len(f.Onward)
		}
		r.trace.countAll()
		r.queue(max(r.settle-r.now, 0))
		scored += max(r.now+slots-max(r.settle, r.now), 0)
		r.now = (r.now + slots) % r.episode
		left -= slots
	}
	for i, lost := range r.lost {
		counts[i].lost += lost
		counts[i].offered += float64(scored) * r.shares[i/priorities%len(r.shares)].rate(i%priorities)
	}
}

func (r *plainReplica) startEpisode() {
	r.local.redraw()
	for _, f := range r.upstream {
		f.startEpisode(r.restart)
	}
	if r.restart {
		clear(r.lengths)
		for i := range r.pushOut {
			r.pushOut[i].empty()
		}
	}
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
