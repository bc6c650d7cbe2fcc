package planner

import (
	"testing"

	"example.com/atmplan/planner/design"
)

func TestALargerBufferAddsNoDelay(t *testing.T) {
	for _, c := range []struct{ given, wantSlots int }{{5, 5}, {17, 17}, {18, 17}, {100000, 17}} {
		d := designOf(t, `
classes: [{name: calls, type: cbr, rate: 1000 cells/s, loss: 1e-9, delay: 1 ms}]
vps: [{name: v, rate: 50000 cells/s}]
connections: [{name: a, class: calls, count: 40, route: [v]}]
`)
		d.VPs[0].Buffer = c.given
		plan := planDesign(t, d)
		near(t, "delay", plan.Elements[0].Delay, float64(c.wantSlots)/50000, 1e-12)
		if plan.OK != (c.given >= 17) {
			t.Errorf("with %d cells ok is %v", c.given, plan.OK)
		}
	}
}

// live has a delay target alone. Its VPs need 17 and 24 cells for the loss that it aims at.
const live = `
classes:
  - {name: live, type: cbr, rate: 1000 cells/s, delay: 400 us}
  - {name: other, type: cbr, rate: 1000 cells/s, loss: 1e-3}
vps:
  - {name: a, rate: 50000 cells/s, clumping: none}
  - {name: b, rate: 100000 cells/s, clumping: none}
connections:
  - {name: through, class: live, count: 40, route: [a, b]}
  - {name: local, class: other, count: 50, route: [b]}
`

func TestFreeBuffersShrinkInProportion(t *testing.T) {
	plan := planOf(t, live)
	aimA, aimB := streamsBuffer(40, 50, 1e-9/2), streamsBuffer(90, 100, 1e-9/2)
	fraction := 400e-6 / (float64(aimA)/50000 + float64(aimB)/100000)
	a, b := plan.Elements[0], plan.Elements[1]
	near(t, "buffer a", new(float64(*a.Buffer)), fraction*float64(aimA), 1.01/float64(*a.Buffer))
	near(t, "buffer b", new(float64(*b.Buffer)), fraction*float64(aimB), 1.01/float64(*b.Buffer))

	c := connectionOf(t, plan, "through")
	if !plan.OK || *c.Delay > 400e-6*(1+1e-9) || *c.Delay < 400e-6-1.0/50000 {
		t.Errorf("ok is %v with a delay of %g", plan.OK, *c.Delay)
	}
	near(t, "loss", c.Loss, streamsLoss(40, 50, *a.Buffer)+streamsLoss(90, 100, *b.Buffer), 1e-6)
	wantNote(t, c.Notes, `class "live" has no loss target, and loses`)
}

func TestALossTargetStopsTheShrinking(t *testing.T) {
	d := setField(t, designOf(t, live), design.KindClass, "other", "loss", "1e-8")
	plan := planDesign(t, d)
	least := streamsBuffer(90, 100, 1e-8)
	if a, b := plan.Elements[0], plan.Elements[1]; !plan.OK || *b.Buffer != least || *a.Buffer != (40-least)/2 {
		t.Errorf("the buffers are %d and %d, want %d and %d", *a.Buffer, *b.Buffer, (40-least)/2, least)
	}
}

func TestAnOversizedBufferThatMissesADelayIsNamed(t *testing.T) {
	d := designOf(t, `
classes: [{name: live, type: cbr, rate: 1000 cells/s, delay: 200 us}]
vps: [{name: v, rate: 50000 cells/s, buffer: 100}]
connections: [{name: a, class: live, count: 40, route: [v]}]
`)
	plan := planDesign(t, d)
	if plan.OK || *plan.Elements[0].Needed != 10 {
		t.Errorf("ok is %v and needed %d, want false and 10", plan.OK, *plan.Elements[0].Needed)
	}
	wantNote(t, plan.Connections[0].Notes, `set the buffer of vp "v" to 10 cells`)
}

func TestPropagationAloneCanMissADelay(t *testing.T) {
	plan := planOf(t, `
classes: [{name: live, type: cbr, rate: 1000 cells/s, delay: 4 ms}]
nodes: [{name: a, lat: 0, lon: 0}, {name: b, lat: 0, lon: 9}]
links: [{name: ab, from: a, to: b, rate: OC-3}]
vps: [{name: v, path: [a, b], rate: 50000 cells/s}]
connections: [{name: far, class: live, count: 40, route: [v]}]
`)
	v := elementOf(t, plan, KindVP, "v")
	if plan.OK || v.Status != StatusOK || *v.Buffer != 17 {
		t.Errorf("ok is %v, and the VP is %s with %d cells", plan.OK, v.Status, *v.Buffer)
	}
	// Nine degrees of the equator are a fortieth of the way round.
	near(t, "delay", plan.Connections[0].Delay, 40030/40*5e-6+17.0/50000, 0.002)
	wantNote(t, plan.Connections[0].Notes, `propagation alone takes 5 ms`)
}

func TestAPortKeepsItsCellsWhileAVPCanShrink(t *testing.T) {
	d := designOf(t, `
classes: [{name: live, type: cbr, rate: 1000 cells/s, delay: 150 us}]
nodes: [{name: a}, {name: b}]
links: [{name: ab, from: a, to: b, rate: 400000 cells/s}]
vps:
  - {name: v, path: [a, b], rate: 50000 cells/s}
  - {name: w, path: [a, b], rate: 50000 cells/s}
connections: [{name: c, class: live, count: 40, route: [v]}]
`)
	for delay, want := range map[string][2]int{"150 us": {7, 2}, "23 us": {1, 1}} {
		plan := planDesign(t, setField(t, d, design.KindClass, "live", "delay", delay))
		if got := [2]int{*elementOf(t, plan, KindVP, "v").Buffer, *elementOf(t, plan, KindPort, "ab:a").Buffer}; got != want || !plan.OK {
			t.Errorf("within %s the VP and its port hold %v, want %v", delay, got, want)
		}
	}
}
