package planner

import (
	"context"
	"slices"
)

// blame is why an element that has a size fails.
type blame struct {
	// lossy is where it loses most over an equal share, on a path that loses too much.
	lossy *crossing
	// slow is the path, among those that it makes too slow, that leaves it least delay.
	slow  *path
	level float64 // that delay
	total float64 // that path's delay

	needed int    // the buffer that the planner would choose, or 0
	mend   string // what would make it pass, apart from a looser target
}

// judge gives each element its status, its notes and its figures. free is the
// same network with every buffer free.
func (s *solution) judge(ctx context.Context, free *solution) error {
	for i, e := range s.elements {
		e.blame.needed = e.buffer
		if e.given > 0 {
			e.blame.needed = free.elements[i].buffer
			s.blameLoss(e)
		}
	}
	for i := range s.paths {
		// A path that the planner's own buffers would bring in on time is not
		// infeasible. Its connection says which buffers to set.
		if s.totals[i].refused == nil && s.tooSlow(i) && (!free.passes(i) || len(s.offSize(i)) == 0) {
			s.blameDelay(i)
		}
	}

	var failing []*sized
	for _, e := range s.elements {
		if e.Status = e.status(); !e.Status.Passes() {
			failing = append(failing, e)
		}
	}
	if err := s.each(ctx, failing, func(e *sized) error { return s.explainFailure(ctx, e) }); err != nil {
		return err
	}
	for _, e := range s.elements {
		s.fillIn(e)
	}
	s.notePaths()
	return nil
}

func (e *sized) status() Status {
	switch {
	case e.refusal != nil:
		return e.refusal.Status
	case !e.active():
		return StatusIdle
	case e.blame.lossy != nil:
		return StatusUndersized
	case e.blame.slow != nil:
		return StatusInfeasible
	default:
		return StatusOK
	}
}

// blameLoss finds where a given buffer loses more than an equal share of a target
// that is missed.
func (s *solution) blameLoss(e *sized) {
	worst := 1.0
	for i, x := range e.crossings {
		c := s.paths[x.path].class
		target, share := c.binding(c.aim), s.budgets[x.path].equal
		if within(s.totals[x.path].loss.Untagged, target.Untagged) {
			share.Untagged = unlimited
		}
		if within(s.totals[x.path].loss.Tagged, target.Tagged) {
			share.Tagged = unlimited
		}
		if over := excess(e.lossOf(x), share); over > worst {
			worst, e.blame.lossy = over, &e.crossings[i]
		}
	}
}

// blameDelay marks the elements that make a path too slow: those over an equal
// share of its delay, once the faster ones have taken what they need.
func (s *solution) blameDelay(path int) {
	level := s.delayLevel(path)
	if level <= 0 {
		return
	}
	p := &s.paths[path]
	for _, h := range p.hops {
		if e := s.elements[h.element]; e.delay > level && (e.blame.slow == nil || level < e.blame.level) {
			e.blame.slow, e.blame.level, e.blame.total = p, level, s.totals[path].delay
		}
	}
}

// crossed returns the elements on a path for which keep holds, each once.
func (s *solution) crossed(path int, keep func(*sized) bool) []*sized {
	var kept []*sized
	for _, h := range s.paths[path].hops {
		if e := s.elements[h.element]; keep(e) && !slices.Contains(kept, e) {
			kept = append(kept, e)
		}
	}
	return kept
}

// offSize returns a path's given buffers that differ from what the planner would choose.
func (s *solution) offSize(path int) []*sized {
	return s.crossed(path, func(e *sized) bool {
		return e.given > 0 && e.blame.needed > 0 && e.blame.needed != e.given && !e.lossless()
	})
}
