package sim

import (
	"math"
	"math/rand/v2"

	"example.com/atmplan/solvers"
)

// cellGap returns the slots between the cells of one train.
func cellGap(p solvers.Periodic) float64 {
	if p.Speed == 0 {
		return 1
	}
	return 1 / p.Speed
}

// addStream records a periodic stream that starts a train at the time phase.
func (t *trace) addStream(flow int, p solvers.Periodic, phase, credit float64) {
	gap, length := cellGap(p), float64(p.Length)
	train := math.Ceil((-phase - (length-1)*gap) / p.Period) // the first that ends inside the trace
	perTrain := length * t.shares[flow].tagged
	if p.Length == 1 {
		t.add(flow, phase+train*p.Period, p.Period, math.Inf(1), 1, credit+train*perTrain)
		return
	}
	for ; phase+train*p.Period < float64(t.slots); train++ {
		t.add(flow, phase+train*p.Period, gap, length, 1, credit+train*perTrain)
	}
}

// addPackets records Poisson packets, at the given rate, between two times.
func (t *trace) addPackets(flow int, rng *rand.Rand, length int, rate, from, to float64) {
	for at := from + rng.ExpFloat64()/rate; at < to; at += rng.ExpFloat64() / rate {
		t.add(flow, at, 1, 1, length, rng.Float64())
	}
}

// emitter is the part of an ON-OFF source that turns ON time into cells.
type emitter struct {
	progress float64 // towards the next emission, from 0 to 1
	credit   float64 // towards the next tagged cell
}

// addBurst records what a source emits while it is ON between two times.
func (t *trace) addBurst(flow int, o *solvers.OnOff, e *emitter, from, to float64) {
	progress := e.progress + o.Peak*(to-from)
	emissions := math.Floor(progress)
	if emissions > 0 {
		cells := max(1, o.Length)
		t.add(flow, from+(1-e.progress)/o.Peak, 1/o.Peak, emissions, cells, e.credit)
		e.credit += emissions * float64(cells) * t.shares[flow].tagged
		e.credit -= math.Floor(e.credit)
	}
	e.progress = progress - emissions
}

// activity returns the share of time for which a source is ON.
func activity(o solvers.OnOff) float64 { return o.MeanOn / (o.MeanOn + o.MeanOff) }

// stay draws how long a source remains in its state.
func stay(rng *rand.Rand, o *solvers.OnOff, on bool) float64 {
	if on {
		return rng.ExpFloat64() * o.MeanOn
	}
	return rng.ExpFloat64() * o.MeanOff
}

// traffic is the state of a multiplexer's sources, from one trace to the next.
type traffic struct {
	m       solvers.Multiplexer
	rng     *rand.Rand
	streams [][]streamPhase
	sources [][]onOffSource
}

type streamPhase struct{ phase, credit float64 }

type onOffSource struct {
	emitter
	on    bool
	until float64 // when the state ends, from the start of the trace
}

// newTraffic starts the ON-OFF sources in their steady state.
func newTraffic(m solvers.Multiplexer, rng *rand.Rand) *traffic {
	g := &traffic{m: m, rng: rng}
	for _, p := range m.Periodic {
		g.streams = append(g.streams, make([]streamPhase, p.Count))
	}
	for _, o := range m.OnOff {
		sources := make([]onOffSource, o.Count)
		for i := range sources {
			on := rng.Float64() < activity(o)
			sources[i] = onOffSource{emitter{rng.Float64(), rng.Float64()}, on, stay(rng, &o, on)}
		}
		g.sources = append(g.sources, sources)
	}
	return g
}

// redraw gives the periodic streams new phases.
func (g *traffic) redraw() {
	for f, streams := range g.streams {
		for i := range streams {
			streams[i] = streamPhase{g.rng.Float64() * g.m.Periodic[f].Period, g.rng.Float64()}
		}
	}
}

// generate fills the first flows of a trace, which begins so many slots after the last redraw.
func (g *traffic) generate(t *trace, now int) {
	flow := 0
	for f, p := range g.m.Periodic {
		for _, s := range g.streams[f] {
			t.addStream(flow, p, s.phase-float64(now), s.credit)
		}
		flow++
	}
	end := float64(t.slots)
	for f := range g.m.OnOff {
		o := &g.m.OnOff[f]
		for i := range g.sources[f] {
			s := &g.sources[f][i]
			for from := 0.0; ; {
				if s.on {
					t.addBurst(flow, o, &s.emitter, from, min(s.until, end))
				}
				if s.until >= end {
					break
				}
				from, s.on = s.until, !s.on
				s.until += stay(g.rng, o, s.on)
			}
			s.until -= end
		}
		flow++
	}
	for _, p := range g.m.Packets {
		t.addPackets(flow, g.rng, p.Length, p.Rate, 0, end)
		flow++
	}
}
