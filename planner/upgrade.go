package planner

import (
	"cmp"

	"example.com/atmplan/planner/design"
)

// item names the VP, link, switch or ring of a design that an element belongs to.
type item struct {
	kind design.Kind
	name string
}

func (e *element) item() item {
	switch {
	case e.vp != nil:
		return item{design.KindVP, e.vp.Name}
	case e.port != nil:
		return item{design.KindLink, e.port.link.Name}
	case e.node != nil:
		return item{design.KindSwitch, e.name}
	default:
		return item{design.KindRing, e.name}
	}
}

// upgrade is an item's new buffer and rate. A zero field stays as it was.
type upgrade struct {
	buffer int
	rate   design.Rate
}

// upgrades are changes to a network's plant that let a request in.
type upgrades map[item]upgrade

// raiseRate gives an element's item a rate, unless it has been given a higher one.
func (u upgrades) raiseRate(e *sized, rate design.Rate) {
	if was := u[e.item()]; rate.CellRate() > was.rate.CellRate() {
		u[e.item()] = upgrade{was.buffer, rate}
	}
}

func (u upgrades) raiseAnyRate() bool {
	for _, up := range u {
		if !up.rate.IsZero() {
			return true
		}
	}
	return false
}

func (u upgrades) apply(d *design.Design) {
	write := func(kind design.Kind, name string, buffer *int, rate *design.Rate) {
		up := u[item{kind, name}]
		*buffer, *rate = cmp.Or(up.buffer, *buffer), cmp.Or(up.rate, *rate)
	}
	for i := range d.VPs {
		write(design.KindVP, d.VPs[i].Name, &d.VPs[i].Buffer, &d.VPs[i].Rate)
	}
	for i := range d.Links {
		write(design.KindLink, d.Links[i].Name, &d.Links[i].Buffer, &d.Links[i].Rate)
	}
	for i := range d.Switches {
		write(design.KindSwitch, d.Switches[i].Name, &d.Switches[i].Buffer, &d.Switches[i].Rate)
	}
}

// on returns a network with the upgrades made.
func (u upgrades) on(n *network) (*network, error) {
	if len(u) == 0 {
		return n, nil
	}
	plant := n.plant()
	u.apply(plant)
	return n.variant(plant, everyConnection)
}

// changes lists what the upgrades change in a network's design.
func (u upgrades) changes(n *network) []design.Change {
	if len(u) == 0 {
		return []design.Change{}
	}
	upgraded := n.plant()
	u.apply(upgraded)
	return design.Diff(n.plant(), upgraded)
}

// commonLines are the lines that a link may be raised to, slowest first.
var commonLines = []design.RateUnit{"E1", "E3", "DS3", "OC-3", "OC-12", "OC-48", "OC-192"}

// lineFor returns the slowest common line that carries a rate, or else that rate.
func lineFor(cellsPerSecond float64) design.Rate {
	for _, name := range commonLines {
		if line := (design.Rate{Unit: name}); within(cellsPerSecond, line.CellRate()) {
			return line
		}
	}
	return design.Cells(roundUp(cellsPerSecond, rateDigits))
}
