package backpressure

import (
	"testing"

	"example.com/atmplan/solvers/sim"
)

// The model is the limit for many ports, which a switch nears from below.
func TestAgainstSimulation(t *testing.T) {
	const share = 1e-3
	for _, c := range []struct {
		fabric Switch
		buffer int
	}{{Switch{0.7, 2, 4}, 5}, {Switch{0.45, 1, 1}, 6}, {Switch{0.9, 2, 2}, 3}} {
		simulated := sim.Switch{Ports: 200, Speedup: c.fabric.Speedup, InputBuffer: c.buffer, OutputBuffer: c.fabric.OutputBuffer, Load: c.fabric.Load}
		budget := sim.Budget{Seed: 1, Events: 3.5e6}
		loss, err := simulated.Loss(t.Context(), budget)
		if err != nil {
			t.Fatal(err)
		}
		if model := must(c.fabric.Loss(c.buffer)); model < loss.Low || model > 1.15*loss.High {
			t.Errorf("%+v: loss is %g, and %+v in simulation", c, model, loss)
		}

		delay := must(c.fabric.Delay(c.buffer, share))
		late, err := simulated.Late(t.Context(), budget, []float64{delay, delay / 1.6})
		if err != nil {
			t.Fatal(err)
		}
		if late[0].Low > share || late[1].High < share {
			t.Errorf("%+v: a delay of %v is too short or far too long; late in simulation: %+v", c, delay, late)
		}
	}
}
