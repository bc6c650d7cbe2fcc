package solvers_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"example.com/atmplan/solvers"
)

func TestSmallestBufferFindsTheFirstThatPasses(t *testing.T) {
	shapes := map[string]func(x float64) float64{
		"geometric": func(x float64) float64 { return math.Exp(-20 * x) },
		"gaussian":  func(x float64) float64 { return math.Exp(-20 * x * x) },
		"root":      func(x float64) float64 { return math.Exp(-20 * math.Sqrt(x)) },
		"cliff":     func(x float64) float64 { return max(0, min(1, 1e6*(1-x))) },
		"stairs":    func(x float64) float64 { return math.Exp(-5 * math.Floor(4*x)) },
	}
	rng := rand.New(rand.NewPCG(1, 2))
	for name, shape := range shapes {
		for range 200 {
			scale, target := math.Pow(10, 7*rng.Float64()), math.Pow(10, -12*rng.Float64())
			calls := 0
			got, err := solvers.SmallestBuffer(func(buffer int) (float64, error) {
				calls++
				return shape(float64(buffer) / scale), nil
			}, target, 1)
			if err != nil {
				t.Fatal(err)
			}
			if shape(float64(got)/scale) > target || (got > 1 && shape(float64(got-1)/scale) <= target) {
				t.Errorf("%s at scale %g: %d is not the least buffer with a loss of %g", name, scale, got, target)
			}
			if calls > 100 {
				t.Errorf("%s at scale %g took %d trials", name, scale, calls)
			}
		}
	}
}

func TestSmallestBufferReportsWhatStopsIt(t *testing.T) {
	flat := func(loss float64) func(int) (float64, error) {
		return func(int) (float64, error) { return loss, nil }
	}
	if _, err := solvers.SmallestBuffer(flat(0.5), 1e-9, 1); !errors.Is(err, solvers.ErrNoBuffer) {
		t.Errorf("a loss that never falls gave %v", err)
	}
	if _, err := solvers.SmallestBuffer(flat(math.NaN()), 1e-9, 1); err == nil {
		t.Error("a loss of NaN gave a size")
	}
	if _, err := solvers.SmallestBuffer(flat(0), 0, 1); err == nil {
		t.Error("a target of 0 gave a size")
	}
	broken := errors.New("broken")
	_, err := solvers.SmallestBuffer(func(buffer int) (float64, error) {
		if buffer > 100 {
			return 0, broken
		}
		return 1, nil
	}, 1e-9, 1)
	if !errors.Is(err, broken) {
		t.Errorf("the model's error became %v", err)
	}
}
