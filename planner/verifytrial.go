package planner

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"example.com/atmplan/solvers"
	"example.com/atmplan/solvers/fddi"
	"example.com/atmplan/solvers/sim"
)

// trial is the simulation of one element, and what it has found so far.
type trial struct {
	element  *sized
	key      digest // equal for trials that must come out alike
	measures []measure
	plain    bool // whether the simulator needs about 1/loss events
	// simulate returns an untagged and a tagged estimate for each flow, and shows Enough the same.
	simulate func(ctx context.Context, buffer int, budget sim.Budget) ([]sim.Estimate, error)

	estimates  []sim.Estimate // by measure
	lasted     time.Duration  // the run that gave them
	done       bool           // whether a longer run would add nothing
	outOfReach bool           // whether the time is far too short for a verdict
	smaller    *Comparison
	err        error
}

// measure is one loss that a trial judges.
type measure struct {
	flow          int
	tagged        bool
	target, model float64 // the target may be unlimited
}

var nothingKnown = sim.Estimate{High: 1}

func (m measure) ofModel(losses []solvers.Loss) float64 {
	if m.tagged {
		return min(losses[m.flow].Tagged, 1)
	}
	return min(losses[m.flow].Untagged, 1)
}

func (m measure) of(estimates []sim.Estimate) sim.Estimate {
	if m.tagged {
		return estimates[2*m.flow+1]
	}
	return estimates[2*m.flow]
}

func (s *solution) newTrial(e *sized) *trial {
	t := &trial{element: e}
	key := termsOf("trial").about(e.digest).ints(e.buffer)
	flows := e.flows
	if t.plain = flows == nil; t.plain {
		flows = []flow{{}}
		if e.Target != nil {
			flows[0].target = *e.Target
		}
	}
	switch {
	case e.node != nil:
		t.simulate, key = e.simulateSwitch, key.ints(e.ports)
	case e.station != nil:
		ring := s.simulatedRing(e)
		t.simulate, key = simulateStation(ring, e.station.kind), key.ints(ring.Sync.Buffer, ring.Async.Buffer)
	default:
		t.simulate = e.simulateMultiplexer
	}

	losses := make([]solvers.Loss, len(flows))
	for feed, i := range e.flowOf {
		if i != noFlow {
			losses[i] = e.losses[feed]
		}
	}
	for i, f := range flows {
		t.measures = append(t.measures, measure{flow: i, target: cmp.Or(f.target, unlimited)})
		if f.taggedTarget > 0 {
			t.measures = append(t.measures, measure{flow: i, tagged: true, target: f.taggedTarget})
		}
		key = key.floats(f.target, f.taggedTarget)
	}
	for i, m := range t.measures {
		t.measures[i].model = m.ofModel(losses)
	}
	t.key, t.estimates = key.digest(), slices.Repeat([]sim.Estimate{nothingKnown}, len(t.measures))
	if t.done = e.lossless(); t.done {
		clear(t.estimates)
	}
	return t
}

func (e *sized) simulateMultiplexer(ctx context.Context, buffer int, budget sim.Budget) ([]sim.Estimate, error) {
	losses, err := sim.Rare(ctx, e.mux, buffer, budget)
	var estimates []sim.Estimate
	for _, loss := range losses {
		estimates = append(estimates, loss.Untagged, loss.Tagged)
	}
	return estimates, err
}

// simulateAlike runs a simulator of a single flow, whose loss is one of its estimates.
func simulateAlike(budget sim.Budget, index int, run func(sim.Budget) (sim.Estimate, error)) ([]sim.Estimate, error) {
	enough := budget.Enough
	budget.Enough = func(estimates []sim.Estimate) bool { return enough([]sim.Estimate{estimates[index], estimates[index]}) }
	loss, err := run(budget)
	return []sim.Estimate{loss, loss}, err
}

func (e *sized) simulateSwitch(ctx context.Context, buffer int, budget sim.Budget) ([]sim.Estimate, error) {
	fabric := sim.Switch{Ports: e.ports, Speedup: e.fabric.Speedup, InputBuffer: buffer, OutputBuffer: e.fabric.OutputBuffer, Load: e.fabric.Load}
	return simulateAlike(budget, 0, func(budget sim.Budget) (sim.Estimate, error) { return fabric.Loss(ctx, budget) })
}

// simulatedRing returns an element's ring with both buffers as planned.
func (s *solution) simulatedRing(e *sized) sim.Ring {
	traffic := func(kind Kind, t fddi.Traffic) sim.RingTraffic {
		simulated := sim.RingTraffic{Rate: t.Rate, FrameTime: t.Bits / e.ring.BitRate}
		if i := slices.IndexFunc(s.elements, func(other *sized) bool { return other.Kind == kind && other.Name == e.Name }); i >= 0 {
			simulated.Buffer = cmp.Or(s.elements[i].given, s.elements[i].buffer, unsizedStation)
		}
		return simulated
	}
	return sim.Ring{
		Stations: e.ring.Stations, Allocation: e.ring.Allocation, Latency: e.ring.Latency(), TTRT: e.ring.TTRT,
		Sync: traffic(KindRingSync, e.ring.Sync), Async: traffic(KindRingAsync, e.ring.Async),
	}
}

// unsizedStation stands in for a ring's other buffer where that is overloaded.
// It is large enough that its frames take all that the token allows them.
const unsizedStation = 1000

func simulateStation(ring sim.Ring, kind fddi.Kind) func(context.Context, int, sim.Budget) ([]sim.Estimate, error) {
	return func(ctx context.Context, buffer int, budget sim.Budget) ([]sim.Estimate, error) {
		index, judged := 0, &ring.Sync
		if kind == fddi.Async {
			index, judged = 1, &ring.Async
		}
		judged.Buffer = buffer
		return simulateAlike(budget, index, func(budget sim.Budget) (sim.Estimate, error) {
			sync, async, err := ring.Loss(ctx, budget)
			return []sim.Estimate{sync, async}[index], err
		})
	}
}

// widened returns an interval half as wide again, in ratio, which is about three
// standard deviations.
func widened(e sim.Estimate) sim.Estimate {
	if e.Value == 0 {
		return sim.Estimate{High: 1.5 * e.High}
	}
	return sim.Estimate{Value: e.Value, Low: e.Low * math.Sqrt(e.Low/e.Value), High: e.High + (e.High-e.Value)/2}
}

// verdictOn judges one estimate. An exact model sizes many buffers right at
// their targets, and one in forty of those has its whole interval over by
// chance, so a failure must stand with the interval widened.
func verdictOn(e sim.Estimate, target float64) Verdict {
	switch {
	case e.High <= target:
		return VerdictHolds
	case widened(e).Low > target:
		return VerdictFails
	default:
		return VerdictUnresolved
	}
}

// worst returns the measure with the worst verdict, and then the least room.
func (t *trial) worst(estimates []sim.Estimate) int {
	rank := func(i int) int {
		return slices.Index([]Verdict{VerdictHolds, VerdictUnresolved, VerdictFails}, verdictOn(estimates[i], t.measures[i].target))
	}
	worst := 0
	for i, m := range t.measures {
		w := t.measures[worst]
		if cmp.Or(cmp.Compare(rank(i), rank(worst)), cmp.Compare(estimates[i].Value/m.target, estimates[worst].Value/w.target),
			cmp.Compare(m.model/m.target, w.model/w.target)) > 0 {
			worst = i
		}
	}
	return worst
}

// byMeasure picks the trial's measures from a simulator's estimates.
func (t *trial) byMeasure(estimates []sim.Estimate) []sim.Estimate {
	picked := make([]sim.Estimate, len(t.measures))
	for i, m := range t.measures {
		picked[i] = m.of(estimates)
	}
	return picked
}

// How far apart the ends of an interval may be when a run stops by itself.
const (
	finestWidth  = 1.04 // even with the target between them
	goodWidth    = 2
	usableWidth  = 4
	patientLooks = 14 // about 50 million events, after which a usable width will do
)

// settled reports whether a run can stop after so many looks. Each look is a
// chance to stop on a lucky streak, so a verdict must stand with the intervals
// widened.
func (t *trial) settled(estimates []sim.Estimate, looks int) bool {
	const farUnder = 100
	worst := t.worst(estimates)
	e, target := estimates[worst], t.measures[worst].target
	if verdictOn(e, target) != VerdictFails {
		for i, other := range estimates {
			if widened(other).High > t.measures[i].target && other.High > finestWidth*other.Low {
				return false
			}
		}
	} else if verdictOn(widened(e), target) != VerdictFails && e.High > finestWidth*e.Low {
		return false
	}
	return e.High <= goodWidth*e.Low || (looks >= patientLooks && (t.plain || e.High <= usableWidth*e.Low || farUnder*e.High <= target))
}

// run simulates the planned buffer from the start, until it is settled or the
// context ends, and keeps the result unless an earlier run was longer.
func (t *trial) run(ctx context.Context, budget sim.Budget) {
	if t.done {
		return
	}
	if t.outOfReach {
		budget.Events = 2e7 // enough to show a gross error
	}
	looks, start := 0, time.Now()
	budget.Enough = func(estimates []sim.Estimate) bool {
		looks++
		return t.settled(t.byMeasure(estimates), looks)
	}
	estimates, err := t.simulate(ctx, t.element.buffer, budget)
	t.done, t.err = ctx.Err() == nil, err
	if lasted := time.Since(start); err == nil && (t.done || lasted > t.lasted) {
		t.estimates, t.lasted = t.byMeasure(estimates), lasted
	}
}

func (t *trial) unresolved() bool {
	i := t.worst(t.estimates)
	return t.err == nil && verdictOn(t.estimates[i], t.measures[i].target) == VerdictUnresolved
}

// compare simulates the largest buffer at which the model loses enough for any
// simulator to see, and at least ten times what it loses as planned.
func (t *trial) compare(ctx context.Context, budget sim.Budget) {
	const visibleLoss, width = 3e-5, 1.5
	e, m := t.element, t.measures[t.worst(t.estimates)]
	defer e.release()
	q, err := e.queue()
	if err != nil || e.buffer == 1 {
		return
	}
	model := func(buffer int) (float64, error) {
		losses, err := q.losses(buffer)
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return 0, err
		}
		return m.ofModel(losses), nil
	}
	buffer, err := solvers.SmallestBuffer(model, max(visibleLoss, 10*m.model), 1)
	buffer = max(min(buffer, e.buffer)-1, 1)
	loss, modelErr := model(buffer)
	if err != nil || modelErr != nil {
		return
	}
	looks := 0
	budget.Enough = func(estimates []sim.Estimate) bool {
		looks++
		got := m.of(estimates)
		return got.High <= width*got.Low || (looks >= patientLooks && got.High < loss)
	}
	if estimates, err := t.simulate(ctx, buffer, budget); err == nil && m.of(estimates).High < 1 {
		got := m.of(estimates)
		t.smaller = &Comparison{buffer, loss, got.Value, [2]float64{got.Low, got.High}}
	}
}
