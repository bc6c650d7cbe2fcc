package planner

import "slices"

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
