package planner

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"example.com/atmplan/solvers"
	"example.com/atmplan/solvers/backpressure"
	"example.com/atmplan/solvers/fddi"
)

// queue is a model, prepared for one element. Targets and losses are by flow.
type queue interface {
	// smallest returns the least buffer that meets the targets.
	smallest(ctx context.Context, targets []solvers.Loss) (int, error)
	losses(buffer int) ([]solvers.Loss, error)
	// delay returns the time that at most each flow's share of its traffic
	// exceeds, and no more than the buffer takes to drain.
	delay(ctx context.Context, buffer int, shares []solvers.Loss) (float64, error)
	// describe returns the answer's Model and Notes.
	describe() answer
	// reason says in a sentence why this model suits the element.
	reason() string
}

// problem is an element's traffic at one rate, as a model takes it. It prepares
// the model only for a question that the cache cannot answer. Its targets and
// losses are by feed. It is not safe for concurrent use.
type problem struct {
	mux    solvers.Multiplexer // of a VP or a port
	fabric backpressure.Switch
	ring   fddi.Ring

	flowOf    []int // of each feed, or noFlow
	flowCount int
	tick      float64 // seconds in the model's unit of time

	cache    *Cache
	digest   digest
	prepare  func() (queue, error)
	prepared queue
}

const noFlow = -1

// outcome is how an element fares with one buffer.
type outcome struct {
	buffer int
	losses []solvers.Loss // by feed
	delay  float64        // seconds
	model  string
	notes  []string
}

func (p *problem) queue() (queue, error) {
	if p.prepared == nil {
		q, err := p.prepare()
		if err != nil {
			return nil, err
		}
		p.prepared = q
	}
	return p.prepared, nil
}

// release frees the model's memory, until the next new question.
func (p *problem) release() { p.prepared = nil }

// byFlow gives each flow the tightest target of its feeds.
func (p *problem) byFlow(targets []solvers.Loss) []solvers.Loss {
	merged := slices.Repeat([]solvers.Loss{noLossTarget}, p.flowCount)
	for feed, flow := range p.flowOf {
		if flow != noFlow {
			merged[flow] = tighter(merged[flow], targets[feed])
		}
	}
	return merged
}

// byFeed gives each feed the loss of its flow.
func (p *problem) byFeed(losses []solvers.Loss) []solvers.Loss {
	spread := make([]solvers.Loss, len(p.flowOf))
	for feed, flow := range p.flowOf {
		if flow != noFlow {
			spread[feed] = solvers.Loss{Untagged: min(1, losses[flow].Untagged), Tagged: min(1, losses[flow].Tagged)}
		}
	}
	return spread
}

func (p *problem) ask(question terms, solve func(queue) (answer, error)) (answer, error) {
	return p.cache.ask(question.about(p.digest).digest(), func() (answer, error) {
		q, err := p.queue()
		if err != nil {
			return answer{}, err
		}
		return solve(q)
	})
}

// smallest returns the least buffer that meets the targets.
func (p *problem) smallest(ctx context.Context, targets []solvers.Loss) (int, error) {
	targets = p.byFlow(targets)
	if strictest(targets...) >= 1 {
		return 1, nil
	}
	a, err := p.ask(termsOf("smallest").losses(targets), func(q queue) (answer, error) {
		buffer, err := q.smallest(ctx, targets)
		return answer{Count: max(1, buffer)}, err
	})
	return a.Count, err
}

// lossesAt returns the loss at a buffer.
func (p *problem) lossesAt(buffer int) ([]solvers.Loss, error) {
	a, err := p.ask(termsOf("losses").ints(buffer), func(q queue) (answer, error) {
		losses, err := q.losses(buffer)
		return answer{Losses: losses}, err
	})
	if err != nil {
		return nil, err
	}
	return p.byFeed(a.Losses), nil
}

// outcomeAt returns the loss at a buffer, and the delay that at most the given
// shares of the traffic exceed.
func (p *problem) outcomeAt(ctx context.Context, buffer int, shares []solvers.Loss) (outcome, error) {
	shares = p.byFlow(shares)
	a, err := p.ask(termsOf("outcome").ints(buffer).losses(shares), func(q queue) (answer, error) {
		losses, err := q.losses(buffer)
		if err != nil {
			return answer{}, err
		}
		if i := slices.IndexFunc(losses, func(l solvers.Loss) bool { return !(l.Untagged >= 0 && l.Tagged >= 0) }); i >= 0 {
			return answer{}, fmt.Errorf("the model gave a loss of %v at a buffer of %d", losses[i], buffer)
		}
		delay, err := q.delay(ctx, buffer, shares)
		a := q.describe()
		a.Losses, a.Delay = losses, delay
		return a, err
	})
	if err != nil {
		return outcome{}, err
	}
	return outcome{buffer, p.byFeed(a.Losses), a.Delay * p.tick, a.Model, a.Notes}, nil
}

// worstExcess returns the greatest ratio of a loss to its target.
func worstExcess(losses, targets []solvers.Loss) float64 {
	var worst float64
	for i, loss := range losses {
		worst = max(worst, excess(loss, targets[i]))
	}
	return worst
}

// refusalOf turns a model's error into the status of its element.
func refusalOf(err error) *refusal {
	if r, is := errors.AsType[*refusal](err); is {
		return r
	}
	if errors.Is(err, solvers.ErrOverloaded) {
		_, why, _ := strings.Cut(err.Error(), solvers.ErrOverloaded.Error()+": ") // the status says the rest
		return &refusal{StatusOverloaded, cmp.Or(why, err.Error())}
	}
	if errors.Is(err, solvers.ErrNoBuffer) {
		return &refusal{StatusInfeasible, fmt.Sprintf("no buffer up to %d meets the loss target at this load", solvers.MaxBuffer)}
	}
	return &refusal{StatusInfeasible, strings.ReplaceAll(err.Error(), "\n", "; ")}
}
