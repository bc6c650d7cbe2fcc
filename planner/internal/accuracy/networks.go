package main

import (
	"context"
	"fmt"
	"math"
	"slices"

	"example.com/atmplan/planner"
	"example.com/atmplan/planner/design"
	"example.com/atmplan/solvers"
	"example.com/atmplan/solvers/sim"
)

// join adds a link between two nodes, and the nodes if they are new.
func join(d *design.Design, from, to string, rate float64) {
	for _, name := range []string{from, to} {
		if !slices.ContainsFunc(d.Nodes, func(n design.Node) bool { return n.Name == name }) {
			d.Nodes = append(d.Nodes, design.Node{Name: name})
		}
	}
	d.Links = append(d.Links, design.Link{Name: from + "-" + to, From: from, To: to, Rate: design.Cells(rate)})
}

// port draws a link that carries from 2 to 60 VPs, of a few rates or of many.
func port(d dice, number int) trial {
	const rate = 350_000
	network := &design.Design{Network: "study"}
	join(network, "a", "b", rate)
	loss := d.scale(1e-12, 1e-4)
	var m solvers.Multiplexer
	rates, copies := d.count(2, 16), 1
	if number%2 == 0 {
		rates, copies = d.count(1, 4), 15
	}
	for _, load := range d.split(d.between(0.4, 0.98), rates) {
		count := d.count(min(2, copies), copies)
		each := load / float64(count)
		m.Periodic = append(m.Periodic, solvers.Periodic{Count: count, Period: 1 / each, Length: 1})
		for range count {
			calls := sources{kind: design.CBR, count: 2, load: 0.9, loss: loss}
			vp{name: fmt.Sprint("vp", len(network.VPs)+1), rate: each * rate, classes: []sources{calls}}.addTo(network, "a", "b")
		}
	}
	const name = "a-b:a"
	return trial{network, planner.KindPort, name, rareEvents, func(plan *planner.Plan) simulation {
		return rare(m, slices.Repeat([]float64{*plan.Element(planner.KindPort, name).Target, 0}, m.Flows()))
	}}
}

// twoHop draws VPs whose CBR goes on into one trunk, each at a rate of its own.
// The trunk is judged against its share of each target, with every buffer
// before it as planned. Targets are shallow, since the simulation is plain.
func twoHop(local, bunched bool) func(dice, int) trial {
	return func(d dice, number int) trial {
		const lineRate, events = 5e6, 4e7
		network := &design.Design{Network: "study"}
		trunk := vp{name: "trunk", rate: 50_000}
		loss, load := d.scale(1e-4, 1e-3), d.between(0.65, 0.95)
		if local && (!bunched || number%2 == 0) {
			s := d.anyType(number, load*d.between(0.2, 0.5))
			s.loss, s.burst, s.bytes = loss, min(s.burst, 30), min(s.bytes, 1500)
			trunk.classes, load = []sources{s}, 0.9*load-s.load
		}
		join(network, "hub", "end", lineRate)
		trunk.addTo(network, "hub", "end")

		var upstream []vp
		var onward []string // classes, in the order of the simulated flows
		for i, part := range d.split(load, d.count(1, 8)) {
			v := drawFeeder(d, part*trunk.rate, loss, bunched)
			v.name = fmt.Sprint("in", i+1)
			join(network, v.name, "hub", lineRate)
			first := len(network.Connections)
			v.addTo(network, v.name, "hub")
			network.Connections[first].Route = []string{v.name, trunk.name}
			upstream, onward = append(upstream, v), append(onward, v.className(0))
		}
		if len(trunk.classes) > 0 {
			onward = slices.Insert(onward, 0, trunk.className(0))
		}
		return trial{network, planner.KindVP, trunk.name, events, func(plan *planner.Plan) simulation {
			return inSeries(plan, upstream, trunk, onward)
		}}
	}
}

// drawFeeder draws a VP whose first class is CBR of so many cells/s in all.
// Beside it goes bursty traffic, or sometimes other CBR.
func drawFeeder(d dice, cells, loss float64, bunched bool) vp {
	share, load := d.scale(0.1, 0.9), d.between(0.7, 0.92)
	if bunched {
		share = d.between(0.1, 0.5)
	}
	v := vp{rate: math.Round(cells / share), classes: []sources{d.cbr(share, 60)}}
	switch {
	case bunched:
		s := d.anyType(1+d.IntN(2), load-0.05-share)
		s.count, s.burst, s.bytes = min(s.count, 20), min(s.burst, 40), min(s.bytes, 1500)
		v.classes = append(v.classes, s)
	case share < load-0.1 && d.IntN(2) == 0:
		v.classes = append(v.classes, d.cbr(load-share, 60))
	}
	for i := range v.classes {
		v.classes[i].loss = loss
	}
	return v
}

func inSeries(plan *planner.Plan, upstream []vp, trunk vp, classes []string) simulation {
	var feeders []sim.Feeder
	for _, v := range upstream {
		buffer := *plan.Element(planner.KindVP, v.name).Buffer
		feeders = append(feeders, sim.Feeder{Multiplexer: v.multiplexer(), Buffer: buffer, Rate: v.rate / trunk.rate, Onward: []int{0}})
	}
	var targets []float64
	planned := plan.Element(planner.KindVP, trunk.name).Classes
	for _, name := range classes {
		class := planned[slices.IndexFunc(planned, func(c planner.ClassLoss) bool { return c.Name == name })]
		targets = append(targets, *class.Target, 0)
	}
	local := trunk.multiplexer()
	return simulation{fmt.Sprintf("feeders %+v local %+v targets %.3g", feeders, local, targets), targets,
		func(ctx context.Context, buffer int, budget sim.Budget) ([]sim.Estimate, error) {
			losses, err := sim.Series(ctx, feeders, local, []int{buffer}, budget)
			return flatten(slices.Concat(losses...)), err
		}}
}
