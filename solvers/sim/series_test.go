package sim

import (
	"strings"
	"testing"

	"example.com/atmplan/solvers"
)

func series(t *testing.T, feeders []Feeder, m solvers.Multiplexer, buffer int) []Loss {
	t.Helper()
	losses, err := Series(t.Context(), feeders, m, []int{buffer}, Budget{Seed: 1, Events: 4e6})
	if err != nil {
		t.Fatal(err)
	}
	return losses[0]
}

func TestSeriesSmoothsToTheFeedersRate(t *testing.T) {
	f := Feeder{solvers.Multiplexer{Packets: poissons{{Rate: 0.05, Length: 16}}}, 200, 0.9, []int{0}}
	if got := series(t, []Feeder{f}, solvers.Multiplexer{}, 1)[0].Untagged; got.Value != 0 {
		t.Errorf("one slower feeder lost %v in a buffer of one", got)
	}
}

func TestSeriesTurnsPacketsIntoTrains(t *testing.T) {
	// A feeder with one stream of whole packets sends trains at its own rate.
	stream := solvers.Multiplexer{Periodic: periodics{{Count: 1, Period: 40, Length: 5, Speed: 1000}}}
	f := Feeder{stream, 5, 2, []int{0}}
	got := series(t, []Feeder{f, f, f}, solvers.Multiplexer{}, 6)
	want := plain(t, solvers.Multiplexer{Periodic: periodics{{Count: 3, Period: 20, Length: 5, Speed: 2}}}, 2e6, 6)[0][0]
	for _, flow := range got {
		wantNear(t, "trains", flow.Untagged, want.Untagged.Value, 1.06)
	}
}

func TestSeriesCarriesOnlyOnwardFlows(t *testing.T) {
	// The onward flow is in 0.5 × 0.4 of the slots, and there halves a local stream's chance.
	up := solvers.Multiplexer{Packets: poissons{{Rate: 0.3, Length: 1}, {Rate: 0.4, Length: 1}}}
	local := solvers.Multiplexer{Periodic: periodics{{Count: 1, Period: 7.3, Length: 1}}}
	got := series(t, []Feeder{{up, 50, 0.5, []int{1}}}, local, 1)
	wantNear(t, "local", got[0].Untagged, 0.2/2, 1.04)
	wantNear(t, "onward", got[1].Untagged, 1/7.3/2, 1.04)
}

func TestBadSeries(t *testing.T) {
	m := solvers.Multiplexer{Packets: poissons{{Rate: 0.3, Length: 1}}}
	pushOut := m
	pushOut.PushOut = true
	for want, f := range map[string]Feeder{
		"buffers are": {m, 0, 1, []int{0}},
		"rate of 0":   {m, 1, 0, []int{0}},
		"flows [1]":   {m, 1, 1, []int{1}},
		"tail drop":   {pushOut, 1, 1, []int{0}},
	} {
		if _, err := Series(t.Context(), []Feeder{f}, m, []int{1}, Budget{Events: 1}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got error %v, want one about %q", err, want)
		}
	}
}
