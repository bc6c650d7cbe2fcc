package planner

import (
	"cmp"
	"math"
	"slices"

	"example.com/atmplan/planner/design"
)

// ends are the nodes that a connection joins.
type ends struct{ from, to string }

// distance ranks routes: by their VPs, and then by their length. Lengths are
// whole millimetres, so that equal ones tie in whatever order they are added.
type distance struct{ vps, millimetres int64 }

var unreachable = distance{vps: math.MaxInt32}

func (d distance) plus(other distance) distance {
	return distance{d.vps + other.vps, d.millimetres + other.millimetres}
}

func (d distance) compare(other distance) int {
	return cmp.Or(cmp.Compare(d.vps, other.vps), cmp.Compare(d.millimetres, other.millimetres))
}

// arc is a VP as a step from one node to another.
type arc struct {
	name     string
	from, to int
	distance distance
}

// vpGraph holds the VPs that leave and enter each node.
type vpGraph struct{ out, in [][]arc }

func (n *network) graph() vpGraph {
	g := vpGraph{make([][]arc, len(n.nodes)), make([][]arc, len(n.nodes))}
	for i, v := range n.vps {
		if len(v.nodes) == 0 {
			continue
		}
		a := arc{n.elements[i].name, v.nodes[0], v.nodes[len(v.nodes)-1], distance{1, int64(math.Round(1e6 * v.length.Kilometres()))}}
		g.out[a.from] = append(g.out[a.from], a)
		g.in[a.to] = append(g.in[a.to], a)
	}
	return g
}

// toward returns each node's distance to one node, and the first VP of its best
// route there.
func (g vpGraph) toward(to int) (left []distance, first []*arc) {
	left, first = slices.Repeat([]distance{unreachable}, len(g.in)), make([]*arc, len(g.in))
	left[to] = distance{}
	for queue := []int{to}; len(queue) > 0; queue = queue[1:] {
		for i := range g.in[queue[0]] {
			a := &g.in[queue[0]][i]
			if left[a.from] == unreachable {
				queue = append(queue, a.from)
			}
			through := left[a.to].plus(a.distance)
			if order := through.compare(left[a.from]); order < 0 || (order == 0 && a.name < first[a.from].name) {
				left[a.from], first[a.from] = through, a
			}
		}
	}
	return left, first
}

// findRoutes returns the best route for each connection that gives its ends, and
// the best way back for a duplex one.
func (n *network) findRoutes(connections []design.Connection) map[ends][]string {
	sources := map[string][]string{}
	for _, c := range connections {
		if len(c.Route) == 0 {
			sources[c.To] = append(sources[c.To], c.From)
			if c.Duplex {
				sources[c.From] = append(sources[c.From], c.To)
			}
		}
	}
	if len(sources) == 0 {
		return nil
	}
	g, found := n.graph(), map[ends][]string{}
	for to, froms := range sources {
		end, known := n.nodes[to]
		if !known {
			continue
		}
		_, first := g.toward(end)
		for _, from := range froms {
			if start, known := n.nodes[from]; known && found[ends{from, to}] == nil {
				var route []string
				for a := first[start]; a != nil; a = first[a.to] {
					route = append(route, a.name)
				}
				found[ends{from, to}] = route
			}
		}
	}
	return found
}
