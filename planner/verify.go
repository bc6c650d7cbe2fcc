package planner

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"example.com/atmplan/planner/design"
)

// VerifyOptions say what to simulate, and for how long.
type VerifyOptions struct {
	// Kind and Name pick elements as for Explain. Without them, every element
	// that has traffic is simulated.
	Kind, Name string
	// Time bounds the whole call, planning included. It must be above 0.
	Time time.Duration
	// Seed fixes the result of every simulation that Time does not cut short.
	Seed uint64
	// Progress, if set, hears how far the simulations have come. Calls come one at a time.
	Progress func(done, total int)
}

// Verdict is what a simulation says of a buffer.
type Verdict string

// The verdicts.
const (
	VerdictHolds      Verdict = "holds"      // each class's whole interval is at or under its target
	VerdictFails      Verdict = "fails"      // some class's interval is clearly over it, or the element has no size
	VerdictUnresolved Verdict = "unresolved" // neither, in the time allowed
)

// Verification is the result of simulating one element.
type Verification struct {
	Kind    Kind    `json:"kind"`
	Name    string  `json:"name"`
	Buffer  *int    `json:"buffer"`
	Verdict Verdict `json:"verdict"`
	// AtTarget marks an unresolved element whose loss is known well, and is too
	// near its target to tell on which side it is: no interval ends more than 25%
	// over. An exact model sizes many buffers like that.
	AtTarget bool `json:"at_target"`

	// The element's own figures are those of the flow with the worst verdict, and
	// among those, with the least room under its target.
	SimulatedFlow
	// Flows holds the figures of every flow, and of its tagged cells where they have a target.
	Flows []SimulatedFlow `json:"flows"`
	// Smaller compares model and simulation where the verdict is unresolved, if time allowed.
	Smaller *Comparison `json:"smaller_buffer"`
	Notes   []string    `json:"notes"`
}

// SimulatedFlow is the loss of one part of an element's traffic.
type SimulatedFlow struct {
	// Flow names a class, or the VP that the traffic comes on. It is empty for a
	// switch or a ring. Like flows are simulated as one, under the first's name.
	Flow   string   `json:"flow"`
	Tagged bool     `json:"tagged"` // whether these are its tagged cells
	Target *float64 `json:"target"`

	ModelLoss     *float64 `json:"model_loss"`
	SimulatedLoss *float64 `json:"simulated_loss"`
	// Interval holds the true loss with 95% confidence. It is 0 to 1 where nothing was simulated.
	Interval [2]float64 `json:"interval"`
}

// Comparison is an element's loss at a buffer small enough to simulate.
type Comparison struct {
	Buffer        int        `json:"buffer"`
	ModelLoss     float64    `json:"model_loss"`
	SimulatedLoss float64    `json:"simulated_loss"`
	Interval      [2]float64 `json:"interval"`
}

// leastPlanningTime is what planning may take however short the time is, so
// that a very short one still gives a list of elements.
const leastPlanningTime = time.Second

// Verify plans a design and simulates its buffers, each alone with the traffic
// that the plan gives it. The result is in the plan's order. If the context
// ends once planning is done, Verify returns what it has, with the context's error.
func Verify(ctx context.Context, d *design.Design, opts Options, v VerifyOptions) ([]Verification, error) {
	if v.Time <= 0 {
		return nil, fmt.Errorf("the time to simulate is %v; it must be above 0", v.Time)
	}
	deadline := time.Now().Add(v.Time)
	s, elements, err := planToVerify(ctx, d, opts, v)
	if err != nil {
		return nil, err
	}

	// Equal elements, such as the two directions of a VP, are simulated once.
	var distinct []*trial
	trials, known := make([]*trial, len(elements)), map[digest]*trial{}
	for i, e := range elements {
		if !e.active() {
			continue
		}
		t := s.newTrial(e)
		if known[t.key] == nil {
			known[t.key], distinct = t, append(distinct, t)
		}
		trials[i] = known[t.key]
	}
	runTrials(ctx, distinct, deadline, opts.Workers, v)

	found := make([]Verification, len(elements))
	for i, e := range elements {
		found[i] = e.verification(trials[i])
	}
	return found, ctx.Err()
}

func planToVerify(ctx context.Context, d *design.Design, opts Options, v VerifyOptions) (*solution, []*sized, error) {
	n, err := newNetwork(d, opts)
	if err != nil {
		return nil, nil, err
	}
	var picked []int
	if v.Kind != "" || v.Name != "" {
		if picked, err = n.pick(v.Kind, v.Name); err != nil {
			return nil, nil, err
		}
	}
	limited, cancel := context.WithTimeout(ctx, max(v.Time, leastPlanningTime))
	defer cancel()
	s, err := n.solve(limited)
	if errors.Is(err, context.DeadlineExceeded) && ctx.Err() == nil {
		return nil, nil, fmt.Errorf("planning alone takes more than the %v allowed; allow more time", v.Time)
	}
	if err != nil {
		return nil, nil, err
	}
	var elements []*sized
	for i, e := range s.elements {
		if slices.Contains(picked, i) || (picked == nil && e.Status != StatusIdle) {
			elements = append(elements, e)
		}
	}
	slices.SortFunc(elements, func(a, b *sized) int { return compareElements(a.Element, b.Element) })
	return s, elements, nil
}

// atTarget is how far over its target an interval may reach for AtTarget.
const atTarget = 1.25

// verification reports an element's trial, which is nil if it has no size.
func (e *sized) verification(t *trial) Verification {
	v := Verification{Kind: e.Kind, Name: e.Name, Buffer: e.Buffer, Flows: []SimulatedFlow{}, Notes: []string{}}
	switch {
	case e.Status == StatusIdle:
		v.Verdict, v.Notes = VerdictHolds, []string{"it has no traffic"}
		return v
	case t == nil:
		v.Verdict, v.Interval = VerdictFails, [2]float64{0, 1}
		v.Notes = []string{fmt.Sprintf("not simulated, since it is %s: %s", e.Status, e.refusal.Error())}
		return v
	}
	for i, m := range t.measures {
		estimate := t.estimates[i]
		f := SimulatedFlow{Tagged: m.tagged, Target: figure(m.target), ModelLoss: new(m.model), Interval: [2]float64{estimate.Low, estimate.High}}
		if e.flows != nil {
			f.Flow = e.flows[m.flow].label
		}
		if estimate != nothingKnown {
			f.SimulatedLoss = &estimate.Value
		}
		v.Flows = append(v.Flows, f)
	}
	worst := t.worst(t.estimates)
	v.SimulatedFlow, v.Verdict, v.Smaller = v.Flows[worst], verdictOn(t.estimates[worst], t.measures[worst].target), t.smaller
	v.AtTarget = v.Verdict == VerdictUnresolved && !slices.ContainsFunc(v.Flows, func(f SimulatedFlow) bool {
		return f.Target != nil && f.Interval[1] > atTarget**f.Target
	})
	v.Notes = append(v.Notes, t.notes(v)...)
	if slices.ContainsFunc(e.feeds, func(f feed) bool { return e.vp != nil && f.inTransit() }) {
		v.Notes = append(v.Notes, "CBR in transit is simulated as the trains that the plan takes it for")
	}
	if e.Status == StatusInfeasible {
		v.Notes = append(v.Notes, "the verdict is on loss alone; the plan misses a delay target here")
	}
	return v
}

// notes says why a verdict is unresolved, and warns of a model that is too low.
func (t *trial) notes(v Verification) []string {
	var notes []string
	switch {
	case t.err != nil:
		notes = append(notes, "not simulated: "+t.err.Error())
	case v.Verdict != VerdictUnresolved:
	case v.AtTarget:
		notes = append(notes, "the loss is too near the target to tell on which side it is, as is usual for the least buffer by an exact model")
	case t.outOfReach:
		notes = append(notes, "a switch or a ring is simulated plainly, which cannot reach so small a loss in the time")
	default:
		notes = append(notes, "the run ended too soon; allow more time, or simulate this element alone")
	}
	if c := v.Smaller; c != nil && c.ModelLoss*atTarget < c.Interval[0] {
		notes = append(notes, "at the smaller buffer the model loses less than the simulation, so the planned buffer may be too small")
	}
	return notes
}
