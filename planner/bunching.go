package planner

import (
	"fmt"
	"math"
	"slices"
)

// Bunching at one VP adds to its delay, and so to the bunching after it. Where
// routes form a cycle, that feeds back, and the rounds of settle seek the least
// bunches that reproduce themselves.
const (
	// After exactRounds, a bunch that still grows takes the factor overshoot on
	// top. That ends a slow creep in a few rounds, on the safe side.
	exactRounds = 12
	overshoot   = 1.05

	// A bunch that grows past maxBunch cells, or after maxRounds, does not settle.
	maxBunch  = 1e7
	maxRounds = 80
)

// bunch raises each bunch to what the delays of this round gather, and reports
// whether any grew.
func (s *solution) bunch(round int) (grew bool) {
	gathered := s.gather()
	for v, bunches := range gathered {
		for i, bunch := range bunches {
			f := &s.elements[v].feeds[i]
			if math.Ceil(bunch*(1-rounding)) <= f.bunch {
				continue
			}
			switch grew = true; {
			case bunch > maxBunch || round >= maxRounds:
				f.bunch = math.Inf(1)
			case round >= exactRounds:
				f.bunch = math.Ceil(bunch * overshoot)
			default:
				f.bunch = math.Ceil(bunch * (1 - rounding))
			}
		}
	}
	return grew
}

// gather returns, by VP and feed, the rate of CBR in transit times the delay
// that it has gathered upstream.
func (s *solution) gather() map[int][]float64 {
	gathered := map[int][]float64{}
	for i := range s.paths {
		p := &s.paths[i]
		if len(p.route) < 2 || p.class.bursty() {
			continue
		}
		var delay float64
		for _, h := range p.hops {
			e := s.elements[h.element]
			if e.vp == nil {
				continue
			}
			if delay > 0 {
				if gathered[h.element] == nil {
					gathered[h.element] = make([]float64, len(e.feeds))
				}
				if feed := e.feedOf(p, h.via); e.feeds[feed].inTransit() {
					gathered[h.element][feed] += float64(p.count) * p.class.rate * delay
				}
			}
			delay += e.bunchingDelay(p.class, delay > 0)
		}
	}
	return gathered
}

// bunchingDelay returns how much of a VP's delay bunches a CBR class.
//
// All of it does beside bursty traffic, and once the class is bunched. Beside
// other CBR that came bunched, the part past the class's period does, since one
// train covers the rest.
func (e *sized) bunchingDelay(c *class, bunched bool) float64 {
	delay := e.delay
	if e.refusal != nil {
		// A VP that cannot be sized holds no more than its given buffer. A free one
		// passes on that it does not settle, and otherwise has no delay to go by.
		delay = float64(e.given) / e.rate
		if e.given == 0 && slices.ContainsFunc(e.feeds, func(f feed) bool { return math.IsInf(f.bunch, 1) }) {
			delay = unlimited
		}
	}
	switch {
	case e.bursty || bunched:
		return delay
	case slices.ContainsFunc(e.feeds, func(f feed) bool { return f.bunch > 0 }):
		return max(0, delay-1/c.rate)
	default:
		return 0
	}
}

// unsettled is the refusal of a VP at which a feed's bunch does not settle.
func (s *solution) unsettled(f feed) *refusal {
	return &refusal{StatusInfeasible, fmt.Sprintf(
		"the bunching of CBR from vp %q does not settle under ten million cells, since each buffer's delay adds to the next one's; "+
			"carry that CBR on VPs without bursty traffic, lower their load, or set clumping: none", s.elements[f.via].Name)}
}

// bunchingNotes says how much CBR in transit is bunched, and where that is unknown.
func (s *solution) bunchingNotes(e *sized) []string {
	var notes []string
	var bunch float64
	for _, f := range e.feeds {
		if !f.inTransit() {
			continue
		}
		bunch += f.bunch
		if upstream := s.elements[f.via]; upstream.refusal != nil && upstream.bursty && upstream.given == 0 {
			notes = append(notes, fmt.Sprintf("the size leaves out the bunching of CBR in vp %q, which is %s", upstream.Name, upstream.refusal.Status))
		}
	}
	if bunch > 0 {
		notes = append(notes, "the size covers CBR that bursty traffic upstream has bunched; on VPs of its own, that CBR would need less")
	}
	return notes
}
