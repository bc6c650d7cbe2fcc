package onoff_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"example.com/atmplan/solvers"
	"example.com/atmplan/solvers/internal/ratio"
	"example.com/atmplan/solvers/onoff"
)

// voice is the paper's example: bursts of 58 cells, and a peak 64/22 times the mean.
var voice = solvers.OnOff{Count: 50, Peak: 1000, MeanOn: 0.058, MeanOff: 0.058 * 42 / 22}

func TestMMDPKnownValues(t *testing.T) {
	fit := must(onoff.NewMMDP(voice, 18000))(t)
	for buffer, want := range map[float64]float64{0: 0.05643681115, 1: 0.05556714301, 200: 0.007145727659} {
		ratio.CheckOrEqual(t, fmt.Sprint("loss at ", buffer), must(fit.Loss(buffer))(t), want, 1e-8)
	}
	for tagged, want := range map[float64]solvers.Loss{
		0:   {Untagged: 0.01724705252, Tagged: 0.01724705252},
		0.2: {Untagged: 1.460270658e-05, Tagged: 0.08617685175},
		0.4: {Untagged: 5.062943537e-18, Tagged: 0.04311763129},
		1:   {Untagged: 0, Tagged: 0.01724705252},
	} {
		sources := voice
		sources.Tagged = tagged
		got := must(must(onoff.NewMMDP(sources, 18000))(t).Priorities(100))(t)
		ratio.CheckOrEqual(t, fmt.Sprint("untagged loss at share ", tagged), got.Untagged, want.Untagged, 1e-8)
		ratio.CheckOrEqual(t, fmt.Sprint("tagged loss at share ", tagged), got.Tagged, want.Tagged, 1e-8)
	}
}

// Two sources at p = 1/2 and R = 1 have θ = 1, where the fit is 1/(1 + K(1/Q₁ − 1)).
// With a chance s of changing in a step, Δ = s(1 − s)/4 + s²/4 and loss(0) = 1/4, so Q₁ = 1 − s.
func TestMMDPAtLoadOne(t *testing.T) {
	const s = 0.1
	fit := must(onoff.NewMMDP(solvers.OnOff{Count: 2, Peak: 1, MeanOn: 1 / s, MeanOff: 1 / s}, 1))(t)
	ratio.CheckOrEqual(t, "loss", must(fit.Loss(30))(t), 0.25/(1+30*s/(1-s)), 1e-12)
}

func TestMMDPFallsFromTheBufferlessLoss(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	for range 200 {
		sources, capacity := randomQueue(random, 2000)
		cells := max(1, logUniform(random, 0.3, 1000)) / min(1, sources.MeanOff)
		sources.MeanOn, sources.MeanOff = cells, cells*sources.MeanOff
		fit := must(onoff.NewMMDP(sources, capacity))(t)
		last := must(must(onoff.NewFluid(sources, capacity))(t).Loss(0))(t)
		ratio.CheckOrEqual(t, fmt.Sprintf("%+v at capacity %v", sources, capacity), must(fit.Loss(0))(t), last, 1e-9)
		for _, buffer := range []float64{1, 2, 50, 1e9} {
			loss := must(fit.Loss(buffer))(t)
			if !(loss <= last*(1+1e-9) && loss >= max(0, 1-capacity/sources.Load()-1e-9)) {
				t.Errorf("%+v at capacity %v: loss at %v is %v, after %v", sources, capacity, buffer, loss, last)
			}
			last = loss
		}
	}
}

func TestMMDPRefusesBurstsUnderOneCell(t *testing.T) {
	if _, err := onoff.NewMMDP(unit(10, 0.6), 8); err == nil || !strings.Contains(err.Error(), "between two cells") {
		t.Errorf("got the error %v", err)
	}
	sources := unit(10, 0.4)
	sources.Tagged = 0.1
	if _, err := must(onoff.NewMMDP(sources, 8))(t).Priorities(1); err == nil {
		t.Error("untagged bursts of 0.9 cells gave no error")
	}
}
