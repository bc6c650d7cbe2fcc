package planner

import (
	"context"
	"maps"
	"slices"

	"example.com/atmplan/planner/design"
)

// admitter tries connections on a network, against how it fared without them.
type admitter struct {
	before *solution
	known  knownMisses
}

func newAdmitter(ctx context.Context, n *network) (*admitter, error) {
	before, err := n.settle(ctx)
	if err != nil {
		return nil, err
	}
	before.network = n.quietly()
	return &admitter{before, before.knownMisses()}, nil
}

// attempt is a changed network, as planned.
type attempt struct {
	solution *solution
	upgrades upgrades // that it has had
	misses   []miss   // that the change causes
}

func (t *attempt) fits() bool { return len(t.misses) == 0 }

func (t *attempt) bottleneck() *Bottleneck { return t.solution.bottleneck(t.misses[0]) }

// leeway is what an attempt may change to be rid of its misses. The zero value
// allows nothing.
type leeway struct {
	buffer func(*sized) bool // picks the given buffers that may change
	links  bool              // whether an overbooked link may become a faster line
}

var anyBuffer = leeway{buffer: func(*sized) bool { return true }}

// mendRounds bounds the passes of an attempt. One mend can call for another, as
// when a larger buffer bunches CBR further, so that the next one must grow.
const mendRounds = 8

func (a *admitter) try(ctx context.Context, start upgrades, may leeway, c design.Connection) (*attempt, error) {
	return a.known.try(ctx, a.before.network, start, may, c)
}

// try plans a network with some upgrades and more connections, and makes as many
// further upgrades as it needs and may.
func (known knownMisses) try(ctx context.Context, base *network, start upgrades, may leeway, more ...design.Connection) (*attempt, error) {
	t := &attempt{upgrades: upgrades{}}
	maps.Copy(t.upgrades, start)
	for round := 0; ; round++ {
		n, err := t.upgrades.on(base)
		if err != nil {
			return nil, err
		}
		added := len(n.paths)
		if n, err = n.with(more...); err != nil {
			return nil, err
		}
		if t.solution, err = n.settle(ctx); err != nil {
			return nil, err
		}
		t.misses = known.fresh(t.solution)
		for _, total := range slices.Backward(t.solution.totals[added:len(n.paths)]) {
			if total.refused != nil { // perhaps no worse than it was, but now in the way
				t.misses = slices.Insert(t.misses, 0, refusalMiss(total.refused))
			}
		}
		if t.fits() || round == mendRounds {
			return t, nil
		}
		if mended, err := t.mend(ctx, may); !mended || err != nil {
			return t, err
		}
	}
}

// mend adds the upgrades that the attempt's misses call for, and reports whether
// there were any.
func (t *attempt) mend(ctx context.Context, may leeway) (bool, error) {
	s, was := t.solution, maps.Clone(t.upgrades)
	switch gravest := t.misses[0]; {
	case gravest.path == noPath:
		for _, m := range t.misses {
			if may.links && m.cause == CauseLoad && m.at.port != nil {
				t.upgrades.raiseRate(m.at, lineFor(m.at.offered))
			}
		}
	case may.buffer != nil:
		free, err := s.freed().settle(ctx)
		if err != nil {
			return false, err
		}
		t.resize(free, may)
	}
	return !maps.Equal(was, t.upgrades), nil
}

// resize gives the buffers on each failing path their size in free, where none is
// given. Only delay is a reason to shrink one.
func (t *attempt) resize(free *solution, may leeway) {
	s, wanted := t.solution, map[item]int{}
	for _, m := range t.misses {
		for _, h := range s.paths[m.path].hops {
			e, needed := s.elements[h.element], free.elements[h.element].buffer
			if e.given > 0 && needed > 0 && may.buffer(e) && (needed > e.given || (m.cause == CauseDelay && needed < e.given && givesWay(s, e))) {
				wanted[e.item()] = max(wanted[e.item()], needed)
			}
		}
	}
	for key, buffer := range wanted {
		t.upgrades[key] = upgrade{buffer, t.upgrades[key].rate}
	}
}

// givesWay reports whether a class at an element trades loss for delay. For any
// other, a buffer larger than needed adds no delay.
func givesWay(s *solution, e *sized) bool {
	return slices.ContainsFunc(e.crossings, func(x crossing) bool { return s.paths[x.path].class.givesWay })
}
