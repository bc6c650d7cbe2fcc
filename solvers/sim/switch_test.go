package sim

import (
	"math"
	"testing"
)

// Two saturated ports with no speed-up send 3/4 of a cell a slot each.
func TestSwitchHeadOfLineBlocking(t *testing.T) {
	got, err := Switch{Ports: 2, Speedup: 1, InputBuffer: 3, OutputBuffer: 1, Load: 1}.Loss(t.Context(), Budget{Seed: 1, Events: 1e6})
	if err != nil {
		t.Fatal(err)
	}
	wantWithin(t, "loss", got, 0.25, 0.02)
}

// With full speed-up each output is a queue with binomial arrivals.
func TestSwitchOutputQueueing(t *testing.T) {
	const ports, load = 4, 0.6
	limits := make([]float64, 25)
	for i := range limits {
		limits[i] = float64(i)
	}
	fabric := Switch{Ports: ports, Speedup: ports, InputBuffer: 1, OutputBuffer: 100, Load: load}
	late, err := fabric.Late(t.Context(), Budget{Seed: 2, Events: 2e6}, limits)
	if err != nil {
		t.Fatal(err)
	}
	var mean float64
	for _, share := range late {
		mean += share.Value
	}
	if want := 1 + (ports-1.0)/ports*load/(2*(1-load)); math.Abs(mean/want-1) > 0.01 {
		t.Errorf("mean delay is %v, want %v", mean, want)
	}
}

func TestSwitchRefusals(t *testing.T) {
	for _, fabric := range []Switch{
		{Ports: -1, Speedup: 1, InputBuffer: 1, OutputBuffer: 1, Load: 0.5},
		{Ports: 1 << 30, Speedup: 1, InputBuffer: 1, OutputBuffer: 1, Load: 0.5},
		{InputBuffer: 1, OutputBuffer: 1, Load: 0.5},
		{Speedup: 1, OutputBuffer: 1, Load: 0.5},
		{Speedup: 1, InputBuffer: 1, OutputBuffer: 1, Load: math.NaN()},
	} {
		if _, err := fabric.Loss(t.Context(), Budget{Events: 1}); err == nil {
			t.Errorf("%+v was simulated", fabric)
		}
	}
}

func BenchmarkSwitch(b *testing.B) {
	fabric := Switch{Speedup: 2, InputBuffer: 8, OutputBuffer: 4, Load: 0.7}
	if _, err := fabric.Loss(b.Context(), Budget{Events: int64(b.N), Workers: 1}); err != nil {
		b.Fatal(err)
	}
}
