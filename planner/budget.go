package planner

import (
	"slices"

	"example.com/atmplan/solvers"
)

// budget is how a path's loss target is split among the buffers that can lose.
type budget struct {
	buffers int
	equal   solvers.Loss // among all of them
	free    solvers.Loss // among the free ones, of what the given ones leave
	// rated is for a VP whose rate is being chosen. Such a VP counts as free even
	// with a given buffer, since its loss follows from that rate.
	rated solvers.Loss
}

// share picks a path's target at one element.
type share func(c *class, b *budget) solvers.Loss

func equalShare(_ *class, b *budget) solvers.Loss   { return b.equal }
func freeShare(_ *class, b *budget) solvers.Loss    { return b.free }
func ratedShare(_ *class, b *budget) solvers.Loss   { return b.rated }
func bindingShare(c *class, b *budget) solvers.Loss { return c.binding(b.free) }

// targets returns, for each of an element's feeds, the least share that a path gives it.
func (s *solution) targets(e *sized, pick share) []solvers.Loss {
	targets := slices.Repeat([]solvers.Loss{noLossTarget}, len(e.feeds))
	for _, x := range e.crossings {
		target := pick(s.paths[x.path].class, &s.budgets[x.path])
		if x.feed != everyFeed {
			targets[x.feed] = tighter(targets[x.feed], target)
			continue
		}
		for i := range targets {
			targets[i] = tighter(targets[i], target)
		}
	}
	return targets
}

// splitEqually gives each path its equal share.
func (s *solution) splitEqually() {
	s.budgets = make([]budget, len(s.paths))
	for i := range s.paths {
		b, aim := &s.budgets[i], s.paths[i].class.aim
		for _, h := range s.paths[i].hops {
			if !s.elements[h.element].lossless() {
				b.buffers++
			}
		}
		among := float64(max(1, b.buffers))
		b.equal = solvers.Loss{Untagged: aim.Untagged / among, Tagged: aim.Tagged / among}
	}
}

// spending is what some of a path's buffers lose.
type spending struct {
	buffers int
	loss    solvers.Loss
}

func (sp *spending) add(loss solvers.Loss) {
	sp.buffers++
	sp.loss = sum(sp.loss, loss)
}

// splitTheRest splits what the given buffers leave. One with no loss to go by, as
// when it is overloaded, holds a share like a free one.
func (s *solution) splitTheRest() {
	given, fixed := make([]spending, len(s.paths)), make([]spending, len(s.paths))
	for _, e := range s.elements {
		if e.given == 0 || !e.active() || e.lossless() {
			continue
		}
		for _, x := range e.crossings {
			given[x.path].add(e.lossOf(x))
			if !e.autoRate() {
				fixed[x.path].add(e.lossOf(x))
			}
		}
	}
	for i := range s.paths {
		b, aim := &s.budgets[i], s.paths[i].class.aim
		b.free, b.rated = b.rest(aim, given[i]), b.rest(aim, fixed[i])
	}
}

// rest returns each other buffer's share of what some leave. Where they leave
// nothing, they are at fault, and the others keep an equal share.
func (b *budget) rest(aim solvers.Loss, spent spending) solvers.Loss {
	split := func(aim, spent, equal float64, among int) float64 {
		if among == 0 || spent >= aim {
			return equal
		}
		return (aim - spent) / float64(among)
	}
	among := b.buffers - spent.buffers
	return solvers.Loss{
		Untagged: split(aim.Untagged, spent.loss.Untagged, b.equal.Untagged, among),
		Tagged:   split(aim.Tagged, spent.loss.Tagged, b.equal.Tagged, among),
	}
}

// total is what a path meets from end to end.
type total struct {
	loss    solvers.Loss
	delay   float64
	refused *sized // the first element on the path that has no size
}

func (s *solution) addTotals() {
	s.totals = make([]total, len(s.paths))
	for _, e := range s.elements {
		for _, x := range e.crossings {
			s.totals[x.path].loss = sum(s.totals[x.path].loss, e.lossOf(x))
		}
	}
	for i := range s.paths {
		t := &s.totals[i]
		t.delay = s.pathDelay(i)
		for _, h := range s.paths[i].hops {
			if e := s.elements[h.element]; e.refusal != nil && t.refused == nil {
				t.refused = e
			}
		}
	}
}

// losesTooMuch reports whether a path misses a loss target.
func (s *solution) losesTooMuch(path int) bool {
	c := s.paths[path].class
	return !lossWithin(s.totals[path].loss, c.binding(c.aim))
}

// tooSlow reports whether a path misses its delay target.
func (s *solution) tooSlow(path int) bool {
	return !within(s.totals[path].delay, s.paths[path].class.delay)
}

func (s *solution) passes(path int) bool {
	return s.totals[path].refused == nil && !s.losesTooMuch(path) && !s.tooSlow(path)
}
