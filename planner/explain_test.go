package planner

import (
	"slices"
	"strings"
	"testing"
)

func TestCurvesFollowTheClosedForm(t *testing.T) {
	curves, err := Curves(t.Context(), designOf(t, chain), Options{}, func(e Element) bool { return e.Name != "b" })
	if err != nil || len(curves) != 2 || curves[1].Name != "c" || curves[1].Class != "calls" {
		t.Fatalf("the curves are %+v, %v", curves, err)
	}
	for _, p := range curves[0].Points {
		near(t, "loss", &p.Loss, streamsLoss(40, 50, p.Buffer), 1e-6)
	}
	planned := streamsBuffer(40, 50, 1e-6/3)
	if i := slices.IndexFunc(curves[0].Points, func(p Point) bool { return p.Buffer == planned }); i < 4 || i == len(curves[0].Points)-1 {
		t.Errorf("the planned buffer is point %d of %v", i, curves[0].Points)
	}
}

func TestExplainShowsWhatEachClassNeeds(t *testing.T) {
	found, err := Explain(t.Context(), designOf(t, live), Options{}, "vp", "b")
	if err != nil {
		t.Fatal(err)
	}
	x := found[0]
	if len(x.Traffic) != 2 || x.Traffic[0].Rate != 40000 || x.Traffic[1].Count != 50 || x.Reason == "" {
		t.Errorf("the traffic is %+v, and the reason %q", x.Traffic, x.Reason)
	}
	for i, want := range []struct {
		connection     string
		buffers, needs int
	}{{"through", 2, streamsBuffer(90, 100, 1e-9/2)}, {"local", 1, streamsBuffer(90, 100, 1e-3)}} {
		if s := x.Shares[i]; s.Connection != want.connection || s.Buffers != want.buffers || *s.Needs != want.needs {
			t.Errorf("share %d is %+v with a need of %d, want %+v", i, s, *s.Needs, want)
		}
	}
}

func TestExplainNamesTheNearestElement(t *testing.T) {
	d := designOf(t, mesh)
	for _, c := range [][3]string{
		{"vp", "expres", `did you mean "express"?`},
		{"prot", "x", `did you mean "port"?`},
		{"class", "cals", `did you mean "calls"?`},
		{"switch", "s", "the plan has none of that kind"},
	} {
		if _, err := Explain(t.Context(), d, Options{}, c[0], c[1]); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%s %s: the error is %v, want %s", c[0], c[1], err, c[2])
		}
	}
	if found, err := Explain(t.Context(), d, Options{}, "link", "bd"); err != nil || len(found) != 2 {
		t.Errorf("a link has %d ports, %v", len(found), err)
	}
}

func TestExplainTakesEveryKindOfItem(t *testing.T) {
	d := designOf(t, `
classes: [{name: calls, type: cbr, rate: 1000 cells/s}, {name: spare, type: cbr, rate: 1 cells/s}]
nodes: [{name: a}, {name: b}, {name: c}]
links: [{name: ab, from: a, to: b, rate: OC-3}]
vps: [{name: é, path: [a, b], rate: DS3, duplex: true}, {name: lone, rate: DS3}]
connections: [{name: k, class: calls, route: [é], duplex: true}, {name: l, class: calls, route: [lone]}]
switches: [{name: s, node: b, speedup: 2, output_buffer: 8}]
rings: [{name: r, node: a, stations: 4, length: 1 km, async: {rate: 10 frames/s, size: 100 B}}]
`)
	for _, c := range [][3]string{
		{"connection", "k", "é, ab:a, s"},
		{"connection", "k:reverse", "s, é:reverse, ab:b"},
		{"class", "calls", "é, ab:a, s, é:reverse, ab:b, lone"},
		{"node", "a", "é, ab:a, r"},
		{"node", "b", "é:reverse, ab:b, s"},
		{"ring", "r", "r"},
		{"VPs", "e\u0301", "é"},
	} {
		found, err := Explain(t.Context(), d, Options{}, c[0], c[1])
		var names []string
		for _, x := range found {
			names = append(names, x.Name)
		}
		if got := strings.Join(names, ", "); err != nil || got != c[2] {
			t.Errorf("%s %s stands for %s, %v; want %s", c[0], c[1], got, err, c[2])
		}
	}
	for _, c := range [][2]string{{"class", "spare"}, {"node", "c"}} {
		if _, err := Explain(t.Context(), d, Options{}, c[0], c[1]); err == nil || !strings.Contains(err.Error(), "no buffer to size") {
			t.Errorf("%s %s: the error is %v", c[0], c[1], err)
		}
	}
}
