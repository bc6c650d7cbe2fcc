package planner

import (
	"slices"

	"example.com/atmplan/planner/design"
)

// What-ifs work on variants of a network. A variant has another plant, which is
// a design without its connections, and carries the network's connections on the
// routes that they had.

// plant returns a copy of the network's design without connections. Its items can
// be changed, but their lists only replaced.
func (n *network) plant() *design.Design {
	d := *n.design
	d.Links, d.VPs, d.Switches, d.Connections = slices.Clone(d.Links), slices.Clone(d.VPs), slices.Clone(d.Switches), nil
	return &d
}

// variant returns the network on another plant, with the connections for which
// keep holds.
func (n *network) variant(plant *design.Design, keep func(connection) bool) (*network, error) {
	opts := n.opts
	opts.Growth = 0 // the counts have it already
	bare, err := newNetwork(plant, opts)
	if err != nil {
		return nil, err
	}
	var kept []design.Connection
	var items []string
	for _, c := range n.connections {
		if on := &n.paths[c.path]; keep(c) {
			kept = append(kept, design.Connection{Name: c.name, Class: on.class.Name, Count: c.count, Route: on.route})
			items = append(items, c.item)
		}
	}
	carrying, err := bare.with(kept...)
	for i := range carrying.connections {
		carrying.connections[i].item = items[i]
	}
	return carrying, err
}

func everyConnection(connection) bool { return true }

// quietly returns the network with no report of progress, for the many small
// plans of a search.
func (n *network) quietly() *network {
	quiet := *n
	quiet.opts.Progress = nil
	return &quiet
}

// around returns the part of a network that bears most on some VPs: every VP that
// connections tie to them, with its traffic, and without theirs the VPs that
// reserve rate at the same nodes. It leaves out what other connections do to
// shared targets, so what it says must be confirmed on the whole. Where that part
// is most of the network, around returns the network itself.
func (s *solution) around(vps []string) (*network, error) {
	tied, carried := s.tiedTo(vps)
	if 2*len(tied) > len(s.vps) {
		return s.network, nil
	}
	near := map[string]bool{}
	for v := range tied {
		for _, node := range s.vps[v].Path {
			near[node] = true
		}
	}

	plant := s.plant()
	plant.VPs, plant.Rings = nil, nil
	for _, v := range s.design.VPs {
		there := s.vpNamed[v.Name]
		back := there
		if v.Duplex {
			back++
		}
		if !tied[there] && !tied[back] {
			if !slices.ContainsFunc(v.Path, func(node string) bool { return near[node] }) {
				continue
			}
			if rate := max(s.elements[there].rate, s.elements[back].rate); v.Rate.IsAuto() && rate > 0 {
				v.Rate = design.Cells(rate)
			}
		}
		plant.VPs = append(plant.VPs, v)
	}
	plant.Switches = slices.DeleteFunc(plant.Switches, func(sw design.Switch) bool { return !near[sw.Node] })
	return s.variant(plant, func(c connection) bool { return carried[c.path] })
}

// tiedTo returns the VPs that a chain of connections joins to the named ones, and
// the paths on them.
func (s *solution) tiedTo(names []string) (vps, paths map[int]bool) {
	vps, paths = map[int]bool{}, map[int]bool{}
	for queue := slices.Clone(names); len(queue) > 0; queue = queue[1:] {
		v := s.vpNamed[queue[0]]
		if vps[v] {
			continue
		}
		vps[v] = true
		for _, x := range s.elements[v].crossings {
			if !paths[x.path] {
				paths[x.path], queue = true, append(queue, s.paths[x.path].route...)
			}
		}
	}
	return vps, paths
}
