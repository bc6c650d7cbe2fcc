package planner

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"example.com/atmplan/planner/design"
)

// path is the connections of one class on one route. They meet the same loss
// and delay, so the planner works on paths.
type path struct {
	class       *class
	count       int
	name        string   // of its first connection
	route       []string // of VPs
	hops        []hop
	propagation float64 // seconds
}

// hop is an element on a path.
type hop struct {
	element int
	// via is the VP that the traffic arrives on: at a VP the one before, and at
	// a port the one that uses it. It is noVP elsewhere.
	via int
}

const noVP = -1

// connection is one direction of a connection of the design.
type connection struct {
	name  string
	item  string // its name in the design, which both directions of a duplex one share
	count int
	path  int
}

// with returns a copy of the network that carries more connections.
func (n *network) with(more ...design.Connection) (*network, error) {
	grown := *n
	grown.paths, grown.connections = slices.Clip(n.paths), slices.Clip(n.connections)
	return &grown, grown.connect(more)
}

// connect adds connections and their mirror images, on paths of their own.
func (n *network) connect(connections []design.Connection) error {
	found := n.findRoutes(connections)
	paths := pathSet{network: n, index: map[string]int{}}
	n.connections = slices.Grow(n.connections, len(connections))
	for _, c := range connections {
		if err := paths.addConnection(c, found); err != nil {
			return fmt.Errorf("connection %q: %w", c.Name, err)
		}
	}
	return nil
}

// pathSet gathers like connections on one path.
type pathSet struct {
	*network
	index map[string]int
	key   []byte
}

func (s *pathSet) addConnection(c design.Connection, found map[ends][]string) error {
	route := c.Route
	if len(route) == 0 {
		route = found[ends{c.From, c.To}]
	}
	if err := s.add(c.Name, c, route); err != nil || !c.Duplex {
		return err
	}
	back, err := s.mirror(route)
	if len(c.Route) == 0 && err != nil {
		back, err = found[ends{c.To, c.From}], nil
	}
	if err != nil {
		return err
	}
	return s.add(c.Name+design.ReverseSuffix, c, back)
}

// mirror returns the way back along a route.
func (n *network) mirror(route []string) ([]string, error) {
	back := reversed(route)
	for i, name := range back {
		var err error
		if back[i], err = n.topo.Mirror(name); err != nil {
			return nil, err
		}
	}
	return back, nil
}

func (s *pathSet) add(name string, c design.Connection, route []string) error {
	class, known := s.classes[c.Class]
	if !known {
		return fmt.Errorf("there is no class %q", c.Class)
	}
	if len(route) == 0 {
		return errors.New("no route of VPs joins its ends")
	}
	s.key = binary.AppendUvarint(s.key[:0], uint64(class.index))
	for _, name := range route {
		v, known := s.vpNamed[name]
		if !known {
			return fmt.Errorf("there is no vp %q", name)
		}
		s.key = binary.AppendUvarint(s.key, uint64(v))
	}
	index, seen := s.index[string(s.key)]
	if !seen {
		index = len(s.paths)
		s.index[string(s.key)] = index
		s.paths = append(s.paths, s.newPath(name, class, route))
	}
	count := scaleCount(c.Number(), cmp.Or(s.opts.Growth, 1))
	s.paths[index].count += count
	s.connections = append(s.connections, connection{name, c.Name, count, index})
	return nil
}

// newPath lists what a route crosses: its VPs, their ports, and the switch at
// every node on the way, both ends included.
func (n *network) newPath(name string, class *class, route []string) path {
	p := path{class: class, name: name, route: route}
	at := -1
	enter := func(node int) {
		if element, has := n.switchAt[node]; has && node != at {
			p.hops = append(p.hops, hop{element, noVP})
		}
		at = node
	}
	before := noVP
	for _, name := range route {
		index := n.vpNamed[name]
		v := n.vps[index]
		if len(v.nodes) > 0 {
			enter(v.nodes[0])
		}
		p.hops = append(p.hops, hop{index, before})
		for i, port := range v.ports {
			p.hops = append(p.hops, hop{port, index})
			enter(v.nodes[i+1])
		}
		p.propagation += propagation * v.length.Kilometres()
		before = index
	}
	return p
}
