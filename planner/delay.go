package planner

import (
	"context"
	"math"
	"slices"
)

// pathDelay adds up a path's delays and its propagation.
func (s *solution) pathDelay(path int) float64 {
	delay := s.paths[path].propagation
	for _, h := range s.paths[path].hops {
		delay += s.elements[h.element].delay
	}
	return delay
}

// shrinkable is a free buffer on a path that is over its delay target.
type shrinkable struct {
	least  int // that its binding loss targets allow
	wanted int // by the path that needs it smallest
}

// shrinkBuffers shrinks the free buffers of each path that is over its delay
// target, in proportion and as far as loss targets allow. Only a class without a
// loss target leaves room for that.
func (s *solution) shrinkBuffers(ctx context.Context) error {
	var slow []int
	var elements []*sized
	free := map[*sized]*shrinkable{}
	for i := range s.paths {
		if within(s.pathDelay(i), s.paths[i].class.delay) {
			continue
		}
		slow = append(slow, i)
		for _, h := range s.paths[i].hops {
			if e := s.elements[h.element]; e.given == 0 && e.active() && free[e] == nil {
				free[e], elements = &shrinkable{wanted: e.buffer}, append(elements, e)
			}
		}
	}
	err := s.each(ctx, elements, func(e *sized) (err error) {
		free[e].least, err = e.smallest(ctx, s.targets(e, bindingShare))
		return err
	})
	if err != nil {
		return err
	}
	for _, i := range slow {
		if err := s.shrinkPath(ctx, i, free); err != nil {
			return err
		}
	}
	return s.each(ctx, elements, func(e *sized) error {
		if !e.active() || free[e].wanted == e.buffer {
			return nil
		}
		return s.resize(ctx, e, free[e].wanted)
	})
}

// sparedDelay is the part of a path's delay target within which its ports and
// switches keep their size, if its VPs can shrink enough without them. Cutting a
// port from two cells to one would save microseconds and lose a third of the traffic.
const sparedDelay = 0.1

// shrinkPath finds the greatest fraction of its free buffers at which a path
// meets its delay target.
func (s *solution) shrinkPath(ctx context.Context, path int, free map[*sized]*shrinkable) error {
	p := &s.paths[path]
	var outsideVPs float64
	for _, h := range p.hops {
		if e := s.elements[h.element]; e.vp == nil {
			outsideVPs += e.delay
		}
	}
	spare := outsideVPs <= sparedDelay*(p.class.delay-p.propagation)
	shrinks := func(e *sized) bool { return free[e] != nil && e.active() && (e.vp != nil || !spare) }
	part := func(e *sized, fraction float64) int {
		return min(e.buffer, max(free[e].least, int(math.Ceil(fraction*float64(e.buffer)))))
	}
	meets := func(fraction float64) bool {
		delay := p.propagation
		for _, h := range p.hops {
			if e := s.elements[h.element]; shrinks(e) {
				delay += s.delayWith(ctx, e, part(e, fraction))
			} else {
				delay += e.delay
			}
		}
		return within(delay, p.class.delay)
	}

	spare = spare && meets(0)
	low, high, feasible := 0.0, 1.0, meets(0)
	for feasible && high-low > 1e-10 {
		if middle := (low + high) / 2; meets(middle) {
			low = middle
		} else {
			high = middle
		}
	}
	for _, h := range p.hops {
		// Where the target is out of reach, a buffer that no loss target holds up is
		// not cut to one cell for nothing.
		if e := s.elements[h.element]; shrinks(e) && (feasible || free[e].least > 1) {
			free[e].wanted = min(free[e].wanted, part(e, low))
		}
	}
	return ctx.Err()
}

// delayWith returns an element's delay with a buffer no larger than it has. Where
// the model cannot say, the present delay bounds it.
func (s *solution) delayWith(ctx context.Context, e *sized, buffer int) float64 {
	if e.vp != nil || e.port != nil {
		return min(e.delay, float64(buffer)*e.tick)
	}
	if o, err := e.outcomeAt(ctx, buffer, s.targets(e, equalShare)); err == nil {
		return o.delay
	}
	return e.delay
}

// delayLevel returns the delay to which a path's slowest elements must all come
// down for it to meet its target. An element with no size counts as endlessly
// slow. The level is 0 or less if propagation alone takes too long.
func (s *solution) delayLevel(path int) float64 {
	p := &s.paths[path]
	delays := make([]float64, len(p.hops))
	for i, h := range p.hops {
		if e := s.elements[h.element]; e.refusal == nil {
			delays[i] = e.delay
		} else {
			delays[i] = unlimited
		}
	}
	slices.Sort(delays)
	left := p.class.delay - p.propagation
	for i, delay := range delays {
		if level := left / float64(len(delays)-i); delay > level {
			return level
		}
		left -= delay
	}
	return unlimited
}

// delayAllowance returns the most delay that a failing element may have once it
// is mended.
func (s *solution) delayAllowance(e *sized) float64 {
	allowance := unlimited
	for _, x := range e.crossings {
		p := &s.paths[x.path]
		if math.IsInf(p.class.delay, 1) || p.propagation >= p.class.delay {
			continue
		}
		if level := s.delayLevel(x.path); level < unlimited {
			allowance = min(allowance, level)
		} else {
			allowance = min(allowance, e.delay+p.class.delay-s.totals[x.path].delay)
		}
	}
	return allowance
}
