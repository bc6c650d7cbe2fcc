package planner

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"example.com/atmplan/planner/design"
)

// Failure is a link or a node that is out of service. A node takes its links and
// its switch with it.
type Failure struct {
	Kind design.Kind `json:"kind"`
	Name string      `json:"name"`
}

// Reroute is a VP that a failure has moved to another path.
type Reroute struct {
	VP    string   `json:"vp"`
	From  []string `json:"from"` // nodes
	To    []string `json:"to"`
	Links []string `json:"links"` // of the new path
}

// LostVP is a VP for which a failure has left no path.
type LostVP struct {
	VP     string `json:"vp"`
	Reason string `json:"reason"`
	// Connections names those that it carried, in either direction.
	Connections []string `json:"connections"`
}

// outage is a network after some failures.
type outage struct {
	*network
	rerouted []Reroute
	lost     []LostVP
	cut      []Connection // those that a lost VP carried
	traffic  float64      // their mean cells/s
}

// down is what is out of service.
type down struct{ links, nodes map[string]bool }

func newDown(d *design.Design, failures []Failure) (down, error) {
	out := down{map[string]bool{}, map[string]bool{}}
	for _, f := range failures {
		if f.Kind != design.KindLink && f.Kind != design.KindNode {
			return out, fmt.Errorf("a %s cannot fail by itself; fail a link or a node", f.Kind)
		}
		found, err := d.Item(f.Kind, f.Name)
		if err != nil {
			return out, err
		}
		if f.Kind == design.KindLink {
			out.links[found.Name()] = true
		} else {
			out.nodes[found.Name()] = true
		}
	}
	for _, l := range d.Links {
		if out.nodes[l.From] || out.nodes[l.To] {
			out.links[l.Name] = true
		}
	}
	return out, nil
}

// fail takes some links and nodes out of a settled network. VPs that crossed them
// reroute, the fastest first since those are hardest to place, and idle ones last.
// Connections keep to their VPs.
func (s *solution) fail(failures []Failure) (*outage, error) {
	out, err := newDown(s.design, failures)
	if err != nil {
		return nil, err
	}
	o, plant := &outage{rerouted: []Reroute{}, lost: []LostVP{}}, s.plant()
	mesh := newLinkMesh(s.network, out.links)
	var broken []reservation
	for i := range plant.VPs {
		r := s.reservation(&plant.VPs[i])
		if slices.ContainsFunc(r.links, func(link int) bool { return out.links[plant.Links[link].Name] }) {
			broken = append(broken, r)
		} else {
			mesh.reserve(r)
		}
	}
	slices.SortFunc(broken, func(a, b reservation) int {
		return cmp.Or(cmp.Compare(b.urgency(), a.urgency()), strings.Compare(a.vp.Name, b.vp.Name))
	})
	gone := map[string]*LostVP{}
	for _, r := range broken {
		was := r.vp.Path
		if reason := mesh.reroute(&r, out.nodes); reason != "" {
			gone[r.vp.Name] = &LostVP{r.vp.Name, reason, []string{}}
			continue
		}
		o.rerouted = append(o.rerouted, Reroute{r.vp.Name, was, r.vp.Path, mesh.linkNames(r.links)})
	}
	slices.SortFunc(o.rerouted, func(a, b Reroute) int { return strings.Compare(a.VP, b.VP) })

	plant.VPs = slices.DeleteFunc(plant.VPs, func(v design.VP) bool { return gone[v.Name] != nil })
	plant.Links = slices.DeleteFunc(plant.Links, func(l design.Link) bool { return out.links[l.Name] })
	plant.Switches = slices.DeleteFunc(plant.Switches, func(sw design.Switch) bool { return out.nodes[sw.Node] })
	cut := s.cutConnections(o, gone)
	o.network, err = s.variant(plant, func(c connection) bool { return cut[c.item] == nil })
	return o, err
}

// cutConnections enters in an outage the lost VPs and the connections that they
// carried. A duplex connection is lost in both directions. It returns a lost VP
// for each of those connections, by its name in the design.
func (s *solution) cutConnections(o *outage, gone map[string]*LostVP) map[string]*LostVP {
	cut := map[string]*LostVP{}
	if len(gone) == 0 {
		return cut
	}
	for _, c := range s.connections {
		for _, name := range s.paths[c.path].route {
			if lost := gone[s.vps[s.vpNamed[name]].Name]; lost != nil {
				lost.Connections = append(lost.Connections, c.name)
				cut[c.item] = lost
			}
		}
	}
	for _, c := range s.connections {
		if on, lost := &s.paths[c.path], cut[c.item]; lost != nil {
			o.traffic += float64(c.count) * on.class.rate
			o.cut = append(o.cut, Connection{
				Name: c.name, Class: on.class.Name, Count: c.count, Route: slices.Clone(on.route),
				Notes: []string{fmt.Sprintf("vp %q is lost: %s", lost.VP, lost.Reason)},
			})
		}
	}
	for _, lost := range gone {
		o.lost = append(o.lost, *lost)
	}
	slices.SortFunc(o.lost, func(a, b LostVP) int { return strings.Compare(a.VP, b.VP) })
	return cut
}
