package planner

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"example.com/atmplan/solvers"
)

// plan returns the solution as users see it.
func (s *solution) plan() *Plan {
	p := &Plan{Network: s.design.Network, OK: s.ok(), Elements: make([]Element, len(s.elements)), Connections: make([]Connection, len(s.connections))}
	for i, e := range s.elements {
		p.Elements[i] = e.Element
	}
	for i, c := range s.connections {
		on, t := &s.paths[c.path], s.totals[c.path]
		p.Connections[i] = Connection{
			Name: c.name, Class: on.class.Name, Count: c.count, OK: s.passes(c.path),
			Route: slices.Clone(on.route), Notes: append([]string{}, s.pathNotes[c.path]...),
		}
		if t.refused == nil {
			p.Connections[i].Loss, p.Connections[i].Delay = new(min(1, t.loss.Untagged)), new(t.delay)
		}
	}
	slices.SortFunc(p.Elements, compareElements)
	slices.SortFunc(p.Connections, compareConnections)
	return p
}

// compareElements gives the order of a plan.
func compareElements(a, b Element) int {
	if a.Kind != b.Kind {
		return cmp.Compare(slices.Index(Kinds(), a.Kind), slices.Index(Kinds(), b.Kind))
	}
	return strings.Compare(a.Name, b.Name)
}

func compareConnections(a, b Connection) int { return strings.Compare(a.Name, b.Name) }

// figure returns a pointer to x, or nil if x is not above 0 and finite.
func figure[T int | float64](x T) *T {
	if x > 0 && !math.IsInf(float64(x), 1) {
		return &x
	}
	return nil
}

// fillIn sets the figures, classes and remaining notes of an element.
func (s *solution) fillIn(e *sized) {
	e.Model, e.Given, e.AutoRate = e.model, e.given > 0, e.autoRate()
	e.Buffer, e.Needed = figure(cmp.Or(e.given, e.buffer)), figure(e.blame.needed)
	s.fillInLoad(e)

	losses := s.classLosses(e)
	e.Classes = make([]ClassLoss, 0, len(losses))
	for _, l := range losses {
		if l.class.Name != "" {
			e.Classes = append(e.Classes, l.reported(e.active()))
		}
	}
	if e.active() {
		l := slices.MaxFunc(losses, classLoss.compareRoom).reported(true)
		e.Class, e.Loss, e.Target, e.Delay = l.Name, l.Loss, l.Target, new(e.delay)
		s.describeFlows(e)
	}
	e.Notes = slices.Concat(e.Notes, e.notes, s.remarks(e, losses))
	if e.Notes == nil {
		e.Notes = []string{}
	}
}

func (s *solution) fillInLoad(e *sized) {
	rate, offered := e.rate, e.offered
	switch {
	case e.search.refusal != nil:
		return
	case e.node != nil:
		offered = s.switchLoad(e) * rate
		e.OutputBuffer, e.ports = figure(cmp.Or(e.fabric.OutputBuffer, e.node.OutputBuffer)), e.node.Ports
	case e.station != nil:
		offered = e.station.traffic.FrameRate()
		if capacity, err := e.ring.Capacity(e.station.kind); err == nil {
			rate = capacity
		}
		e.Allocation = figure(cmp.Or(e.ring.Allocation, e.station.ring.Sync.Allocation.Frames))
	}
	if e.Rate = figure(rate); e.Rate != nil {
		e.Load = new(offered / rate)
	}
	if e.node != nil && e.node.Load > 0 {
		e.Load = new(e.node.Load)
	}
}

// remarks returns what an engineer should know about an element, pass or fail.
func (s *solution) remarks(e *sized, losses []classLoss) []string {
	var notes []string
	if e.note != "" {
		notes = append(notes, e.note)
	}
	if !e.active() {
		return notes
	}
	if e.vp != nil {
		notes = append(notes, s.bunchingNotes(e)...)
	}
	if e.node != nil && e.bursty {
		notes = append(notes, "bursty connections cross this switch, and its model takes arrivals as Bernoulli and uniform; "+
			"that holds only as far as the VPs' shaping smooths them")
	}
	for _, l := range losses {
		if l.gaveWay {
			notes = append(notes, fmt.Sprintf("%s has a delay target and no loss target, and loses %s here", l.class.title(), lossText(l.loss.Untagged)))
		}
	}
	return notes
}

// classLoss is how one class fares at one element.
type classLoss struct {
	class        *class
	loss, target solvers.Loss // the worst and the tightest over its paths
	path         int          // the one with the tightest target
	gaveWay      bool
}

// compareRoom puts the class with the least room under its target last.
func (l classLoss) compareRoom(other classLoss) int {
	return cmp.Or(
		cmp.Compare(excess(l.loss, l.target), excess(other.loss, other.target)),
		cmp.Compare(strictest(other.target), strictest(l.target)),
		cmp.Compare(l.loss.Untagged, other.loss.Untagged),
	)
}

func (l classLoss) reported(solved bool) ClassLoss {
	c := ClassLoss{Name: l.class.Name, Target: figure(l.target.Untagged), TaggedTarget: figure(l.target.Tagged)}
	if solved {
		c.Loss = new(l.loss.Untagged)
		if l.class.Tagged > 0 {
			c.TaggedLoss = new(l.loss.Tagged)
		}
	}
	return c
}

// classLosses returns how each class fares at an element, by name.
func (s *solution) classLosses(e *sized) []classLoss {
	var losses []classLoss
	for _, x := range e.crossings {
		c := s.paths[x.path].class
		i := slices.IndexFunc(losses, func(l classLoss) bool { return l.class == c })
		if i < 0 {
			i, losses = len(losses), append(losses, classLoss{class: c, target: noLossTarget, path: x.path})
		}
		l, target := &losses[i], s.targetAt(e, x)
		if target.Untagged < l.target.Untagged {
			l.path = x.path
		}
		l.loss, l.target = worse(l.loss, e.lossOf(x)), tighter(l.target, target)
	}
	for i := range losses {
		if l := &losses[i]; l.class.givesWay && !within(l.loss.Untagged, l.target.Untagged) {
			l.gaveWay, l.target.Untagged = true, unlimited
		}
	}
	slices.SortFunc(losses, func(a, b classLoss) int { return strings.Compare(a.class.Name, b.class.Name) })
	return losses
}

// tightest returns the class with the least room under its target at an element
// that has a size.
func (s *solution) tightest(e *sized) classLoss {
	return slices.MaxFunc(s.classLosses(e), classLoss.compareRoom)
}

// targetAt returns an element's share of one path's target. A given buffer has an
// equal share. Where it loses more and the path still passes, it has what the
// others leave.
func (s *solution) targetAt(e *sized, x crossing) solvers.Loss {
	b := s.budgets[x.path]
	switch {
	case e.lossless():
		return noLossTarget
	case e.given == 0:
		return b.free
	}
	share := func(equal, here, total, aim float64) float64 {
		if here > equal && within(total, aim) {
			return max(here, aim-(total-here))
		}
		return equal
	}
	here, total, aim := e.lossOf(x), s.totals[x.path].loss, s.paths[x.path].class.aim
	return solvers.Loss{
		Untagged: share(b.equal.Untagged, here.Untagged, total.Untagged, aim.Untagged),
		Tagged:   share(b.equal.Tagged, here.Tagged, total.Tagged, aim.Tagged),
	}
}

// describeFlows names each flow of a VP or a port, with its classes and targets.
func (s *solution) describeFlows(e *sized) {
	if e.vp == nil && e.port == nil {
		return
	}
	e.flows = make([]flow, e.flowCount)
	targets := slices.Repeat([]solvers.Loss{noLossTarget}, e.flowCount)
	add := func(x crossing) {
		i, c := e.flowOf[x.feed], s.paths[x.path].class
		if i == noFlow {
			return
		}
		target := s.targetAt(e, x)
		if !within(e.lossOf(x).Untagged, target.Untagged) {
			target = c.binding(target)
		}
		targets[i] = tighter(targets[i], target)
		if f := &e.flows[i]; c.Name != "" && !slices.Contains(f.classes, c.Name) {
			f.classes = append(f.classes, c.Name)
		}
	}
	for _, x := range e.crossings {
		if x.feed != everyFeed {
			add(x)
			continue
		}
		for feed := range e.feeds {
			add(crossing{x.path, feed})
		}
	}
	for feed, i := range e.flowOf {
		if i != noFlow && e.flows[i].label == "" {
			e.flows[i].label = s.feedName(e.feeds[feed])
		}
	}
	for i, t := range targets {
		if t.Untagged < unlimited {
			e.flows[i].target = t.Untagged
		}
		if t.Tagged < unlimited {
			e.flows[i].taggedTarget = t.Tagged
		}
	}
}

// feedName returns the name of a feed's class, or of the VP that it comes on.
func (s *solution) feedName(f feed) string {
	if f.class != nil {
		return f.class.Name
	}
	return s.elements[f.via].Name
}
