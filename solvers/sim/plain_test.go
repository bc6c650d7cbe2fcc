package sim

import (
	"math"
	"strings"
	"testing"

	"example.com/atmplan/solvers"
)

// cbr, bursty and packets describe traffic in cells/s and ms on a VP of 50,000 cells/s.
func cbr(count int, rate float64) solvers.Periodic {
	return solvers.Periodic{Count: count, Period: 50_000 / rate, Length: 1}
}

func bursty(count int, peak, on, off float64) solvers.OnOff {
	return solvers.OnOff{Count: count, Peak: peak / 50_000, MeanOn: 50 * on, MeanOff: 50 * off}
}

func packets(rate float64, length int) solvers.Packets {
	return solvers.Packets{Rate: rate / 50_000, Length: length}
}

type (
	periodics = []solvers.Periodic
	onOffs    = []solvers.OnOff
	poissons  = []solvers.Packets
)

func withTags(o solvers.OnOff, share float64) solvers.OnOff {
	o.Tagged = share
	return o
}

// sizings are the least buffers that met a target in a simulator written apart
// from this one. They are good to about 5%.
var sizings = []struct {
	name     string
	m        solvers.Multiplexer
	target   float64
	smallest int
}{
	{"one CBR class", solvers.Multiplexer{Periodic: periodics{cbr(90, 500)}}, 1e-5, 18},
	{"three CBR classes", solvers.Multiplexer{Periodic: periodics{cbr(60, 171), cbr(12, 1366), cbr(3, 5447)}}, 1e-5, 12},
	{"bursts", solvers.Multiplexer{OnOff: onOffs{bursty(50, 2000, 11, 21)}}, 1e-5, 73},
	{"cells together", solvers.Multiplexer{OnOff: onOffs{bursty(200, 400, 100, 190)}}, 1e-5, 10},
	{"fast sources", solvers.Multiplexer{OnOff: onOffs{bursty(8, 100_000, 0.2, 10)}}, 1e-4, 203},
	{"CBR and bursts", solvers.Multiplexer{Periodic: periodics{cbr(40, 500)}, OnOff: onOffs{bursty(30, 2000, 11, 25)}}, 1e-5, 65},
	{"two ON-OFF classes", solvers.Multiplexer{OnOff: onOffs{bursty(30, 1500, 12, 24), bursty(6, 10_000, 3, 15)}}, 1e-5, 83},
	{"packets", solvers.Multiplexer{Packets: poissons{packets(900, 32)}}, 1e-5, 342},
	{"all three", solvers.Multiplexer{Periodic: periodics{cbr(20, 500)}, OnOff: onOffs{bursty(20, 2000, 11, 21)}, Packets: poissons{packets(1000, 13)}}, 1e-5, 147},
	{"push-out", solvers.Multiplexer{OnOff: onOffs{withTags(bursty(50, 2200, 10, 19), 0.2)}, PushOut: true}, 1e-4, 29},
}

func plain(t *testing.T, m solvers.Multiplexer, events int64, buffers ...int) [][]Loss {
	t.Helper()
	losses, err := Plain(t.Context(), m, buffers, Budget{Seed: 1, Events: events})
	if err != nil {
		t.Fatal(err)
	}
	return losses
}

// wantNear fails unless the estimate is within a factor of the true value.
func wantNear(t *testing.T, what string, got Estimate, want, factor float64) {
	t.Helper()
	if !(math.Abs(math.Log(got.Value/want)) <= math.Log(factor)) {
		t.Errorf("%s: got %.4g, want %.4g within a factor of %v", what, got, want, factor)
	}
}

func TestPlainMatchesClosedForms(t *testing.T) {
	// A buffer of one keeps one cell from each slot that has any.
	for _, c := range []struct {
		name string
		m    solvers.Multiplexer
		busy float64 // share of slots with an arrival
	}{
		{"CBR", solvers.Multiplexer{Periodic: periodics{{Count: 7, Period: 10.5, Length: 1}}}, 1 - math.Pow(1-1/10.5, 7)},
		{"slow trains", solvers.Multiplexer{Periodic: periodics{{Count: 3, Period: 20, Length: 4, Speed: 0.4}}}, 1 - 0.8*0.8*0.8},
		{"ON-OFF", solvers.Multiplexer{OnOff: onOffs{{Count: 5, Peak: 0.3, MeanOn: 8, MeanOff: 12}}}, 1 - math.Pow(1-0.3*0.4, 5)},
		{"segments", solvers.Multiplexer{OnOff: onOffs{{Count: 2, Peak: 0.1, MeanOn: 30, MeanOff: 30, Length: 4}}}, 1 - 0.95*0.95},
		{"packets in overload", solvers.Multiplexer{Packets: poissons{{Rate: 0.5, Length: 3}}}, 1 - math.Exp(-0.5)},
	} {
		wantNear(t, c.name, plain(t, c.m, 2e6, 1)[0][0].Untagged, 1-c.busy/c.m.Load(), 1.02)
	}
}

func TestPlainSharesLossAmongFlows(t *testing.T) {
	// A stream loses half a cell whenever the other flow's stream shares its slot.
	m := solvers.Multiplexer{Periodic: periodics{{Count: 1, Period: 4, Length: 1}, {Count: 1, Period: 10, Length: 1}}}
	got := plain(t, m, 4e6, 1)[0]
	wantNear(t, "fast stream", got[0].Untagged, 0.5/10, 1.05)
	wantNear(t, "slow stream", got[1].Untagged, 0.5/4, 1.05)
}

func TestPlainPushOut(t *testing.T) {
	// With a buffer of one, untagged cells meet only each other.
	m := solvers.Multiplexer{Packets: poissons{{Rate: 0.2, Length: 1}, {Rate: 0.6, Length: 1, Tagged: 0.5}}, PushOut: true}
	got := plain(t, m, 2e6, 1)[0]
	for _, flow := range got {
		wantNear(t, "untagged", flow.Untagged, 1-(1-math.Exp(-0.5))/0.5, 1.02)
	}
	wantNear(t, "tagged", got[1].Tagged, 1-math.Exp(-0.5)*(1-math.Exp(-0.3))/0.3, 1.02)

	// Push-out changes which cells are lost, but not how many.
	m = solvers.Multiplexer{OnOff: onOffs{withTags(bursty(50, 2500, 2, 4), 0.2)}}
	tail := plain(t, m, 4e6, 20)[0][0].Untagged
	m.PushOut = true
	push := plain(t, m, 4e6, 20)[0][0]
	wantNear(t, "all cells", tail, 0.8*push.Untagged.Value+0.2*push.Tagged.Value, 1.1)
}

func TestBuffersDoNotAffectEachOther(t *testing.T) {
	m := solvers.Multiplexer{OnOff: onOffs{bursty(20, 6000, 2, 4)}, Packets: poissons{packets(500, 8)}}
	few, many := plain(t, m, 1e6, 60, 30), plain(t, m, 1e6, 10, 30, 45, 60)
	for f := range m.Flows() {
		if few[1][f] != many[1][f] || few[0][f] != many[3][f] || few[0][f].Untagged.Value == 0 {
			t.Errorf("flow %d: two buffers gave %v, four gave %v", f, few, many)
		}
	}
}

func TestBadMultiplexers(t *testing.T) {
	for want, m := range map[string]solvers.Multiplexer{
		"no traffic":    {},
		"packet flow 1": {Packets: poissons{{Rate: math.NaN(), Length: 1}}},
		"sources":       {Periodic: periodics{{Count: 1e7, Period: 1e8, Length: 1}}},
		"at once":       {Packets: poissons{{Rate: 1e-9, Length: 1e8}}},
		"load":          {Packets: poissons{{Rate: 1e3, Length: 1}}},
		"bursts a slot": {OnOff: onOffs{{Count: 1, Peak: 1, MeanOn: 1e-9, MeanOff: 1e-9}}},
	} {
		if _, err := Plain(t.Context(), m, []int{1}, Budget{Events: 1}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got error %v, want one about %q", err, want)
		}
	}
	if _, err := Plain(t.Context(), sizings[0].m, []int{0}, Budget{Events: 1}); err == nil {
		t.Error("a buffer of 0 was accepted")
	}
}

func BenchmarkPlain(b *testing.B) {
	const cells = 1 << 25
	m := solvers.Multiplexer{OnOff: onOffs{bursty(50, 2000, 11, 21)}}
	for b.Loop() {
		if _, err := Plain(b.Context(), m, []int{73}, Budget{Events: cells, Workers: 1}); err != nil {
			b.Fatal(err)
		}
	}
	b.ReportMetric(float64(b.N)*cells/b.Elapsed().Seconds(), "cells/s")
}
