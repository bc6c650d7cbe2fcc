package planner

import (
	"fmt"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"example.com/atmplan/planner/design"
)

// pick returns the elements that a user's kind and name stand for: one element,
// or those of an item of the design.
func (n *network) pick(kind, name string) ([]int, error) {
	kind, name = strings.ToLower(kind), norm.NFC.String(name)
	if slices.Contains(Kinds(), Kind(kind)) {
		return n.pickElement(Kind(kind), name)
	}
	item, err := design.ParseKind(kind)
	switch {
	case err != nil:
		return nil, fmt.Errorf("unknown kind %q; %s", kind, design.Suggest(kind, pickableKinds()))
	case slices.Contains(Kinds(), Kind(item)):
		return n.pickElement(Kind(item), name)
	}

	names := n.design.Names(item)
	if item == design.KindConnection {
		names = n.connectionNames()
	}
	if !slices.Contains(names, name) {
		return nil, noSuch(string(item), name, names)
	}
	picked := n.elementsOf(item, name)
	if len(picked) == 0 {
		return nil, fmt.Errorf("no traffic or VP uses %s %q, so it has no buffer to size", item, name)
	}
	return picked, nil
}

func pickableKinds() []string {
	var kinds []string
	for _, k := range Kinds() {
		kinds = append(kinds, string(k))
	}
	for _, k := range design.Kinds() {
		if !slices.Contains(kinds, string(k)) {
			kinds = append(kinds, string(k))
		}
	}
	return kinds
}

func (n *network) pickElement(kind Kind, name string) ([]int, error) {
	var names []string
	for i := range n.elements {
		if e := &n.elements[i]; e.kind == kind && e.name == name {
			return []int{i}, nil
		} else if e.kind == kind {
			names = append(names, e.name)
		}
	}
	return nil, noSuch(string(kind), name, names)
}

func noSuch(kind, name string, names []string) error {
	if len(names) == 0 {
		return fmt.Errorf("there is no %s %q; the plan has none of that kind", kind, name)
	}
	return fmt.Errorf("there is no %s %q; %s", kind, name, design.Suggest(name, names))
}

// connectionNames includes the mirror images.
func (n *network) connectionNames() []string {
	names := make([]string, len(n.connections))
	for i, c := range n.connections {
		names[i] = c.name
	}
	return names
}

// elementsOf returns the elements that a class or a connection crosses, in the
// order of its routes, or those that belong to a node, a link or a ring.
func (n *network) elementsOf(kind design.Kind, name string) []int {
	var picked []int
	seen := make([]bool, len(n.elements))
	for _, c := range n.connections {
		p := &n.paths[c.path]
		if (kind == design.KindConnection && c.name == name) || (kind == design.KindClass && p.class.Name == name) {
			for _, h := range p.hops {
				if !seen[h.element] {
					seen[h.element], picked = true, append(picked, h.element)
				}
			}
		}
	}
	for i := range n.elements {
		switch e := &n.elements[i]; {
		case kind == design.KindNode && n.nodeOf(e) == name,
			kind == design.KindLink && e.port != nil && e.port.link.Name == name,
			kind == design.KindRing && e.station != nil && e.name == name:
			picked = append(picked, i)
		}
	}
	return picked
}

// nodeOf returns the node that holds an element's buffer, or "" if none does.
func (n *network) nodeOf(e *element) string {
	switch {
	case e.port != nil:
		return n.design.Nodes[e.port.from].Name
	case e.node != nil:
		return e.node.Node
	case e.station != nil:
		return e.station.ring.Node
	case len(e.vp.nodes) > 0:
		return n.design.Nodes[e.vp.nodes[0]].Name
	default:
		return ""
	}
}
