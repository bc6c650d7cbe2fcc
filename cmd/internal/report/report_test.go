package report

import (
	"bytes"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"example.com/atmplan/planner"
	"example.com/atmplan/planner/design"
)

// hostile is a name that would act in every part of a page that failed to escape it.
const hostile = `</script></title>"'><img src=x onerror=console.error(1)><!-- {{.}} 北京`

// sample is a report of so many VPs on a triangle, with made-up figures. VP i
// has a buffer of 5 × (i + 1), and VP 7 fails.
func sample(vps int) Report {
	d := &design.Design{
		Network: hostile,
		Classes: []design.Class{{Name: hostile, Loss: 1e-6}},
		Nodes:   []design.Node{{Name: "a"}, {Name: "b"}, {Name: hostile}},
		Links:   []design.Link{{Name: "ab", From: "a", To: "b"}, {Name: "ab2", From: "b", To: "a"}, {Name: hostile, From: "b", To: hostile}},
	}
	plan := &planner.Plan{Network: hostile, Revision: 2}
	for i := range vps {
		name := "vp" + strconv.Itoa(i)
		d.VPs = append(d.VPs, design.VP{Name: name, Path: []string{"a", "b"}})
		plan.Elements = append(plan.Elements, planner.Element{
			Kind: planner.KindVP, Name: name, Status: planner.StatusOK, Class: hostile,
			Buffer: new(5 * (i + 1)), Load: new(0.5), Loss: new(1e-7), Target: new(1e-6),
		})
		for j := range 10 {
			plan.Connections = append(plan.Connections, planner.Connection{
				Name: fmt.Sprintf("%s-%d", name, j), Class: hostile, Count: 1 + j, OK: i != 7, Route: []string{name}, Loss: new(1e-7),
			})
		}
	}
	plan.Elements[7].Status, plan.Elements[7].Notes = planner.StatusUndersized, []string{"raise the buffer of " + hostile}
	plan.Elements = append(plan.Elements,
		planner.Element{Kind: planner.KindPort, Name: "ab:a", Status: planner.StatusOK, Load: new(0.2)},
		planner.Element{Kind: planner.KindPort, Name: "ab:b", Status: planner.StatusOK, Load: new(0.9)},
		planner.Element{Kind: planner.KindPort, Name: hostile + ":b", Status: planner.StatusOverloaded, Load: new(1.2), Notes: []string{"too much"}},
	)
	earlier := &planner.Plan{OK: true, Elements: slices.Clone(plan.Elements)}
	earlier.Elements[1].Buffer = new(3)
	when := time.Date(2001, 2, 3, 4, 5, 0, 0, time.UTC)
	return Report{
		Design: d, Plan: plan, Verdict: "targets are missed", Version: "test",
		Curves: []planner.Curve{{Kind: planner.KindVP, Name: "vp1", Class: hostile, Points: []planner.Point{
			{Buffer: 1, Loss: 1}, {Buffer: 10, Loss: 1e-7}, {Buffer: 20, Loss: 0},
		}}},
		History: []Revision{{2, when, hostile, hostile, []string{hostile}, plan}, {1, when, "ann", "start", nil, earlier}},
	}
}

func html(tb testing.TB, r Report) string {
	tb.Helper()
	var page bytes.Buffer
	if err := r.Write(&page); err != nil {
		tb.Fatal(err)
	}
	return page.String()
}

func TestPage(t *testing.T) {
	page := html(t, sample(10))
	if page != html(t, sample(10)) {
		t.Error("one report gave two pages")
	}
	if found := regexp.MustCompile(`<img|https?:|url\(|@import|NaN|Inf\b|ZgotmplZ`).FindString(page); found != "" {
		t.Errorf("the page holds %q", found)
	}
	rest := page
	for _, part := range []string{"targets are missed", "<b>vp7</b> is undersized: raise the buffer", `id="map"`, `id="elements"`, `id="connections"`, `id="plots"`, `id="history"`} {
		var found bool
		if _, rest, found = strings.Cut(rest, part); !found {
			t.Fatalf("%q is missing or out of order", part)
		}
	}
}

func TestEmptyNetwork(t *testing.T) {
	page := html(t, Report{Design: &design.Design{}, Plan: &planner.Plan{OK: true}, Verdict: "nothing to size"})
	if !strings.Contains(page, "nothing to size") || strings.Contains(page, "<h2>") {
		t.Error(page)
	}
}

func TestProblemsAreToldOnce(t *testing.T) {
	plan := sample(10).Plan
	passedOn := fmt.Sprintf("port %q is overloaded: too much", hostile+":b")
	plan.Connections[0].OK, plan.Connections[0].Notes = false, []string{passedOn}
	plan.Connections[1].OK, plan.Connections[1].Notes = false, []string{"it is too slow"}
	var names []string
	for _, p := range findProblems(plan).Listed {
		names = append(names, p.Name)
	}
	if diff := cmp.Diff([]string{"vp7", hostile + ":b", "vp0-1"}, names); diff != "" {
		t.Error(diff)
	}
}

func TestPlotMarksTargetAndSize(t *testing.T) {
	r := sample(10)
	p := drawPlots(r.Plan, r.Curves)[0]
	at := func(ticks []rule, label string) float64 {
		return ticks[slices.IndexFunc(ticks, func(r rule) bool { return r.Label == label })].At
	}
	got := []float64{p.Size.At, p.Dot.X, p.Level.At, p.Dot.Y}
	want := []float64{at(p.XTicks, "10"), at(p.XTicks, "10"), at(p.YTicks, "1e-6"), (at(p.YTicks, "1e-6") + at(p.YTicks, "1e-8")) / 2}
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-6 }) {
		t.Errorf("marks are at %v, want %v", got, want)
	}
}

func TestPlottedPrefersFailingThenLoaded(t *testing.T) {
	plan := sample(10).Plan
	plan.Elements[3].Load = new(0.8)
	want := Plotted(plan, 2)
	for _, e := range plan.Elements {
		if want(e) != (e.Name == "vp7" || e.Name == "vp3") {
			t.Errorf("%s plotted: %v", e.Name, want(e))
		}
	}
}

func TestSizeTableHoldsWhatMoved(t *testing.T) {
	sizes := sizeTable(sample(10).History)
	var row []string
	for _, c := range sizes.Columns {
		row = append(row, c.Title+" "+c.At(0))
	}
	if diff := cmp.Diff([]string{"Name vp1", "Kind vp", "Rev. 1 3", "Rev. 2 ▲ 10"}, row); diff != "" || sizes.Len() != 1 {
		t.Error(sizes.Len(), diff)
	}
}

func BenchmarkWrite(b *testing.B) {
	r := sample(10_000)
	for b.Loop() {
		b.ReportMetric(float64(len(html(b, r)))/1e6, "MB")
	}
}
