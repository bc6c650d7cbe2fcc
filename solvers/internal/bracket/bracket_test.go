package bracket

import (
	"math"
	"testing"
)

func TestRoot(t *testing.T) {
	for _, c := range []struct {
		name            string
		f               func(float64) float64
		low, high, want float64
		calls           int
	}{
		{"square root", func(x float64) float64 { return x*x - 2 }, 0, 2, math.Sqrt2, 12},
		{"steep", func(x float64) float64 { return math.Exp(x) - 5 }, -50, 800, math.Log(5), 25},
		{"infinite at an end", math.Log, 0, 7, 1, 15},
		{"step", func(x float64) float64 { return math.Copysign(1, x-0.3) }, 0, 1, 0.3, 50},
		{"above zero throughout", math.Exp, 1, 2, 1, 1},
		{"below zero throughout", math.Log, 0.1, 0.5, 0.5, 2},
	} {
		calls := 0
		got := Root(func(x float64) float64 { calls++; return c.f(x) }, c.low, c.high, 1e-12)
		if math.Abs(got-c.want) > 1e-12 || calls > c.calls {
			t.Errorf("%s: %v after %d calls, want %v within %d", c.name, got, calls, c.want, c.calls)
		}
	}
}
