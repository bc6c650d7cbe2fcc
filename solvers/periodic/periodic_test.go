package periodic

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/atmplan/solvers"
	"example.com/atmplan/solvers/sim"
)

func lossOf(tb testing.TB, flows []solvers.Periodic, buffer int) []float64 {
	tb.Helper()
	q, err := New(flows)
	if err != nil {
		tb.Fatal(err)
	}
	losses, err := q.Loss(buffer)
	if err != nil {
		tb.Fatal(err)
	}
	return losses
}

// enumerate returns P(queue > k) for every k, by running the queue at every set of phases.
func enumerate(lengths []int, period int) []float64 {
	tails := make([]float64, period+1)
	sets := int(math.Pow(float64(period), float64(len(lengths))))
	for set := range sets {
		arrivals := make([]int, period)
		for _, length := range lengths {
			for cell := range length {
				arrivals[(set%period+cell)%period]++
			}
			set /= period
		}
		queue := 0
		for slot := range 2 * period {
			queue = max(0, queue-1) + arrivals[slot%period]
		}
		for k := range queue {
			tails[k] += 1 / float64(sets)
		}
	}
	return tails
}

func TestExactTailMatchesEnumeration(t *testing.T) {
	for _, c := range []struct {
		lengths []int
		period  int
	}{
		{[]int{1, 1, 1, 1, 1}, 7},
		{[]int{1, 1, 1, 1, 1}, 5},
		{[]int{3, 3, 3}, 14},
		{[]int{2, 2, 2, 2}, 8},
		{[]int{5, 2, 1, 1}, 12},
		{[]int{7, 4, 3}, 14},
	} {
		var flows []solvers.Periodic
		for _, length := range c.lengths {
			flows = append(flows, solvers.Periodic{Count: 1, Period: float64(c.period), Length: length})
		}
		tail := exactTail(flows)
		for k, want := range enumerate(c.lengths, c.period) {
			if got := tail(k); k > 0 && math.Abs(got-want) > 1e-9*want {
				t.Errorf("trains %v every %d: Q(%d) is %g, want %g", c.lengths, c.period, k, got, want)
			}
		}
	}
}

// The expected values were computed in exact arithmetic, from the paper's own form of the sum.
func TestLossKeepsItsAccuracyInTheTail(t *testing.T) {
	for _, c := range []struct {
		flow   solvers.Periodic
		buffer int
		want   float64
	}{
		{solvers.Periodic{Count: 40, Length: 1, Period: 50}, 17, 7.976249935e-10},
		{solvers.Periodic{Count: 10, Length: 4, Period: 50}, 32, 1.65424448e-10},
		{solvers.Periodic{Count: 5, Length: 8, Period: 50}, 33, 0},
		{solvers.Periodic{Count: 30, Length: 10, Period: 375}, 143, 9.358947579e-10},
		{solvers.Periodic{Count: 1800, Length: 1, Period: 2065.5}, 63, 7.770699688e-10},
		// All 40 cells in one slot: 50^-40, over the load.
		{solvers.Periodic{Count: 40, Length: 1, Period: 50}, 39, math.Pow(50, -40) / 0.8},
	} {
		if got := lossOf(t, []solvers.Periodic{c.flow}, c.buffer)[0]; math.Abs(got-c.want) > 1e-7*c.want {
			t.Errorf("%+v at %d: loss %g, want %g", c.flow, c.buffer, got, c.want)
		}
	}
}

func TestBoundLiesCloseAboveTheExactTail(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	for trial := range 150 {
		flows := []solvers.Periodic{{Count: 2 + rng.IntN(300), Length: 1}}
		most := 1.2
		if trial%2 == 1 {
			flows[0].Count, most = 1+rng.IntN(30), math.Inf(1)
			for range 1 + rng.IntN(3) {
				flows = append(flows, solvers.Periodic{Count: 1 + rng.IntN(4), Length: 2 + rng.IntN(25)})
			}
		}
		var cells int
		for _, flow := range flows {
			cells += flow.Count * flow.Length
		}
		load := 0.2 + 0.8*rng.Float64()
		for i := range flows {
			flows[i].Period = float64(cells) / load
		}
		exact, bound := exactTail(flows), newBound(flows, load)
		for k := 1; exact(k) > 1e-13; k += 1 + k/4 {
			ratio := bound.tail(k, make([]float64, len(flows))) / exact(k)
			if exact(k) < 0.01 && (ratio < 1 || ratio > most) {
				t.Errorf("%+v at %d: the bound is %.3g times the exact tail", flows, k, ratio)
			}
		}
	}
}

func randomFlow(rng *rand.Rand, load float64) solvers.Periodic {
	flow := solvers.Periodic{Count: 1 + rng.IntN(40), Length: 1}
	if rng.IntN(3) == 0 {
		flow = solvers.Periodic{Count: 1 + rng.IntN(4), Length: 2 + rng.IntN(20), Speed: 0.5 + 3*rng.Float64()}
	}
	flow.Period = float64(flow.Count*flow.Length) / load
	return flow
}

func TestBoundCoversSimulatedLoss(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 8))
	for trial := range 12 {
		flows := []solvers.Periodic{randomFlow(rng, 0.45), randomFlow(rng, 0.3), randomFlow(rng, 0.2*rng.Float64())}
		buffers := []int{3, 6, 12, 24}
		simulated, err := sim.Plain(context.Background(), solvers.Multiplexer{Periodic: flows}, buffers, sim.Budget{Seed: uint64(trial), Events: 1e6})
		if err != nil {
			t.Fatal(err)
		}
		for b, buffer := range buffers {
			for i, loss := range lossOf(t, flows, buffer) {
				if low := simulated[b][i].Untagged.Low; loss < low {
					t.Errorf("%+v at %d: flow %d is given %g, but loses at least %g", flows, buffer, i, loss, low)
				}
			}
		}
	}
}

func TestOneTrainFasterThanTheServer(t *testing.T) {
	// 100 cells come in 25 slots, during which 24 leave.
	flows := []solvers.Periodic{{Count: 1, Length: 100, Period: 1000, Speed: 4}}
	if below, at := lossOf(t, flows, 75)[0], lossOf(t, flows, 76)[0]; below < 1e-3 || at != 0 {
		t.Errorf("the loss is %g at 75 cells and %g at 76, which is the least that never loses", below, at)
	}
}

func TestNewRefusesWhatItCannotSolve(t *testing.T) {
	if _, err := New([]solvers.Periodic{{Count: 51, Length: 1, Period: 50}}); !errors.Is(err, solvers.ErrOverloaded) {
		t.Errorf("a load above 1 gave %v", err)
	}
	for _, flows := range [][]solvers.Periodic{nil, {{Count: 0, Length: 1, Period: 50}}} {
		if _, err := New(flows); err == nil {
			t.Errorf("%+v was accepted", flows)
		}
	}
}

func BenchmarkCallsInTransit(b *testing.B) {
	flows := []solvers.Periodic{{Count: 30, Length: 1000, Period: 33048}}
	for b.Loop() {
		q, err := New(flows)
		if err != nil {
			b.Fatal(err)
		}
		if _, err := solvers.SmallestBuffer(func(buffer int) (float64, error) {
			losses, err := q.Loss(buffer)
			return slices.Max(losses), err
		}, 1e-9, 1); err != nil {
			b.Fatal(err)
		}
	}
}
