package planner

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"example.com/atmplan/planner/design"
)

// LinkFailure is the harm that the failure of one link does. Connections are
// counted one by one, and a duplex one twice.
type LinkFailure struct {
	Link string `json:"link"`
	// OK reports whether every connection survives and every target is met.
	OK       bool      `json:"ok"`
	Rerouted []Reroute `json:"rerouted"`
	Lost     []LostVP  `json:"lost"`
	// LostConnections were on the lost VPs. LostTraffic is their mean cells/s.
	LostConnections int     `json:"lost_connections"`
	LostTraffic     float64 `json:"lost_traffic"`
	// DegradedConnections survive, but miss a target that they met.
	DegradedConnections int `json:"degraded_connections"`
	// Bottleneck is the gravest miss that the failure causes among the survivors, or nil.
	Bottleneck *Bottleneck `json:"bottleneck"`
	// Buffers are the changes to given buffers with which the survivors would keep
	// their targets. It is empty where they need none, and where none will do.
	Buffers []design.Change `json:"buffers"`
}

// FailEachLink fails each link in turn, as WhatIf would, on top of some standing
// failures. The most harmful come first: by connections lost, traffic lost,
// connections degraded and VPs rerouted.
func FailEachLink(ctx context.Context, d *design.Design, standing []Failure, opts Options) ([]LinkFailure, error) {
	o, _, err := newOutage(ctx, d, standing, opts)
	if err != nil {
		return nil, err
	}
	before, err := o.settle(ctx)
	if err != nil {
		return nil, err
	}
	before.network = before.quietly()
	before.opts.Workers = 1 // the links share the cores
	known, failing := before.knownMisses(), before.failingConnections()

	links := o.design.Links
	harms, done := make([]LinkFailure, len(links)), &progress{report: opts.Progress}
	done.add(0, len(links))
	err = forEach(ctx, opts.Workers, len(links), func(i int) (err error) {
		harms[i], err = before.failLink(ctx, links[i].Name, known, failing)
		harms[i].OK = harms[i].OK && len(o.cut) == 0
		done.add(1, 0)
		return err
	})
	if err != nil {
		return nil, err
	}
	slices.SortFunc(harms, func(a, b LinkFailure) int {
		return cmp.Or(
			b.LostConnections-a.LostConnections, cmp.Compare(b.LostTraffic, a.LostTraffic), b.DegradedConnections-a.DegradedConnections,
			len(b.Lost)-len(a.Lost), len(b.Rerouted)-len(a.Rerouted), strings.Compare(a.Link, b.Link),
		)
	})
	return harms, nil
}

// failLink measures one link's failure against the misses and the failing
// connections that the solution has without it.
func (s *solution) failLink(ctx context.Context, link string, known knownMisses, failing map[string]int) (LinkFailure, error) {
	o, err := s.fail([]Failure{{design.KindLink, link}})
	if err != nil {
		return LinkFailure{}, err
	}
	after, err := o.settle(ctx)
	if err != nil {
		return LinkFailure{}, err
	}
	harm := LinkFailure{Link: link, OK: len(o.cut) == 0 && after.ok(), Rerouted: o.rerouted, Lost: o.lost, LostTraffic: o.traffic}
	for _, c := range o.cut {
		harm.LostConnections += c.Count
	}
	for name, count := range after.failingConnections() {
		harm.DegradedConnections += count - failing[name]
	}
	fresh := known.fresh(after)
	if harm.Buffers = []design.Change{}; len(fresh) == 0 {
		return harm, nil
	}
	harm.Bottleneck = after.bottleneck(fresh[0])
	resized, err := known.try(ctx, o.network, nil, anyBuffer)
	if err == nil && resized.fits() {
		harm.Buffers = resized.upgrades.changes(o.network)
	}
	return harm, err
}

// failingConnections returns the count of each connection that misses a target.
func (s *solution) failingConnections() map[string]int {
	failing := map[string]int{}
	for _, c := range s.connections {
		if !s.passes(c.path) {
			failing[c.name] = c.count
		}
	}
	return failing
}
