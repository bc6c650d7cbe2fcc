package mixed

import (
	"flag"
	"testing"

	"example.com/atmplan/solvers"
)

var rounds = flag.Int("rounds", 3, "random mixes of each kind in the property tests")

var mixes = []string{"c", "cc", "t", "tc", "o", "oc", "oo", "p", "pc", "pp", "po", "poc", "to", "tp", "!o", "!oc", "!po", "T", "To"}

// eachMix calls check with random mixes of every kind. A leading ! means push-out.
func eachMix(check func(d draw, mux solvers.Multiplexer)) {
	for k, kinds := range mixes {
		for round := range *rounds {
			d := newDraw(uint64(k + round*len(mixes)))
			switch {
			case kinds[0] != '!' && round%2 == 0:
				check(d, d.uneven(kinds))
			case kinds[0] != '!':
				check(d, d.mix(kinds))
			case round%3 == 0:
				mux := d.mix(kinds[1:])
				mux.PushOut, mux.OnOff[0].Tagged = true, d.logUniform(0.05, 0.5)
				check(d, mux)
			}
		}
	}
}

func TestLossFallsAsTheBufferGrows(t *testing.T) {
	eachMix(func(d draw, mux solvers.Multiplexer) {
		q := mustNew(t, mux)
		largest := size(t, q, 1e-12)
		for range 8 {
			buffer := int(d.logUniform(1, float64(largest)+1))
			before, after := mustLoss(t, q, buffer), mustLoss(t, q, buffer+1)
			for i := range before {
				if !(after[i].Untagged <= before[i].Untagged && after[i].Tagged <= before[i].Tagged) {
					t.Errorf("%+v: flow %d loses %.4g at %d cells, and %.4g at one more", mux, i, before[i], buffer, after[i])
				}
			}
		}
	})
}

// grown returns mux with one more source in each flow in turn, and with a small flow of each kind.
func grown(d draw, mux solvers.Multiplexer) (more []solvers.Multiplexer) {
	for i := range mux.Periodic {
		more = append(more, clone(mux))
		more[len(more)-1].Periodic[i].Count++
	}
	for i := range mux.OnOff {
		more = append(more, clone(mux))
		more[len(more)-1].OnOff[i].Count++
	}
	for i := range mux.Packets {
		more = append(more, clone(mux))
		more[len(more)-1].Packets[i].Rate *= 1.01
	}
	for _, kind := range "ctop" {
		more = append(more, d.with(mux, kind, d.logUniform(1e-4, 0.05)))
	}
	return more
}

func TestLossRisesAsTrafficIsAdded(t *testing.T) {
	eachMix(func(d draw, mux solvers.Multiplexer) {
		q := mustNew(t, mux)
		buffer := size(t, q, d.logUniform(1e-11, 1e-2))
		before := mustLoss(t, q, buffer)
		for _, more := range grown(d, mux) {
			if more.Load() >= 1 {
				continue
			}
			after := mustLoss(t, mustNew(t, more), buffer)
			for i, was := range before {
				now := after[i]
				if i >= len(mux.Periodic)+len(mux.OnOff) {
					now = after[i+len(more.Periodic)+len(more.OnOff)-len(mux.Periodic)-len(mux.OnOff)]
				} else if i >= len(mux.Periodic) {
					now = after[i+len(more.Periodic)-len(mux.Periodic)]
				}
				if !(now.Untagged >= was.Untagged*(1-1e-9)) {
					t.Errorf("at %d cells flow %d loses %.4g in %.3v, but %.4g in %.3v", buffer, i, was.Untagged, mux, now.Untagged, more)
				}
			}
		}
	})
}
