package planner

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"example.com/atmplan/planner/design"
)

// reservation is the rate that a VP holds on its links.
type reservation struct {
	vp          *design.VP
	links       []int   // of the design, by hop
	there, back float64 // cells/s along the path, and against it
	idle        bool
}

func (s *solution) reservation(v *design.VP) reservation {
	index := s.vpNamed[v.Name]
	links, _ := s.topo.Links(*v) // the design is valid
	r := reservation{vp: v, links: links, there: s.elements[index].rate, idle: len(s.elements[index].crossings) == 0}
	if v.Duplex {
		mirror := s.elements[s.vpNamed[v.Name+design.ReverseSuffix]]
		r.back, r.idle = mirror.rate, r.idle && len(mirror.crossings) == 0
	}
	return r
}

// urgency ranks the VPs that compete for the links that remain.
func (r reservation) urgency() float64 {
	if r.idle {
		return 0
	}
	return max(r.there, r.back)
}

// linkMesh is the links that are in service, and the rate that is reserved on them.
type linkMesh struct {
	*network
	out      [][]span  // by node
	reserved []float64 // cells/s; link i sends from its From at 2i, and from its To at 2i+1
}

// span is one direction of a link.
type span struct {
	side        int // in reserved
	from, to    int
	rate        float64
	millimetres int64
}

func (s span) link() int { return s.side / 2 }

func newLinkMesh(n *network, failed map[string]bool) *linkMesh {
	m := &linkMesh{n, make([][]span, len(n.nodes)), make([]float64, 2*len(n.design.Links))}
	for i, l := range n.design.Links {
		if failed[l.Name] {
			continue
		}
		from, to := n.nodes[l.From], n.nodes[l.To]
		length := int64(math.Round(1e6 * l.Span(n.design.Nodes[from], n.design.Nodes[to]).Kilometres()))
		m.out[from] = append(m.out[from], span{2 * i, from, to, l.CellRate(), length})
		m.out[to] = append(m.out[to], span{2*i + 1, to, from, l.CellRate(), length})
	}
	for _, spans := range m.out { // so that ties do not depend on the order of the design
		slices.SortFunc(spans, func(a, b span) int { return cmp.Compare(n.design.Links[a.link()].Name, n.design.Links[b.link()].Name) })
	}
	return m
}

func (m *linkMesh) reserve(r reservation) {
	for hop, link := range r.links {
		side := 2 * link
		if m.design.Links[link].From != r.vp.Path[hop] {
			side++
		}
		m.reserved[side] += r.there
		m.reserved[side^1] += r.back
	}
}

func (m *linkMesh) hasRoom(s span, r *reservation) bool {
	fits := func(side int, rate float64) bool { return rate == 0 || within(m.reserved[side]+rate, s.rate) }
	return fits(s.side, r.there) && fits(s.side^1, r.back)
}

// reroute moves a VP to the shortest path that has room for it, or says why it cannot.
func (m *linkMesh) reroute(r *reservation, failedNodes map[string]bool) (reason string) {
	first, last := r.vp.Path[0], r.vp.Path[len(r.vp.Path)-1]
	for _, end := range []string{first, last} {
		if failedNodes[end] {
			return fmt.Sprintf("it ends at node %q, which has failed", end)
		}
	}
	spans := m.shortest(m.nodes[first], m.nodes[last], func(s span) bool { return m.hasRoom(s, r) })
	if spans == nil {
		return m.whyNoPath(r, first, last)
	}

	var links []design.Link
	r.vp.Path, r.vp.Via, r.links = []string{first}, nil, nil
	for _, s := range spans {
		link := m.design.Links[s.link()]
		r.vp.Path, r.links, links = append(r.vp.Path, m.design.Nodes[s.to].Name), append(r.links, s.link()), append(links, link)
		if slices.ContainsFunc(m.out[s.from], func(other span) bool { return other.to == s.to && other.side != s.side }) {
			r.vp.Via = append(r.vp.Via, link.Name)
		}
	}
	if !r.vp.Rate.IsAuto() && r.vp.CellRate(links...) != r.there { // its figure stood for a line on one path alone
		r.vp.Rate = design.Cells(r.there)
	}
	m.reserve(*r)
	return ""
}

func (m *linkMesh) whyNoPath(r *reservation, first, last string) string {
	spans := m.shortest(m.nodes[first], m.nodes[last], func(span) bool { return true })
	full := slices.IndexFunc(spans, func(s span) bool { return !m.hasRoom(s, r) })
	if full < 0 {
		return fmt.Sprintf("no path remains from %q to %q", first, last)
	}
	s := spans[full]
	side, rate := s.side, r.there
	if within(m.reserved[side]+rate, s.rate) {
		side, rate = side^1, r.back
	}
	return fmt.Sprintf("no path has room for its %s; on the shortest, link %q has %s left",
		rateText(rate), m.design.Links[s.link()].Name, rateText(math.Floor(max(0, s.rate-m.reserved[side]))))
}

// shortest returns the path of least length, and then of fewest links, over the
// spans that are usable. It is nil if there is none.
func (m *linkMesh) shortest(from, to int, usable func(span) bool) []span {
	type arrival struct {
		millimetres int64
		links       int
		by          span
	}
	best := map[int]arrival{from: {}}
	for queue := []int{from}; len(queue) > 0; queue = queue[1:] {
		here := best[queue[0]]
		for _, s := range m.out[queue[0]] {
			next := arrival{here.millimetres + s.millimetres, here.links + 1, s}
			old, reached := best[s.to]
			if usable(s) && (!reached || cmp.Or(cmp.Compare(next.millimetres, old.millimetres), next.links-old.links) < 0) {
				best[s.to], queue = next, append(queue, s.to)
			}
		}
	}
	var spans []span
	for at := best[to]; at.links > 0; at = best[at.by.from] {
		spans = append(spans, at.by)
	}
	slices.Reverse(spans)
	return spans
}

func (m *linkMesh) linkNames(links []int) []string {
	names := make([]string, len(links))
	for i, link := range links {
		names[i] = m.design.Links[link].Name
	}
	return names
}
