package planner

import (
	"context"
	"errors"
	"slices"

	"example.com/atmplan/solvers"
)

// solution is a network with its buffers sized.
type solution struct {
	*network
	elements []*sized
	paths    []path   // the network's, and then one for each element with targets of its own
	budgets  []budget // by path
	totals   []total  // by path
	progress *progress

	pathNotes map[int][]string // of the paths that have any
}

// sized is one element with its traffic and its size. Its Element, flows and
// ports are filled in by solve, and not by settle.
type sized struct {
	Element
	*element
	problem // the zero value where the element is idle or has a refusal
	outcome
	flows []flow
	ports int // of a switch, for a simulation

	rate      float64 // cells/s, given or chosen
	offered   float64 // cells/s, of connections at a VP and of VPs at a port
	bursty    bool    // whether ON-OFF or packet traffic crosses it
	feeds     []feed
	crossings []crossing

	refusal *refusal // why it has no size
	search  rateSearch
	blame   blame
}

// flow is one flow of an element's multiplexer.
type flow struct {
	label                string
	classes              []string
	target, taggedTarget float64 // the tightest of its classes; 0 for none
}

// active reports whether the element has traffic, and a model that takes it.
func (e *sized) active() bool { return e.prepare != nil && e.refusal == nil }

// solve sizes the network, and reports on each element.
func (n *network) solve(ctx context.Context) (*solution, error) {
	s, err := n.settle(ctx)
	if err != nil {
		return nil, err
	}
	free := s
	if slices.ContainsFunc(s.elements, func(e *sized) bool { return e.given > 0 }) {
		if free, err = s.freed().settleWith(ctx, s.progress); err != nil {
			return nil, err
		}
	}
	return s, s.judge(ctx, free)
}

// settle sizes the network and adds up each path. That is enough for ok, and
// takes less work than solve.
func (n *network) settle(ctx context.Context) (*solution, error) {
	return n.settleWith(ctx, &progress{report: n.opts.Progress})
}

// settleWith works in rounds, since chosen rates and the bunching of CBR both
// depend on delays and change them. Neither ever falls, so the rounds end. A
// network with neither takes one round, and the cache makes later ones cheap.
func (n *network) settleWith(ctx context.Context, progress *progress) (*solution, error) {
	s, err := n.newSolution(progress)
	if err != nil {
		return nil, err
	}
	for round := 0; ; {
		if err := s.sizeBuffers(ctx); err != nil {
			return nil, err
		}
		raised, err := s.chooseRates(ctx)
		if err != nil {
			return nil, err
		}
		if raised {
			continue
		}
		if err := s.shrinkBuffers(ctx); err != nil {
			return nil, err
		}
		if !s.bunch(round) {
			s.addTotals()
			return s, nil
		}
		round++
	}
}

// newSolution lays each path's traffic on the elements that it crosses.
func (n *network) newSolution(progress *progress) (*solution, error) {
	s := &solution{network: n, elements: make([]*sized, len(n.elements)), paths: slices.Clip(n.paths), progress: progress}
	all := make([]sized, len(n.elements))
	for i := range all {
		spec, e := &n.elements[i], &all[i]
		e.element, e.rate, e.Kind, e.Name, s.elements[i] = spec, spec.rate, spec.kind, spec.name, e
		switch {
		case e.port != nil:
			for _, v := range e.port.vps {
				e.feeds = append(e.feeds, feed{via: v})
			}
		case e.vp == nil:
			e.feeds = []feed{{via: noVP}}
		}
	}
	for i := range s.paths {
		p := &s.paths[i]
		for _, h := range p.hops {
			e, feed := s.elements[h.element], 0
			switch {
			case e.vp != nil:
				feed = e.feedOf(p, h.via)
			case e.port != nil:
				feed, _ = slices.BinarySearch(e.port.vps, h.via)
			default:
				e.bursty = e.bursty || p.class.bursty()
			}
			e.crossings = append(e.crossings, crossing{i, feed})
		}
	}
	for i, e := range s.elements {
		if e.vp != nil {
			s.addUp(e)
		} else if own := e.ownClass(); own != nil {
			e.crossings = append(e.crossings, crossing{len(s.paths), everyFeed})
			s.paths = append(s.paths, path{class: own, hops: []hop{{i, noVP}}})
		}
	}
	s.splitEqually()
	return s, s.beginRates()
}

// ownClass returns the targets that a port, switch or ring has apart from those
// of connections, or nil. Where nothing else sets a target, it has the default.
func (e *sized) ownClass() *class {
	crossed := len(e.crossings) > 0
	switch {
	case e.station != nil:
		return ownTargets(e.station.traffic.Loss, e.station.traffic.Delay)
	case e.node != nil && (e.node.Loss > 0 || e.node.Delay > 0):
		own := ownTargets(e.node.Loss, e.node.Delay)
		if crossed && own.givesWay {
			own.aim = noLossTarget
		}
		return own
	case crossed:
		return nil
	default:
		return ownTargets(0, 0)
	}
}

// sizeBuffers checks the given buffers, and sizes the free ones for what those leave.
func (s *solution) sizeBuffers(ctx context.Context) error {
	var given, free []*sized
	for _, e := range s.elements {
		if e.port != nil {
			e.offered = 0
			for _, v := range e.port.vps {
				e.offered += s.elements[v].rate
			}
		}
		if e.given > 0 {
			given = append(given, e)
		} else {
			free = append(free, e)
		}
	}
	size := func(e *sized) error { return s.size(ctx, e) }
	if err := s.each(ctx, given, size); err != nil {
		return err
	}
	s.splitTheRest()
	return s.each(ctx, free, size)
}

// size describes one element's traffic to its model, and finds its buffer and outcome.
func (s *solution) size(ctx context.Context, e *sized) error {
	e.problem, e.outcome, e.refusal = problem{}, outcome{}, nil
	p, err := s.describe(ctx, e)
	if p == nil || err != nil {
		return err
	}
	e.problem = *p
	buffer := e.given
	if buffer == 0 {
		if buffer, err = e.smallest(ctx, s.targets(e, freeShare)); err != nil {
			return err
		}
	}
	return s.resize(ctx, e, buffer)
}

// resize gives an element a buffer. Its delay is taken at an equal share of each
// loss target, so that it does not depend on what other buffers lose.
func (s *solution) resize(ctx context.Context, e *sized, buffer int) (err error) {
	e.outcome, err = e.outcomeAt(ctx, buffer, s.targets(e, equalShare))
	return err
}

// describe returns the element's problem, or nil if it has none to solve.
func (s *solution) describe(ctx context.Context, e *sized) (*problem, error) {
	switch {
	case e.port != nil:
		return s.portProblem(e)
	case e.node != nil:
		return s.switchProblem(ctx, e)
	case e.station != nil:
		return s.ringProblem(e.station)
	case e.search.refusal != nil:
		return nil, e.search.refusal
	case len(e.feeds) == 0 || e.search.pending:
		return nil, nil
	default:
		return s.vpProblem(e, e.rate)
	}
}

// each works on some elements on all cores. A refusal stays with its element, and
// the rest go on.
func (s *solution) each(ctx context.Context, elements []*sized, do func(*sized) error) error {
	s.progress.add(0, len(elements))
	return forEach(ctx, s.opts.Workers, len(elements), func(i int) error {
		e := elements[i]
		err := do(e)
		e.release()
		s.progress.add(1, 0)
		if refused, is := errors.AsType[*refusal](err); is {
			e.refusal, e.outcome = refused, outcome{}
			return nil
		}
		return err
	})
}

// lossOf returns what a crossing loses at the element, or 0 if that has no size.
func (e *sized) lossOf(x crossing) solvers.Loss { return lossAt(e.losses, x) }

func lossAt(losses []solvers.Loss, x crossing) solvers.Loss {
	if x.feed != everyFeed && losses != nil {
		return losses[x.feed]
	}
	var worst solvers.Loss
	for _, loss := range losses {
		worst = worse(worst, loss)
	}
	return worst
}

// freed returns the network with every buffer free, and with the rates and output
// buffers that were chosen for the given ones. Its sizes are what the planner
// would choose.
func (s *solution) freed() *network {
	free := *s.network
	free.elements = slices.Clone(free.elements)
	for i, e := range s.elements {
		f := &free.elements[i]
		f.given, f.rate = 0, e.rate
		if e.node != nil && e.given > 0 && e.active() {
			chosen := *e.node
			chosen.OutputBuffer, f.node = e.fabric.OutputBuffer, &chosen
		}
	}
	return &free
}

// ok reports whether every element has a size and every target is met.
func (s *solution) ok() bool {
	for i := range s.paths {
		if !s.passes(i) {
			return false
		}
	}
	return !slices.ContainsFunc(s.elements, func(e *sized) bool { return e.refusal != nil })
}
