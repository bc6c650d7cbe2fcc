package planner

import (
	"cmp"
	"container/heap"
	"slices"
)

// routeSearch hands out a request's routes. In a mesh the next shortest routes are
// mostly the same but for a detour elsewhere, so it goes by stages, each of which
// gives its shortest routes first.
type routeSearch struct {
	*solution
	request Request
	stages  []routeStage
	given   [][]string
	avoided map[string]bool // VPs that have been a bottleneck
}

// routeStage gives so many routes over the VPs that are open to it.
type routeStage struct {
	routes int
	open   func(*sized) bool
}

func newRouteSearch(s *solution, request Request) *routeSearch {
	r := &routeSearch{solution: s, request: request, avoided: map[string]bool{}}
	class := s.classes[request.Class]
	every := func(*sized) bool { return true }
	promising := func(e *sized) bool {
		asked := float64(request.Count*e.vp.segment()) * class.rate
		return !r.avoided[e.Name] && (e.autoRate() || within(e.offered+asked, e.rate))
	}
	// VPs that carry the class were sized for its targets, however long the way.
	familiar := func(e *sized) bool {
		return len(e.crossings) == 0 || slices.ContainsFunc(e.crossings, func(x crossing) bool { return s.paths[x.path].class == class })
	}
	r.stages = []routeStage{
		{1, every},
		{12, promising},
		{1, familiar},
		{6, func(e *sized) bool { return familiar(e) && promising(e) }},
		{4, func(e *sized) bool { return !r.avoided[e.Name] }},
		{2, every},
	}
	return r
}

// avoid steers later routes away from a bottleneck.
func (r *routeSearch) avoid(e *sized) {
	if e.vp == nil {
		return
	}
	r.avoided[e.Name] = true
	if back, err := r.topo.Mirror(e.Name); err == nil && r.request.Duplex {
		r.avoided[back] = true
	}
}

// next returns the request on a route that it has not had yet.
func (r *routeSearch) next() (Request, bool) {
	routed := r.request
	if len(routed.Route) > 0 {
		r.given = append(r.given, routed.Route)
		return routed, len(r.given) == 1
	}
	for ; len(r.stages) > 0; r.stages = r.stages[1:] {
		stage := &r.stages[0]
		if stage.routes == 0 {
			continue
		}
		for _, route := range r.through(stage.open).routes(routed.From, routed.To, len(r.given)+1) {
			if !slices.ContainsFunc(r.given, func(old []string) bool { return slices.Equal(old, route) }) {
				stage.routes--
				r.given, routed.Route, routed.From, routed.To = append(r.given, route), route, "", ""
				return routed, true
			}
		}
	}
	return routed, false
}

// through returns the network with a way through only the open VPs. For a duplex
// request they must have a way back.
func (r *routeSearch) through(open func(*sized) bool) *network {
	n := *r.network
	n.vps = slices.Clone(n.vps)
	for i := range n.vps {
		var oneWay error
		if r.request.Duplex {
			_, oneWay = r.topo.Mirror(r.elements[i].Name)
		}
		if oneWay != nil || !open(r.elements[i]) {
			n.vps[i] = &vp{}
		}
	}
	return &n
}

// maxRouteSteps bounds the search for other routes, since a mesh has
// exponentially many beginnings that lead nowhere.
const maxRouteSteps = 20_000

// routes returns up to limit routes that pass no node twice, best first: fewest
// VPs, then least length, then first name.
func (n *network) routes(from, to string, limit int) [][]string {
	start, knownStart := n.nodes[from]
	end, knownEnd := n.nodes[to]
	if !knownStart || !knownEnd || start == end {
		return nil
	}
	g := n.graph()
	left, _ := g.toward(end)

	var found [][]string
	open := &beginnings{{nodes: []int{start}}}
	for steps := 0; open.Len() > 0 && len(found) < limit && steps < maxRouteSteps; steps++ {
		b := (*open)[0]
		heap.Pop(open)
		here := b.nodes[len(b.nodes)-1]
		if here == end {
			found = append(found, b.route)
			continue
		}
		for _, a := range g.out[here] {
			if left[a.to] == unreachable || slices.Contains(b.nodes, a.to) {
				continue
			}
			gone := b.gone.plus(a.distance)
			*open = append(*open, beginning{
				route: append(slices.Clip(b.route), a.name), nodes: append(slices.Clip(b.nodes), a.to),
				gone: gone, best: gone.plus(left[a.to]),
			})
			heap.Fix(open, open.Len()-1)
		}
	}
	return found
}

// beginning is the first part of a route.
type beginning struct {
	route []string
	nodes []int
	gone  distance
	best  distance // of any route that begins so
}

// beginnings is a heap, with the most promising on top. Its users append and
// read the slice themselves, which keeps them typed.
type beginnings []beginning

func (b beginnings) Len() int      { return len(b) }
func (b beginnings) Swap(i, j int) { b[i], b[j] = b[j], b[i] }
func (b beginnings) Less(i, j int) bool {
	return cmp.Or(b[i].best.compare(b[j].best), slices.Compare(b[i].route, b[j].route)) < 0
}
func (*beginnings) Push(any) {}
func (b *beginnings) Pop() any {
	*b = (*b)[:len(*b)-1]
	return nil
}
