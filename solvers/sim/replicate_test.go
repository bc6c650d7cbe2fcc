package sim

import (
	"context"
	"math/rand/v2"
	"slices"
	"testing"
)

// burstyLoser loses bursts of exponential size, at Poisson times.
type burstyLoser struct {
	rng       *rand.Rand
	gap, size float64 // means, in cells
}

func (b burstyLoser) advance(events int64, counts []count) {
	counts[0].offered += float64(events)
	for at := b.rng.ExpFloat64() * b.gap; at < float64(events); at += b.rng.ExpFloat64() * b.gap {
		counts[0].lost += b.rng.ExpFloat64() * b.size
	}
}

func TestIntervalCoversBurstyLoss(t *testing.T) {
	const events, size, runs = 200_000, 50, 300
	for _, bursts := range []float64{0.5, 3, 20, 300} {
		gap := events / bursts
		covered := 0
		for seed := range uint64(runs) {
			got := replicate(t.Context(), Budget{Seed: seed, Events: events, Workers: 1}, []float64{size},
				func(rng *rand.Rand) replica { return burstyLoser{rng, gap, size} })[0]
			if got.Low <= size/gap && size/gap <= got.High {
				covered++
			}
			if bursts == 300 && got.High > 2*got.Low {
				t.Fatalf("300 bursts gave the needlessly wide %+v", got)
			}
		}
		if covered < 0.93*runs {
			t.Errorf("with %v bursts a run, %d of %d intervals held the true loss", bursts, covered, runs)
		}
	}
}

func TestResultDoesNotDependOnWorkers(t *testing.T) {
	run := func(workers int) []Estimate {
		return replicate(t.Context(), Budget{Seed: 7, Events: 3e6, Workers: workers}, []float64{1},
			func(rng *rand.Rand) replica { return burstyLoser{rng, 1000, 5} })
	}
	if one, five := run(1), run(5); !slices.Equal(one, five) {
		t.Errorf("one worker gave %v, five gave %v", one, five)
	}
}

func TestEndedContextKnowsNothing(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	got := replicate(ctx, Budget{}, []float64{1}, func(rng *rand.Rand) replica { return burstyLoser{rng, 10, 1} })
	if got[0] != (Estimate{High: 1}) {
		t.Errorf("got %+v, want the interval from 0 to 1", got[0])
	}
}
