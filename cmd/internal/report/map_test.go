package report

import (
	"math"
	"strconv"
	"testing"

	"example.com/atmplan/planner"
	"example.com/atmplan/planner/design"
)

func TestLinksShowTheirBusierPort(t *testing.T) {
	r := sample(10)
	m := drawMap(r.Design, r.Plan)
	want := map[string]string{"ab": "heavy 90%", "ab2": "unused ", hostile: "failing ✕ 120%"}
	middles := map[point]bool{}
	for _, l := range m.Links {
		if got := l.Band.Class + " " + l.Label.Text; got != want[l.Name] {
			t.Errorf("%s is %q, want %q", l.Name, got, want[l.Name])
		}
		middles[l.Middle] = true
	}
	if len(middles) != 3 || !m.Nodes[0].Failing || m.Nodes[1].Failing {
		t.Errorf("parallel links overlap, or the failing VP is not at its first node: %+v", m)
	}
}

func located(name string, lat, lon float64) design.Node {
	return design.Node{Name: name, Lat: design.Some(lat), Lon: design.Some(lon)}
}

func TestMapSpansTheDateLine(t *testing.T) {
	m := drawMap(&design.Design{
		Nodes: []design.Node{located("Tokyo", 36, 140), located("Honolulu", 21, -158), located("Seattle", 48, -122), {Name: "relay"}},
		Links: []design.Link{{From: "Tokyo", To: "relay"}, {From: "relay", To: "Honolulu"}},
	}, &planner.Plan{})
	tokyo, honolulu, seattle, relay := m.Nodes[0].At, m.Nodes[1].At, m.Nodes[2].At, m.Nodes[3].At
	if tokyo.X >= relay.X || relay.X >= honolulu.X || honolulu.X >= seattle.X || seattle.Y >= honolulu.Y || m.Guessed != 1 {
		t.Errorf("%+v", m.Nodes)
	}
}

func ring(size int) *design.Design {
	d := &design.Design{}
	for i := range size {
		d.Nodes = append(d.Nodes, design.Node{Name: strconv.Itoa(i)})
		d.Links = append(d.Links, design.Link{From: strconv.Itoa(i), To: strconv.Itoa((i + 1) % size)})
	}
	return d
}

func TestRingIsLaidOutRound(t *testing.T) {
	for _, size := range []int{6, 500} {
		m := drawMap(ring(size), &planner.Plan{})
		near, far := math.Inf(1), 0.0
		for _, n := range m.Nodes {
			radius := n.At.minus(m.Size.times(0.5)).length()
			near, far = min(near, radius), max(far, radius)
		}
		if !(far < 1.1*near) {
			t.Errorf("a ring of %d has radii from %v to %v", size, near, far)
		}
	}
}

func TestEveryNodeIsInViewAndApart(t *testing.T) {
	for name, nodes := range map[string][]design.Node{
		"one":       {{Name: "a"}},
		"unlinked":  ring(30).Nodes,
		"one place": {located("a", 5, 5), located("b", 5, 5)},
		"stacked":   {located("a", 5, 5), located("b", 5, 5), located("c", 6, 5), {Name: "d"}, {Name: "e"}},
		"poles":     {located("a", 90, -180), located("b", -90, 180)},
	} {
		m := drawMap(&design.Design{Nodes: nodes}, &planner.Plan{})
		for i, n := range m.Nodes {
			if inView := n.At.X > 0 && n.At.X < m.Size.X && n.At.Y > 0 && n.At.Y < m.Size.Y; !inView || n.Label.Zoom == 0 {
				t.Errorf("%s: %+v is out of view, or has no label", name, n)
			}
			for _, other := range m.Nodes[:i] {
				if n.At.minus(other.At).length() < 4 {
					t.Errorf("%s: %s hides %s", name, n.Name, other.Name)
				}
			}
		}
	}
}
