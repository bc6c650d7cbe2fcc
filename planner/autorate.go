package planner

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"example.com/atmplan/solvers"
)

// Rates are chosen from a ladder that begins at the offered traffic. Each rung is
// rateStep times the last, rounded up to rateDigits, so the first that passes is
// within 0.5% of the least rate.
const (
	rateStep   = 1.003
	rateDigits = 4
	maxRate    = 1e9 // cells/s, some forty times OC-192
)

// rateSearch is the state of a VP with rate: auto.
type rateSearch struct {
	pending bool // no rate is chosen yet, and the offered traffic stands in
	rung    int
	refusal *refusal // why no rate will do
}

// demand is what a VP's rate must achieve.
type demand struct {
	targets []solvers.Loss // by feed
	buffer  int            // or 0 for the most that the delay allows
	delay   float64
}

var errNoRate = errors.New("no rate meets the targets")

func (e *sized) rateAt(rung int) float64 {
	return roundUp(e.offered*math.Pow(rateStep, float64(rung)), rateDigits)
}

// rungOf returns the rung at a rate or just under it, or the first if there is none.
func (e *sized) rungOf(rate float64) int {
	return max(0, int(math.Log(rate/e.offered)/math.Log(rateStep)))
}

// beginRates checks that each VP with rate: auto has something to choose its rate for.
func (s *solution) beginRates() error {
	var errs []error
	for _, e := range s.elements {
		if !e.autoRate() || len(e.crossings) == 0 {
			continue
		}
		e.rate, e.search.pending = e.rateAt(0), true
		if e.given == 0 && !slices.ContainsFunc(e.crossings, func(x crossing) bool { return s.paths[x.path].class.delay < unlimited }) {
			errs = append(errs, fmt.Errorf(
				"vp %q: rate auto needs a buffer or a delay target, since a larger buffer allows a lower rate; give the vp a buffer, or give class %q a delay",
				e.Name, s.paths[e.crossings[0].path].class.Name))
		}
	}
	return errors.Join(errs...)
}

// chooseRates raises each chosen rate until it meets its targets, and reports
// whether any changed.
func (s *solution) chooseRates(ctx context.Context) (changed bool, err error) {
	var auto []*sized
	for _, e := range s.elements {
		if e.autoRate() && len(e.crossings) > 0 && e.search.refusal == nil {
			auto = append(auto, e)
		}
	}
	// A search reads upstream rates, so none changes until all are done.
	found := make([]rateSearch, len(auto))
	s.progress.add(0, len(auto))
	err = forEach(ctx, s.opts.Workers, len(auto), func(i int) (err error) {
		found[i], err = s.chooseRate(ctx, auto[i])
		s.progress.add(1, 0)
		return err
	})
	for i, e := range auto {
		changed = changed || found[i] != e.search
		e.search, e.rate = found[i], e.rateAt(found[i].rung)
	}
	return changed, err
}

func (s *solution) chooseRate(ctx context.Context, e *sized) (rateSearch, error) {
	delay, tightest := s.delayLeft(e)
	if delay <= 0 {
		return rateSearch{refusal: &refusal{StatusInfeasible, fmt.Sprintf(
			"no rate will do, since the rest of the route of connection %q uses up the %s that class %q allows; loosen that target past %s",
			tightest.name, timeText(tightest.class.delay), tightest.class.Name, timeText(roundUp(tightest.class.delay-delay, 3)))}}, nil
	}
	rung, err := s.leastRung(ctx, e, e.search.rung, demand{s.targets(e, ratedShare), e.given, delay})
	if refused, is := errors.AsType[*refusal](err); is {
		return rateSearch{refusal: refused}, nil
	}
	if errors.Is(err, errNoRate) {
		return s.noRate(ctx, e)
	}
	return rateSearch{rung: rung}, err
}

// noRate explains a VP for which no rate will do, as when a packet does not fit its buffer.
func (s *solution) noRate(ctx context.Context, e *sized) (rateSearch, error) {
	why := "no rate meets its targets; loosen the delay target"
	if e.given > 0 {
		why = fmt.Sprintf("no rate meets its targets with a buffer of %d; raise the buffer", e.given)
		if rate, buffer, err := s.comfortableRate(ctx, e); err == nil && buffer > e.given {
			why += fmt.Sprintf(" to %d, which needs a rate of %s", buffer, rateText(rate))
		}
	}
	return rateSearch{refusal: &refusal{StatusInfeasible, why}}, ctx.Err()
}

// delayLeft returns a VP's equal share, with the other VPs whose rate is chosen,
// of the delay that the rest of a route leaves, on the path that leaves least.
// Where that is nothing, it is the whole shortfall.
func (s *solution) delayLeft(e *sized) (least float64, tightest *path) {
	least = unlimited
	for _, x := range e.crossings {
		p := &s.paths[x.path]
		left, among := p.class.delay-p.propagation, 0
		for _, h := range p.hops {
			if other := s.elements[h.element]; other.autoRate() {
				among++
			} else {
				left -= other.delay
			}
		}
		if left > 0 {
			left /= float64(among)
		}
		if left < least {
			least, tightest = left, p
		}
	}
	return least, tightest
}

// leastRung returns the first rung, from one upward, at which a VP meets a demand.
func (s *solution) leastRung(ctx context.Context, e *sized, from int, want demand) (int, error) {
	top := max(from, e.rungOf(maxRate))
	return solvers.SmallestBuffer(func(rung int) (float64, error) {
		over, err := s.excessAt(ctx, e, e.rateAt(min(rung, top)), want)
		if refused, is := errors.AsType[*refusal](err); is && refused.Status == StatusOverloaded {
			over, err = unlimited, nil
		}
		if err == nil && over > 1 && rung >= top {
			err = errNoRate
		}
		return over, err
	}, 1, from)
}

// excessAt returns the greatest ratio of a loss or the delay to its target, with
// a VP at some rate.
func (s *solution) excessAt(ctx context.Context, e *sized, rate float64, want demand) (float64, error) {
	if err := ctx.Err(); err != nil {
		return 0, err
	}
	p, err := s.vpProblem(e, rate)
	if err != nil {
		return 0, err
	}
	drained := int(min(want.delay*rate*(1+rounding/2), solvers.MaxBuffer))
	if drained < 1 {
		return unlimited, nil
	}
	buffer := want.buffer
	if buffer == 0 {
		buffer = drained
	}
	if buffer <= drained {
		losses, err := p.lossesAt(buffer)
		return worstExcess(losses, want.targets), err
	}
	o, err := p.outcomeAt(ctx, buffer, s.targets(e, equalShare))
	return max(worstExcess(o.losses, want.targets), o.delay/want.delay), err
}

// comfortableLoad is the load at which a rate is suggested where no buffer or
// delay target settles it.
const comfortableLoad = 0.8

// comfortableRate returns the rate that loads a VP comfortably, and the buffer
// that it then needs.
func (s *solution) comfortableRate(ctx context.Context, e *sized) (rate float64, buffer int, err error) {
	rate = roundUp(e.offered/comfortableLoad, rateDigits)
	p, err := s.vpProblem(e, rate)
	if err != nil {
		return 0, 0, err
	}
	buffer, err = p.smallest(ctx, s.targets(e, equalShare))
	return rate, buffer, err
}
