package planner

import (
	"context"
	"fmt"
	"math"
	"slices"

	"example.com/atmplan/planner/design"
)

// Scaling multiplies the counts of one class's connections, or of all if Class is empty.
type Scaling struct {
	Class  string
	Factor float64
}

// Scale multiplies each connection's count by the factors that apply to it, and
// then rounds up. On an error it changes nothing.
func Scale(d *design.Design, scalings ...Scaling) error {
	factors := make(map[string]float64, len(d.Classes))
	for _, c := range d.Classes {
		factors[c.Name] = 1
	}
	for _, s := range scalings {
		if !(s.Factor > 0) || math.IsInf(s.Factor, 0) {
			return fmt.Errorf("cannot scale by %v; give a factor above 0, such as 1.5", s.Factor)
		}
		if s.Class == "" {
			for class := range factors {
				factors[class] *= s.Factor
			}
			continue
		}
		class, err := d.Item(design.KindClass, s.Class)
		if err != nil {
			return err
		}
		factors[class.Name()] *= s.Factor
	}
	for _, c := range d.Connections {
		if float64(c.Number())*factors[c.Class] > maxCount {
			return fmt.Errorf("connection %q: scaling its count of %d by %v passes the limit of %d", c.Name, c.Number(), factors[c.Class], maxCount)
		}
	}
	for i, c := range d.Connections {
		if count := max(1, scaleCount(c.Number(), factors[c.Class])); count != c.Number() {
			d.Connections[i].Count = count
		}
	}
	return nil
}

// Forecast is the plan of a changed design, and how it differs from the plan
// before. A connection that a failure has cut is in the plan, and is not OK.
type Forecast struct {
	Plan
	// Changes are those to the design, and then those that failures have made.
	Changes  []design.Change `json:"changes"`
	Sizes    []SizeChange    `json:"sizes"`
	Rerouted []Reroute       `json:"rerouted"`
	Lost     []LostVP        `json:"lost"`

	Before *Plan `json:"-"`
}

// WhatIf plans a changed copy of a design with some links and nodes out of
// service, and compares that with the plan of the original.
//
// A VP that crossed a failure moves to the remaining path of least length, and
// then of fewest links, that has room for its rate. If there is none, it is lost
// with its connections.
func WhatIf(ctx context.Context, original, changed *design.Design, failures []Failure, opts Options) (*Forecast, error) {
	if opts.Cache == nil {
		opts.Cache = NewCache()
	}
	o, changes, err := newOutage(ctx, changed, failures, opts)
	if err != nil {
		return nil, err
	}
	before, err := Make(ctx, original, opts)
	if err != nil {
		return nil, err
	}
	after, err := o.solve(ctx)
	if err != nil {
		return nil, err
	}
	f := &Forecast{Plan: *after.plan(), Changes: append(design.Diff(original, changed), changes...), Rerouted: o.rerouted, Lost: o.lost, Before: before}
	f.Sizes = Sizes(before, &f.Plan)
	if len(o.cut) > 0 {
		f.OK, f.Connections = false, append(f.Connections, o.cut...)
		slices.SortFunc(f.Connections, compareConnections)
	}
	return f, nil
}

// newOutage returns a design's network after some failures, which may be none, and
// what they have changed in it.
func newOutage(ctx context.Context, d *design.Design, failures []Failure, opts Options) (*outage, []design.Change, error) {
	n, err := newNetwork(d, opts)
	if err != nil || len(failures) == 0 {
		return &outage{network: n, rerouted: []Reroute{}, lost: []LostVP{}}, nil, err
	}
	if _, err := newDown(d, failures); err != nil { // before any long work
		return nil, nil, err
	}
	whole, err := n.settle(ctx)
	if err != nil {
		return nil, nil, err
	}
	o, err := whole.fail(failures)
	if err != nil {
		return nil, nil, err
	}
	return o, design.Diff(n.plant(), o.plant()), nil
}
