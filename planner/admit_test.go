package planner

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"example.com/atmplan/planner/design"
)

const loneVP = `
classes: [{name: cbr, type: cbr, rate: 1000 cells/s, loss: 1e-9}]
vps: [{name: a, rate: 50000 cells/s, buffer: 17}]
connections: [{name: old, class: cbr, count: 25, route: [a]}]
`

func admitTo(t *testing.T, d *design.Design, request Request) *Admission {
	t.Helper()
	admission, err := Admit(t.Context(), d, request, Options{})
	if err != nil {
		t.Fatal(err)
	}
	return admission
}

func requestFor(class string, count int, route ...string) Request {
	return Request{Connection: design.Connection{Class: class, Count: count, Route: route}}
}

func wantBottleneck(t *testing.T, b *Bottleneck, kind Kind, name string, cause Cause, class string) {
	t.Helper()
	if b == nil || b.Kind != kind || b.Name != name || b.Cause != cause || b.Class != class {
		t.Errorf("the bottleneck is %+v, want %s %s, by the %s of %q", b, kind, name, cause, class)
	}
}

// withChanges returns a copy of a design with some fields changed, as a user
// would copy them.
func withChanges(t *testing.T, d *design.Design, changes []design.Change) *design.Design {
	t.Helper()
	for _, c := range changes {
		d = setField(t, d, c.Kind, c.Name, c.Field, c.To.String())
	}
	return d
}

// withRequest returns a copy of a design with count connections of a request on a route.
func withRequest(d *design.Design, request Request, route []string, count int) *design.Design {
	d = d.Clone()
	if count > 0 {
		d.Connections = append(d.Connections, design.Connection{Name: "new", Class: request.Class, Count: count, Route: route, Duplex: request.Duplex})
	}
	return d
}

func TestAdmitsUpToTheClosedForm(t *testing.T) {
	if streamsLoss(40, 50, 17) > 1e-9 || streamsLoss(41, 50, 17) <= 1e-9 {
		t.Fatal("by the closed form, 40 is not the limit")
	}
	d := designOf(t, loneVP)
	for count, want := range map[int]bool{1: true, 15: true, 16: false, 1000: false} {
		a := admitTo(t, d, requestFor("cbr", count, "a"))
		if a.Admitted != want || a.MaxCount != 15 || *a.PeakRateCount != 25 {
			t.Errorf("%d more: admitted %v, at most %d, by peak rate %d", count, a.Admitted, a.MaxCount, *a.PeakRateCount)
		}
		wantBottleneck(t, a.Bottleneck, KindVP, "a", CauseLoss, "cbr")
		changed := d.Clone()
		if name := a.Apply(changed); (name == "cbr-1") != want || (len(changed.Connections) == 2) != want {
			t.Errorf("%d more: Apply added %q", count, name)
		}
	}
}

func TestRemediesAreTheLeastThatDo(t *testing.T) {
	d, request := designOf(t, loneVP), requestFor("cbr", 20, "a")
	remedies := admitTo(t, d, request).Remedies
	if len(remedies) != 2 || remedies[0].By != "buffer" || remedies[1].By != "rate" {
		t.Fatalf("the remedies are %+v", remedies)
	}
	want := streamsBuffer(45, 50, 1e-9)
	if got := withChanges(t, d, remedies[0].Changes).VPs[0]; got.Buffer != want || got.Rate != d.VPs[0].Rate {
		t.Errorf("by buffer: %+v, want %d cells", got, want)
	}
	got := withChanges(t, d, remedies[1].Changes).VPs[0]
	if period := got.Rate.CellRate() / 1000; got.Buffer != 17 || streamsLoss(45, period, 17) > 1e-9 || streamsLoss(45, period/1.005, 17) <= 1e-9 {
		t.Errorf("by rate: %+v is not the least to within 0.5%%", got)
	}

	request.Resize = true
	resized := admitTo(t, d, request)
	if resized.Apply(d); d.VPs[0].Buffer != want || resized.MaxCount != 25 {
		t.Errorf("resizing gives %d cells and room for %d, want %d and 25", d.VPs[0].Buffer, resized.MaxCount, want)
	}
	wantBottleneck(t, resized.Bottleneck, KindVP, "a", CauseLoad, "")
}

func TestAnExistingClassKeepsItsTarget(t *testing.T) {
	d := designOf(t, strings.Replace(loneVP, "classes: [", "classes: [{name: lax, type: cbr, rate: 1000 cells/s, loss: 1e-3}, ", 1))
	a := admitTo(t, d, requestFor("lax", 16, "a"))
	if a.Admitted || a.MaxCount != 15 {
		t.Errorf("admitted %v, at most %d", a.Admitted, a.MaxCount)
	}
	wantBottleneck(t, a.Bottleneck, KindVP, "a", CauseLoss, "cbr")
}

func TestADelayTargetLimitsAFreeBuffer(t *testing.T) {
	// 17 cells drain in 340 µs.
	d := designOf(t, strings.NewReplacer(", buffer: 17", "", "loss: 1e-9", "loss: 1e-9, delay: 350 us").Replace(loneVP))
	a := admitTo(t, d, requestFor("cbr", 16, "a"))
	if a.MaxCount != 15 || len(a.Remedies) != 1 || a.Remedies[0].By != "rate" {
		t.Errorf("at most %d, with remedies %+v", a.MaxCount, a.Remedies)
	}
	wantBottleneck(t, a.Bottleneck, KindVP, "a", CauseDelay, "cbr")
}

func TestAFailureElsewhereBarsNothing(t *testing.T) {
	d := designOf(t, `
classes: [{name: cbr, type: cbr, rate: 1000 cells/s, loss: 1e-9}]
vps: [{name: a, rate: 50000 cells/s, buffer: 17}, {name: small, rate: 50000 cells/s, buffer: 2}]
connections: [{name: old, class: cbr, count: 25, route: [small]}]`)
	a := admitTo(t, d, requestFor("cbr", 40, "a"))
	if !a.Admitted || a.MaxCount != 40 {
		t.Errorf("admitted %v, at most %d", a.Admitted, a.MaxCount)
	}
	wantBottleneck(t, a.FailedBefore, KindVP, "small", CauseLoss, "cbr")
	if a := admitTo(t, d, requestFor("cbr", 1, "small")); a.Admitted || a.MaxCount != 0 {
		t.Errorf("on the failing VP: admitted %v, at most %d", a.Admitted, a.MaxCount)
	}
}

const twoWays = `
classes: [{name: cbr, type: cbr, rate: 1000 cells/s}]
nodes: [{name: x}, {name: y}, {name: z}]
links: [{name: xy, from: x, to: y, rate: DS3}, {name: yz, from: y, to: z, rate: DS3}, {name: xz, from: x, to: z, rate: DS3}]
vps:
  - {name: direct, path: [x, z], rate: 10000 cells/s, duplex: true}
  - {name: first, path: [x, y], rate: 30000 cells/s, duplex: true}
  - {name: second, path: [y, z], rate: 20000 cells/s, duplex: true}
connections:
  - {name: there, class: cbr, count: 4, route: [direct]}
  - {name: back, class: cbr, count: 8, route: ["direct:reverse"]}
`

func TestOtherRoutesAreTried(t *testing.T) {
	d := designOf(t, twoWays)
	for _, c := range []struct {
		count    int
		duplex   bool
		admitted bool
		most     int
		route    string
	}{
		{6, false, true, 6, "direct"},
		{2, true, true, 2, "direct"},
		{3, true, true, 20, "first,second"},
		{7, false, true, 20, "first,second"},
		{21, false, false, 20, "first,second"},
	} {
		a := admitTo(t, d, Request{Connection: design.Connection{Class: "cbr", Count: c.count, From: "x", To: "z", Duplex: c.duplex}})
		if a.Admitted != c.admitted || a.MaxCount != c.most || strings.Join(a.Route, ",") != c.route || len(a.Tried) != len(a.Route)-1 {
			t.Errorf("%+v: got %+v", c, a)
		}
	}
}

func TestARemedyMakesRoomOnTheLink(t *testing.T) {
	d, request := designOf(t, twoWays), requestFor("cbr", 100, "direct")
	remedies := admitTo(t, d, request).Remedies
	if len(remedies) != 1 {
		t.Fatalf("the remedies are %+v", remedies)
	}
	mended := withChanges(t, d, remedies[0].Changes)
	if link := mended.Links[1]; link.Name != "xz" || link.Rate.Unit != "OC-3" {
		t.Errorf("104,000 cells/s go on %+v", link)
	}
	near(t, "the rate", new(mended.VPs[0].Rate.CellRate()), 104_000, 0.005)
}

func TestAChosenRateGrowsUntilTheLinkIsFull(t *testing.T) {
	d := designOf(t, `
classes: [{name: cbr, type: cbr, rate: 8000 cells/s}]
nodes: [{name: x}, {name: y}]
links: [{name: xy, from: x, to: y, rate: DS3}]
vps: [{name: a, path: [x, y], rate: auto, buffer: 12}, {name: lone, rate: auto, buffer: 5000}]`)
	a := admitTo(t, d, requestFor("cbr", 1, "a"))
	if a.MaxCount != 96_000/8000 {
		t.Errorf("there is room for %d", a.MaxCount)
	}
	wantBottleneck(t, a.Bottleneck, KindPort, "xy:x", CauseLoad, "")
	if a := admitTo(t, d, requestFor("cbr", 1, "lone")); a.MaxCount < 1000 || a.Bottleneck != nil {
		t.Errorf("with no link: %+v", a)
	}
}

func TestNamesMatchWithTheirAccentsApart(t *testing.T) {
	const class, node = "parle\u0301", "Gene\u0300ve"
	d := designOf(t, strings.NewReplacer("name: cbr", "name: parlé", "class: cbr", "class: parlé", "z", "Genève").Replace(twoWays))
	if a := admitTo(t, d, Request{Connection: design.Connection{Class: class, From: "x", To: node}}); a.MaxCount != 6 {
		t.Errorf("there is room for %d, want 6", a.MaxCount)
	}
	if err := Scale(d, Scaling{class, 2}); err != nil || d.Connections[0].Count != 16 {
		t.Errorf("scaling gives %+v, %v", d.Connections[0], err)
	}
}

func TestBadRequests(t *testing.T) {
	d := designOf(t, twoWays)
	for want, c := range map[string]design.Connection{
		`did you mean "cbr"?`:    {Class: "cbt", Route: []string{"direct"}},
		`did you mean "direct"?`: {Class: "cbr", Route: []string{"dierct"}},
		`no node is named "w"`:   {Class: "cbr", From: "w", To: "x"},
		`named "there" already`:  {Class: "cbr", Name: "there", Route: []string{"direct"}},
		`count`:                  {Class: "cbr", Count: -1, Route: []string{"direct"}},
		`route`:                  {Class: "cbr", Route: []string{"second", "first"}},
	} {
		if _, err := Admit(t.Context(), d, Request{Connection: c}, Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: got %v, want %q", c, err, want)
		}
	}
}

// drawBuilt returns a random design that passes, with some of its buffers given.
func drawBuilt(t *testing.T, d *design.Design, rng *rand.Rand, opts Options) (*design.Design, bool) {
	t.Helper()
	opts.Growth = 1 + rng.Float64()
	built, err := Adopt(t.Context(), d, opts)
	if err != nil {
		t.Fatal(err)
	}
	for i := range built.VPs {
		if rng.IntN(5) == 0 {
			built.VPs[i].Buffer = 0
		}
	}
	return built, passesWith(t, built, opts.Cache)
}

func passesWith(t *testing.T, d *design.Design, cache *Cache) bool {
	t.Helper()
	plan, err := Make(t.Context(), d, Options{Cache: cache})
	if err != nil {
		t.Fatal(err)
	}
	return plan.OK
}

func TestAdmitAndPlanAgree(t *testing.T) {
	var admitted, refused int
	opts := Options{Cache: NewCache()}
	forNetworks(t, func(d *design.Design, rng *rand.Rand) {
		d, passes := drawBuilt(t, d, rng, opts)
		if !passes {
			return
		}
		request := requestFor(d.Classes[rng.IntN(len(d.Classes))].Name, 1+rng.IntN(8), d.Connections[rng.IntN(len(d.Connections))].Route...)
		if rng.IntN(4) == 0 {
			request.Route, request.From, request.To = nil, "n0", "n2"
		}
		a, err := Admit(t.Context(), d, request, opts)
		if err != nil {
			t.Fatal(err)
		}
		for count, want := range map[int]bool{a.MaxCount: true, a.MaxCount + 1: false} {
			if passesWith(t, withRequest(d, request, a.Route, count), opts.Cache) != want {
				t.Errorf("%+v: there is room for %d, and the plan with %d says otherwise", request, a.MaxCount, count)
			}
		}
		if a.Admitted != (request.Count <= a.MaxCount) || a.Bottleneck == nil {
			t.Errorf("%+v: got %+v", request, a)
		}
		for _, remedy := range a.Remedies {
			if !passesWith(t, withRequest(withChanges(t, d, remedy.Changes), request, a.Route, request.Count), opts.Cache) {
				t.Errorf("%+v: the plan fails with %+v", request, remedy)
			}
		}
		if a.Admitted {
			admitted++
			return
		}
		refused++
		byBuffer := slices.ContainsFunc(a.Remedies, func(r Remedy) bool { return r.By == "buffer" })
		request.Route, request.From, request.To, request.Resize = a.Route, "", "", true
		if a, err = Admit(t.Context(), d, request, opts); err != nil {
			t.Fatal(err)
		}
		if a.Apply(d); a.Admitted != byBuffer || !passesWith(t, d, opts.Cache) {
			t.Errorf("%+v: more buffer would do: %v; got %+v", request, byBuffer, a)
		}
	})
	if admitted == 0 || refused == 0 {
		t.Errorf("%d requests were admitted and %d refused; the designs should give both", admitted, refused)
	}
}
