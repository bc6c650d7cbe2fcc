package planner

import (
	"context"
	"fmt"
	"strings"

	"example.com/atmplan/planner/design"
	"example.com/atmplan/solvers"
)

// explainFailure writes a failing element's first note: what is wrong, and what
// would mend it. Every rate and buffer that it names has been through the model.
func (s *solution) explainFailure(ctx context.Context, e *sized) error {
	var wrong string
	var ways, looser []string
	switch {
	case e.refusal != nil:
		wrong, ways = e.refusal.Why, s.mendRefusal(ctx, e)
	case e.blame.lossy != nil:
		wrong, ways = s.lossComplaint(e), s.mendLoss(ctx, e)
	default:
		wrong, ways = s.delayComplaint(e), s.mendRate(ctx, e)
		looser = []string{looserDelay(e.blame.slow.class, e.blame.total)}
		if slow := e.blame.slow.class; e.vp != nil && e.bursty && !slow.bursty() {
			looser = append(looser, fmt.Sprintf("carry %s on a VP without bursty traffic", slow.title()))
		}
	}
	e.blame.mend = either(ways)
	if all := either(append(ways, looser...)); all != "" {
		wrong += "; " + all
	}
	e.Notes = []string{wrong}
	return ctx.Err()
}

func (s *solution) lossComplaint(e *sized) string {
	x := *e.blame.lossy
	c, b := s.paths[x.path].class, s.budgets[x.path]
	loss, share, cells := e.lossOf(x).Untagged, b.equal.Untagged, c.title()
	if tagged := e.lossOf(x).Tagged; c.givesWay || tagged/b.equal.Tagged > loss/share {
		loss, share, cells = tagged, b.equal.Tagged, "the tagged cells of "+cells
	}
	over := "the target of " + lossText(share)
	if b.buffers > 1 {
		over = fmt.Sprintf("its equal share of the target, %s", lossText(share))
	}
	return fmt.Sprintf("with %s it loses %s of %s, over %s", e.bufferText(e.given), lossText(loss), cells, over)
}

func (s *solution) delayComplaint(e *sized) string {
	slow := e.blame.slow.class
	lossy := s.tightest(e).class
	cause := fmt.Sprintf("%s needs %s for its loss target, and that delays", lossy.title(), e.bufferText(e.buffer))
	victim := slow.title()
	switch {
	case e.given > 0 || lossy.givesWay:
		cause = "it delays"
	case lossy == slow:
		victim = "it"
	}
	limit := "over the delay target of " + timeText(slow.delay)
	if timeText(e.blame.level) != timeText(slow.delay) {
		limit = fmt.Sprintf("where the delay target of %s leaves %s here", timeText(slow.delay), timeText(e.blame.level))
	}
	return fmt.Sprintf("%s %s by %s, %s", cause, victim, timeText(e.delay), limit)
}

func looserDelay(c *class, delay float64) string {
	delay = roundUp(delay, 3)
	if c.Name == "" {
		return "loosen its delay target to " + timeText(delay)
	}
	return fmt.Sprintf("loosen the delay of %s to %s", c.title(), timeText(delay))
}

// mendLoss offers an undersized element a larger buffer, if delay allows it, and a higher rate.
func (s *solution) mendLoss(ctx context.Context, e *sized) []string {
	shares := s.targets(e, func(c *class, b *budget) solvers.Loss { return c.binding(b.equal) })
	buffer, err := e.smallest(ctx, shares)
	if err != nil {
		return s.mendRate(ctx, e)
	}
	e.blame.needed = max(e.blame.needed, buffer)
	raise := "raise the buffer to " + e.bufferText(e.blame.needed)
	if o, err := e.outcomeAt(ctx, e.blame.needed, s.targets(e, equalShare)); err == nil && !within(o.delay, s.delayAllowance(e)) {
		return append(s.mendRate(ctx, e), raise+" and loosen the delay target that it would then miss")
	}
	if rate, found := s.mendingRate(ctx, e); found && s.fullLink(e, rate) == nil {
		return []string{raise, s.raiseRate(e, rate)}
	}
	return []string{raise}
}

func (s *solution) mendRefusal(ctx context.Context, e *sized) []string {
	if e.node != nil {
		return s.mendSwitchLoad(e)
	}
	if e.port == nil || e.Status != StatusOverloaded {
		return s.mendRate(ctx, e)
	}
	ways := []string{"cut their rates by " + rateText(roundUp(e.offered-e.rate, rateDigits)) + " in all"}
	faster := lineFor(e.offered)
	if _, isLine := faster.Line(); isLine {
		return append(ways, "raise the link's rate to "+faster.String())
	}
	return append(ways, "raise the link's rate to "+rateText(faster.CellRate()))
}

// mendingRate returns the least rate at which a VP passes, where its buffer or a
// delay target settles that.
func (s *solution) mendingRate(ctx context.Context, e *sized) (rate float64, found bool) {
	if e.vp == nil || e.search.refusal != nil {
		return 0, false
	}
	want := demand{s.targets(e, equalShare), e.given, s.delayAllowance(e)}
	if want.buffer == 0 && want.delay == unlimited {
		return 0, false
	}
	rung, err := s.leastRung(ctx, e, e.rungOf(e.rate), want)
	return e.rateAt(rung), err == nil
}

// mendRate offers a VP a higher rate.
func (s *solution) mendRate(ctx context.Context, e *sized) []string {
	if rate, found := s.mendingRate(ctx, e); found {
		return []string{s.raiseRate(e, rate)}
	}
	if e.vp == nil || e.refusal == nil || e.search.refusal != nil {
		return nil
	}
	if rate, buffer, err := s.comfortableRate(ctx, e); err == nil && rate > e.rate {
		return []string{fmt.Sprintf("%s, for a load of %s and a buffer of %s", s.raiseRate(e, rate), percentText(comfortableLoad), e.bufferText(buffer))}
	}
	if e.Status == StatusOverloaded {
		return []string{"raise the rate above that"}
	}
	return nil
}

func (s *solution) raiseRate(e *sized, rate float64) string {
	way := "raise the rate to " + rateText(rate)
	if link := s.fullLink(e, rate); link != nil {
		way += fmt.Sprintf(" with more capacity on link %q", link.Name)
	}
	return way
}

// fullLink returns the first link of a VP that has no room for it at a rate, or nil.
func (s *solution) fullLink(e *sized, rate float64) *design.Link {
	for _, i := range e.vp.ports {
		if port := s.elements[i]; !within(port.offered-e.rate+rate, port.rate) {
			return port.port.link
		}
	}
	return nil
}

// notePaths says why each failing path fails and what would mend it, and what a
// class with no loss target loses. A path that stands for an element's own
// targets speaks through that element.
func (s *solution) notePaths() {
	s.pathNotes = map[int][]string{}
	for i := range s.paths {
		notes := s.complaints(i)
		switch {
		case len(notes) == 0:
		case i < len(s.network.paths):
			s.pathNotes[i] = notes
		case !s.passes(i):
			if e := s.elements[s.paths[i].hops[0].element]; e.Status.Passes() {
				e.Status, e.Notes = StatusInfeasible, append(notes, e.Notes...)
			}
		}
	}
}

func (s *solution) complaints(path int) []string {
	c, t := s.paths[path].class, s.totals[path]
	var notes []string
	if e := t.refused; e != nil {
		return []string{fmt.Sprintf("%s is %s: %s", e.title(), e.Status, e.Notes[0])}
	}
	if s.losesTooMuch(path) {
		loss, target, cells := t.loss.Untagged, c.aim.Untagged, "cells"
		if c.givesWay || within(loss, target) {
			loss, target, cells = t.loss.Tagged, c.aim.Tagged, "tagged cells"
		}
		ways := s.mendsAt(path, func(e *sized) bool { return e.Status == StatusUndersized })
		notes = append(notes, fmt.Sprintf("it loses %s of its %s, over the target of %s; %s",
			lossText(min(1, loss)), cells, lossText(target), either(append(ways, "loosen that target to "+lossText(roundUp(min(1, loss), 2))))))
	}
	if s.tooSlow(path) {
		notes = append(notes, s.delayNote(path))
	}
	if c.givesWay && !within(t.loss.Untagged, c.aim.Untagged) {
		notes = append(notes, fmt.Sprintf("%s has no loss target, and loses %s", c.title(), lossText(min(1, t.loss.Untagged))))
	}
	return notes
}

func (s *solution) delayNote(path int) string {
	p, delay := &s.paths[path], s.totals[path].delay
	wrong := fmt.Sprintf("it takes %s, over the target of %s", timeText(delay), timeText(p.class.delay))
	if p.propagation >= p.class.delay {
		return fmt.Sprintf("%s, and propagation alone takes %s; take a shorter route, or %s", wrong, timeText(p.propagation), looserDelay(p.class, delay))
	}
	level := s.delayLevel(path)
	slow := func(e *sized) bool { return e.blame.slow != nil && e.delay > level }
	ways := s.mendsAt(path, slow)
	if len(s.crossed(path, slow)) == 0 {
		var sizes []string
		for _, e := range s.offSize(path) {
			sizes = append(sizes, fmt.Sprintf("of %s to %s", e.title(), e.bufferText(e.blame.needed)))
		}
		if len(sizes) > 0 {
			ways = []string{"set the buffer " + strings.Join(sizes, " and ")}
		}
	}
	return wrong + "; " + either(append(ways, looserDelay(p.class, delay)))
}

// mendsAt joins the mends of the elements at fault on a path into one way out. It
// is none if any of them has no mend.
func (s *solution) mendsAt(path int, atFault func(*sized) bool) []string {
	var mends []string
	for _, e := range s.crossed(path, atFault) {
		if e.blame.mend == "" {
			return nil
		}
		mends = append(mends, fmt.Sprintf("at %s %s", e.title(), e.blame.mend))
	}
	if len(mends) == 0 {
		return nil
	}
	return []string{strings.Join(mends, ", and ")}
}
