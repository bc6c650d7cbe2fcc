package solvers_test

import (
	"math"
	"strings"
	"testing"

	"example.com/atmplan/solvers"
)

func TestLoadAddsEveryFlow(t *testing.T) {
	mux := solvers.Multiplexer{
		Periodic: []solvers.Periodic{{Count: 5, Period: 100, Length: 2}},
		OnOff:    []solvers.OnOff{{Count: 4, Peak: 0.1, MeanOn: 10, MeanOff: 30, Length: 2}},
		Packets:  []solvers.Packets{{Rate: 0.01, Length: 32}},
	}
	if got := mux.Load(); math.Abs(got-(0.1+0.2+0.32)) > 1e-12 {
		t.Errorf("load is %v, want 0.62", got)
	}
}

func TestValidateNamesTheFlow(t *testing.T) {
	good := solvers.Periodic{Count: 1, Period: 2, Length: 1}
	for want, mux := range map[string]solvers.Multiplexer{
		"periodic flow 1": {Periodic: []solvers.Periodic{{Count: 1, Period: math.Inf(1), Length: 1}}},
		"periodic flow 2": {Periodic: []solvers.Periodic{good, {Count: 1, Period: 2, Length: 1, Speed: -1}}},
		"ON-OFF flow 1":   {OnOff: []solvers.OnOff{{Count: 1, Peak: math.NaN(), MeanOn: 1, MeanOff: 1}}},
		"packet flow 1":   {Packets: []solvers.Packets{{Rate: 0.1, Length: 1, Tagged: 1.5}}},
	} {
		if err := mux.Validate(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error about %s", err, want)
		}
	}
}
