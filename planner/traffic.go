package planner

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"example.com/atmplan/planner/design"
	"example.com/atmplan/solvers"
)

// feed is a part of an element's traffic that a model takes as one: at a VP, a
// class's own sources or the CBR from one upstream VP; at a port, one VP. A
// switch or a ring station has a single feed.
type feed struct {
	class *class // of sources, or nil
	via   int    // the upstream VP, the port's VP, or noVP

	count  int     // sources or streams
	rate   float64 // mean cells/s, before segmentation
	tagged float64 // share of cells with CLP = 1

	// bunch is the cells of CBR in transit that upstream buffers can hold back
	// and release at once. It is infinite where it does not settle.
	bunch float64
}

func (f feed) inTransit() bool { return f.class == nil && f.via != noVP }

// crossing is a path at an element.
type crossing struct {
	path int
	feed int // or everyFeed
}

// everyFeed is the feed of the targets that an element has of its own.
const everyFeed = -1

// feedOf returns the feed that a path's traffic joins at a VP, adding it if it is new.
func (e *sized) feedOf(p *path, upstream int) int {
	want := feed{class: p.class, via: noVP}
	if upstream != noVP && !p.class.bursty() && e.vp.Clumping != design.NoClumping {
		want = feed{via: upstream}
	}
	index := slices.IndexFunc(e.feeds, func(f feed) bool { return f.class == want.class && f.via == want.via })
	if index < 0 {
		index, e.feeds = len(e.feeds), append(e.feeds, want)
	}
	return index
}

// addUp finds the count, rate and tagged share of a VP's feeds. Whole counts are
// added first, so that the result does not depend on the order of connections.
func (s *solution) addUp(e *sized) {
	byClass := slices.Clone(e.crossings)
	slices.SortFunc(byClass, func(a, b crossing) int {
		return cmp.Or(cmp.Compare(a.feed, b.feed), cmp.Compare(s.paths[a.path].class.index, s.paths[b.path].class.index))
	})
	count := 0
	for i, x := range byClass {
		class := s.paths[x.path].class
		count += s.paths[x.path].count
		if i+1 < len(byClass) && byClass[i+1].feed == x.feed && s.paths[byClass[i+1].path].class == class {
			continue
		}
		f, rate := &e.feeds[x.feed], float64(count)*class.rate
		f.count += count
		f.rate += rate
		f.tagged += (class.Tagged - f.tagged) * (rate / f.rate)
		e.offered += rate * float64(e.vp.segment())
		e.bursty = e.bursty || class.bursty()
		count = 0
	}
}

// maxTrainDuty is the most of its period that a bunched train may last. Where an
// upstream VP is fuller than this, its train is taken as that much faster. That
// errs on the safe side, and keeps the train finite at load 1.
const maxTrainDuty = 0.95

// train returns the cells in the train that CBR in transit arrives as, and their
// rate within it, in cells/s.
//
// n streams of total rate r come as n cells, back to back at the upstream rate.
// A bunch of b cells drains at that rate less r, so it adds b/(1 − r/upstream).
func (s *solution) train(f feed) (length, speed float64) {
	upstream := s.elements[f.via]
	speed = upstream.rate / float64(upstream.vp.segment())
	if f.bunch == 0 {
		return float64(f.count), max(speed, f.rate)
	}
	speed = max(speed, f.rate/maxTrainDuty)
	return float64(f.count) + math.Ceil(f.bunch/(1-f.rate/speed)), speed
}

// vpProblem describes a VP's traffic in slots of 1/rate.
func (s *solution) vpProblem(e *sized, rate float64) (*problem, error) {
	if load := e.offered / rate; !within(load, 1) || (e.bursty && within(1, load)) {
		return nil, &refusal{StatusOverloaded, fmt.Sprintf("its connections offer %s, %s of its rate", rateText(e.offered), percentText(load))}
	}
	segment := e.vp.segment()
	flows := make([]source, len(e.feeds))
	for i, f := range e.feeds {
		if math.IsInf(f.bunch, 1) {
			return nil, s.unsettled(f)
		}
		if !f.inTransit() {
			flows[i] = classSource(f, rate, segment)
			continue
		}
		length, speed := s.train(f)
		train := solvers.Periodic{Count: 1, Period: length * rate / f.rate, Length: int(length) * segment, Speed: speed / rate, Tagged: f.tagged}
		if segment > 1 {
			// The cells that one cell is cut into come back to back, however slowly it came.
			train.Speed = max(1, train.Speed*float64(segment))
		}
		flows[i].periodic = train
	}
	mux, flowOf := multiplex(flows)
	mux.PushOut = e.vp.Discard == design.PushOut
	return s.muxProblem(mux, flowOf, rate, s.modelFor(e)), nil
}

// classSource describes a class's own sources.
func classSource(f feed, rate float64, segment int) source {
	switch c := f.class; c.Type {
	case design.OnOff:
		on, off := c.OnOffTimes()
		return source{onOff: solvers.OnOff{
			Count: f.count, Peak: c.PeakCellRate() / rate, MeanOn: on * rate, MeanOff: off * rate, Length: segment, Tagged: c.Tagged,
		}}
	case design.Packet:
		return source{packets: solvers.Packets{
			Rate: float64(f.count) * c.PacketRate() / rate, Length: c.CellsPerPacket() * segment, Tagged: c.Tagged,
		}}
	default:
		return source{periodic: solvers.Periodic{Count: f.count, Period: rate / c.rate, Length: segment, Tagged: c.Tagged}}
	}
}

// portProblem describes a port's traffic: one periodic stream for each VP, which
// is shaped to its rate. It is nil if no VP has a rate.
func (s *solution) portProblem(e *sized) (*problem, error) {
	if e.offered == 0 {
		return nil, nil
	}
	if load := e.offered / e.rate; !within(load, 1) {
		return nil, &refusal{StatusOverloaded, fmt.Sprintf("its VPs reserve %s, %s of the link", rateText(e.offered), percentText(load))}
	}
	flows := make([]source, len(e.feeds))
	for i, f := range e.feeds {
		if rate := s.elements[f.via].rate; rate > 0 {
			flows[i].periodic = solvers.Periodic{Count: 1, Period: e.rate / rate, Length: 1}
		}
	}
	mux, flowOf := multiplex(flows)
	return s.muxProblem(mux, flowOf, e.rate, design.AutoModel), nil
}

// source is one feed as a flow. At most one of its fields is set.
type source struct {
	periodic solvers.Periodic
	onOff    solvers.OnOff
	packets  solvers.Packets
}

// compare orders sources as a Multiplexer lists its flows, and then by their
// numbers. Periodic ones that differ only in Count are equal.
func (a source) compare(b source) int {
	return cmp.Or(
		cmp.Compare(a.packets.Length, b.packets.Length), cmp.Compare(a.packets.Rate, b.packets.Rate),
		cmp.Compare(a.onOff.Peak, b.onOff.Peak), cmp.Compare(a.onOff.MeanOn, b.onOff.MeanOn),
		cmp.Compare(a.onOff.MeanOff, b.onOff.MeanOff), cmp.Compare(a.onOff.Count, b.onOff.Count),
		cmp.Compare(a.periodic.Period, b.periodic.Period), cmp.Compare(a.periodic.Length, b.periodic.Length),
		cmp.Compare(a.periodic.Speed, b.periodic.Speed),
		cmp.Compare(a.periodic.Tagged+a.onOff.Tagged+a.packets.Tagged, b.periodic.Tagged+b.onOff.Tagged+b.packets.Tagged),
	)
}

// multiplex puts sources in one buffer, and returns the flow of each. Flows are
// sorted and like trains merged, so that equal problems look equal.
func multiplex(sources []source) (solvers.Multiplexer, []int) {
	order := make([]int, len(sources))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return sources[i].compare(sources[j]) })

	var mux solvers.Multiplexer
	flowOf := make([]int, len(sources))
	for place, i := range order {
		switch next := sources[i]; {
		case next == source{}:
			flowOf[i] = noFlow
			continue
		case next.packets.Length > 0:
			mux.Packets = append(mux.Packets, next.packets)
		case next.onOff.Count > 0:
			mux.OnOff = append(mux.OnOff, next.onOff)
		case place > 0 && next.compare(sources[order[place-1]]) == 0:
			mux.Periodic[len(mux.Periodic)-1].Count += next.periodic.Count
		default:
			mux.Periodic = append(mux.Periodic, next.periodic)
		}
		flowOf[i] = mux.Flows() - 1
	}

	// Streams that fill the rate exactly can add up to a hair more.
	for load := mux.Load(); load > 1 && len(mux.Periodic) == mux.Flows(); load = mux.Load() {
		for i := range mux.Periodic {
			mux.Periodic[i].Period *= math.Nextafter(load, 2)
		}
	}
	return mux, flowOf
}
