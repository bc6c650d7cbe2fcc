package planner

import (
	"cmp"
	"slices"
)

// Bottleneck is the element at which a target is missed.
type Bottleneck struct {
	Kind  Kind   `json:"kind"`
	Name  string `json:"name"`
	Cause Cause  `json:"cause"`
	// Given reports whether the design fixes the element's buffer.
	Given bool `json:"given"`
	// Class is the class whose target is missed, and Connection one of its
	// connections. They are empty where the element itself fails.
	Class      string `json:"class,omitempty"`
	Connection string `json:"connection,omitempty"`
	// Target is the loss, or the delay in seconds, that is exceeded.
	Target *float64 `json:"target"`
	// Reason says why an element with CauseLoad or CauseInfeasible has no size.
	Reason string `json:"reason,omitempty"`
}

// Cause is what goes wrong at a bottleneck.
type Cause string

// The causes of a bottleneck.
const (
	CauseLoad        Cause = "load"        // the element is overloaded
	CauseInfeasible  Cause = "infeasible"  // no buffer or rate will do
	CauseLoss        Cause = "loss"        // a class loses too many cells
	CauseTaggedLoss  Cause = "tagged_loss" // a class loses too many tagged cells
	CauseDelay       Cause = "delay"       // a class takes too long
	CausePropagation Cause = "propagation" // the route's length alone takes too long
)

// miss is one way in which a solution fails.
type miss struct {
	missKey
	at   *sized  // the element most to blame
	path int     // or noPath, where the element has no size
	over float64 // the figure as a multiple of its limit
}

const noPath = -1

// missKey tells the same miss in two solutions of like networks.
type missKey struct {
	connection string
	kind       Kind // with element, where no connection's target is at stake
	element    string
	cause      Cause
}

// misses lists how a settled solution fails, the gravest first: elements with no
// size, and then targets by how far they are missed.
func (s *solution) misses() []miss {
	var misses []miss
	for _, e := range s.elements {
		if e.refusal != nil {
			misses = append(misses, refusalMiss(e))
		}
	}
	for i := range s.paths {
		if s.totals[i].refused != nil {
			continue
		}
		if s.losesTooMuch(i) {
			misses = append(misses, s.lossMiss(i))
		}
		if s.tooSlow(i) {
			misses = append(misses, s.delayMiss(i))
		}
	}
	slices.SortStableFunc(misses, func(a, b miss) int {
		return cmp.Or(cmp.Compare(min(a.path, 0), min(b.path, 0)), cmp.Compare(b.over, a.over))
	})
	return misses
}

func refusalMiss(e *sized) miss {
	m := miss{missKey: missKey{kind: e.Kind, element: e.Name, cause: CauseInfeasible}, at: e, path: noPath}
	if e.refusal.Status == StatusOverloaded {
		m.cause = CauseLoad
	}
	if e.rate > 0 {
		m.over = e.offered / e.rate
	}
	return m
}

// lossMiss blames the given buffer that loses most, since free ones keep to their share.
func (s *solution) lossMiss(path int) miss {
	c, total := s.paths[path].class, s.totals[path].loss
	target, cause := c.binding(c.aim), CauseLoss
	if total.Tagged/target.Tagged > total.Untagged/target.Untagged {
		cause = CauseTaggedLoss
	}
	return s.pathMiss(path, cause, excess(total, target), func(e *sized) float64 {
		at, _ := slices.BinarySearchFunc(e.crossings, path, func(x crossing, path int) int { return x.path - path })
		lost := excess(e.lossOf(e.crossings[at]), target)
		if e.given == 0 {
			return -1 / (1 + lost)
		}
		return lost
	})
}

// delayMiss blames the slowest element, or the longest VP if no buffer is at fault.
func (s *solution) delayMiss(path int) miss {
	p := &s.paths[path]
	over := s.totals[path].delay / p.class.delay
	if p.propagation < p.class.delay {
		return s.pathMiss(path, CauseDelay, over, func(e *sized) float64 { return e.delay })
	}
	return s.pathMiss(path, CausePropagation, over, func(e *sized) float64 {
		if e.vp == nil {
			return 0
		}
		return e.vp.length.Kilometres()
	})
}

func (s *solution) pathMiss(path int, cause Cause, over float64, guilt func(*sized) float64) miss {
	p := &s.paths[path]
	worst := slices.MaxFunc(p.hops, func(a, b hop) int {
		return cmp.Compare(guilt(s.elements[a.element]), guilt(s.elements[b.element]))
	})
	m := miss{missKey{connection: p.name, cause: cause}, s.elements[worst.element], path, over}
	if p.name == "" {
		m.kind, m.element = m.at.Kind, m.at.Name
	}
	return m
}

// bottleneck describes one of the solution's misses.
func (s *solution) bottleneck(m miss) *Bottleneck {
	b := &Bottleneck{Kind: m.at.Kind, Name: m.at.Name, Cause: m.cause, Given: m.at.given > 0}
	if m.path == noPath {
		b.Reason = m.at.refusal.Why
		return b
	}
	c := s.paths[m.path].class
	b.Class, b.Connection = c.Name, m.connection
	switch m.cause {
	case CauseLoss:
		b.Target = new(c.aim.Untagged)
	case CauseTaggedLoss:
		b.Target = new(c.aim.Tagged)
	default:
		b.Target = new(c.delay)
	}
	return b
}

// knownMisses is how far a network missed its targets before a change.
type knownMisses map[missKey]float64

func (s *solution) knownMisses() knownMisses {
	known := knownMisses{}
	for _, m := range s.misses() {
		known[m.missKey] = m.over
	}
	return known
}

// fresh returns the misses of a solution that are new, or worse than they were.
func (known knownMisses) fresh(s *solution) []miss {
	return slices.DeleteFunc(s.misses(), func(m miss) bool {
		was, seen := known[m.missKey]
		return seen && within(m.over, was)
	})
}
