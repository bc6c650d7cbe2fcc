package sim

import (
	"math"
	"slices"

	"example.com/atmplan/solvers"
)

// Loss is the simulated loss of a flow's untagged cells and of its tagged ones.
// The two are equal under tail drop, and for a flow with cells of one kind.
type Loss struct {
	Untagged Estimate
	Tagged   Estimate
}

// A flow's two measures, in the order in which estimates list them.
const (
	untagged = iota
	tagged
	priorities
)

// flowShare is what the bookkeeping needs to know of a flow of any kind.
type flowShare struct {
	load   float64 // cells a slot
	tagged float64 // share of cells that can be pushed out
}

// flowShares lists the flows in the multiplexer's order. Where no cell can push
// out another, tags change nothing and none is counted as tagged.
func flowShares(m solvers.Multiplexer) []flowShare {
	shares := make([]flowShare, 0, m.Flows())
	for _, p := range m.Periodic {
		shares = append(shares, flowShare{p.Load(), p.Tagged})
	}
	for _, o := range m.OnOff {
		shares = append(shares, flowShare{o.Load(), o.Tagged})
	}
	for _, p := range m.Packets {
		shares = append(shares, flowShare{p.Load(), p.Tagged})
	}
	if !m.PushOut || !slices.ContainsFunc(shares, func(s flowShare) bool { return s.tagged < 1 }) {
		for i := range shares {
			shares[i].tagged = 0
		}
	}
	return shares
}

func pushesOut(shares []flowShare) bool {
	return slices.ContainsFunc(shares, func(s flowShare) bool { return s.tagged > 0 })
}

// rate returns the flow's cells a slot of one priority.
func (s flowShare) rate(priority int) float64 {
	if priority == tagged {
		return s.load * s.tagged
	}
	return s.load * (1 - s.tagged)
}

// fillAbsent gives a priority that a flow lacks the estimate of the one it has.
// estimates may cover the flows several times over.
func fillAbsent(shares []flowShare, estimates []Estimate) {
	for i := 0; i < len(estimates); i += priorities {
		switch shares[i/priorities%len(shares)].tagged {
		case 0:
			estimates[i+tagged] = estimates[i+untagged]
		case 1:
			estimates[i+untagged] = estimates[i+tagged]
		}
	}
}

func byFlow(estimates []Estimate) []Loss {
	losses := make([]Loss, len(estimates)/priorities)
	for f := range losses {
		losses[f] = Loss{estimates[f*priorities+untagged], estimates[f*priorities+tagged]}
	}
	return losses
}

// run is a series of evenly spaced emissions by one source.
type run struct {
	first, gap int64   // in ticks
	credit     float64 // a cell is tagged each time that credit, growing by the tagged share, passes a whole number
	emissions  int32
	cells      int32 // in each emission
}

// A slot has 2^tickBits ticks, which leaves room for traces of 2^24 slots. Whole
// numbers make the slot of an emission the same however it is reached.
const tickBits = 38

func ticks(slots float64) int64 { return int64(slots * (1 << tickBits)) }

func (r *run) slot(emission int32) int { return int((r.first + int64(emission)*r.gap) >> tickBits) }

// trace is the traffic of a stretch of slots. It is kept as runs, flow by flow,
// and as counts, slot by slot. The queues read only the counts, which is what
// makes them fast, and the runs tell whose cells they dropped.
type trace struct {
	shares []flowShare
	slots  int
	runs   [][]run
	all    []int32 // cells in each slot
	marked []int32 // tagged cells in each slot

	ownAll, ownMarked []int32   // the same for one flow
	switches          []float64 // room for drawing one ON-OFF source
}

func newTrace(shares []flowShare) *trace {
	return &trace{shares: shares, runs: make([][]run, len(shares))}
}

// reset empties the trace and gives it a new length.
func (t *trace) reset(slots int) {
	t.slots = slots
	for f := range t.runs {
		t.runs[f] = t.runs[f][:0]
	}
}

// add records the part of a run that falls inside the trace.
func (t *trace) add(flow int, first, gap, emissions float64, cells int, credit float64) {
	if first < 0 {
		early := math.Ceil(-first / gap)
		first = max(first+early*gap, 0)
		emissions -= early
		credit += early * float64(cells) * t.shares[flow].tagged
	}
	if end := float64(t.slots); first+(emissions-1)*gap >= end {
		emissions = math.Ceil((end - first) / gap)
	}
	if emissions >= 1 {
		t.runs[flow] = append(t.runs[flow], run{ticks(first), max(ticks(min(gap, float64(t.slots))), 1), credit, int32(emissions), int32(cells)})
	}
}

// zeroed returns counts for every slot, and one more for a time that rounds up.
func (t *trace) zeroed(counts []int32) []int32 {
	counts = slices.Grow(counts[:0], t.slots+1)[:t.slots+1]
	clear(counts)
	return counts
}

// countAll fills t.all.
func (t *trace) countAll() {
	t.all = t.zeroed(t.all)
	for f := range t.runs {
		t.spread(f, t.all)
	}
}

// countMarked fills t.marked.
func (t *trace) countMarked() {
	t.marked = t.zeroed(t.marked)
	for f := range t.runs {
		t.spreadMarked(f, t.marked, 0, t.slots)
	}
}

// spread adds a flow's cells to counts.
func (t *trace) spread(flow int, counts []int32) {
	for _, r := range t.runs[flow] {
		at := r.first
		for range r.emissions {
			counts[at>>tickBits] += r.cells
			at += r.gap
		}
	}
}

// between returns the range of emissions in the slots from first to last.
func (r *run) between(first, last int) (from, to int32) {
	before := func(slot int) int32 {
		switch ahead := int64(slot)<<tickBits - r.first; {
		case ahead <= 0:
			return 0
		case r.slot(r.emissions-1) < slot:
			return r.emissions
		default:
			return int32((ahead + r.gap - 1) / r.gap)
		}
	}
	return before(first), before(last + 1)
}

// spreadMarked adds a flow's tagged cells in the slots from first to last to counts.
func (t *trace) spreadMarked(flow int, counts []int32, first, last int) {
	share := t.shares[flow].tagged
	if share == 0 {
		return
	}
	for _, r := range t.runs[flow] {
		from, to := r.between(first, last)
		step := share * float64(r.cells)
		before := math.Floor(r.credit + float64(float64(from)*step))
		for i := from; i < to; i++ {
			after := math.Floor(r.credit + float64(float64(i+1)*step))
			counts[r.slot(i)] += min(int32(after-before), r.cells)
			before = after
		}
	}
}

// drop is a loss of cells of one priority that arrived in one slot.
type drop struct {
	slot     int32 // of arrival; negative for cells from before the trace
	cells    int32 // negative to take a loss back
	queue    int32 // which of the simulated queues lost them
	priority int32
}

// blame shares each drop among the flows, in proportion to their cells of that
// priority in that slot. lost is indexed by queue, then flow, then priority.
func (t *trace) blame(drops []drop, lost []float64) {
	if len(drops) == 0 {
		return
	}
	flows := len(t.shares)
	if flows == 1 {
		for _, d := range drops {
			lost[d.queue*priorities+d.priority] += float64(d.cells)
		}
		return
	}
	first, last := t.slots, 0
	for _, d := range drops {
		first, last = min(first, int(max(d.slot, 0))), max(last, int(d.slot))
	}
	var taggedLoad float64
	for _, s := range t.shares {
		taggedLoad += s.rate(tagged)
	}
	for f, s := range t.shares {
		t.countOwn(f, first, last)
		for _, d := range drops {
			var part float64
			switch {
			case d.slot < 0:
				part = s.rate(tagged) / taggedLoad
			case taggedLoad == 0:
				part = float64(t.ownAll[d.slot]) / float64(t.all[d.slot])
			case d.priority == tagged:
				part = float64(t.ownMarked[d.slot]) / float64(t.marked[d.slot])
			default:
				part = float64(t.ownAll[d.slot]-t.ownMarked[d.slot]) / float64(t.all[d.slot]-t.marked[d.slot])
			}
			lost[(int(d.queue)*flows+f)*priorities+int(d.priority)] += part * float64(d.cells)
		}
	}
}

// countOwn fills t.ownAll and t.ownMarked for the slots from first to last.
func (t *trace) countOwn(flow, first, last int) {
	if len(t.ownAll) <= t.slots {
		t.ownAll, t.ownMarked = t.zeroed(t.ownAll), t.zeroed(t.ownMarked)
	}
	clear(t.ownAll[first : last+1])
	clear(t.ownMarked[first : last+1])
	for _, r := range t.runs[flow] {
		for i, to := r.between(first, last); i < to; i++ {
			t.ownAll[r.slot(i)] += r.cells
		}
	}
	t.spreadMarked(flow, t.ownMarked, first, last)
}
