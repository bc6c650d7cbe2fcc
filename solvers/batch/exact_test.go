package batch_test

import (
	"math/big"

	"example.com/atmplan/solvers/batch"
)

// This file solves M^X/G/1/L the textbook way, at departures, with all of its
// subtractions, in floats long enough to bear them.

const digits = 1200 // bits

func long(x float64) *big.Float      { return new(big.Float).SetPrec(digits).SetFloat64(x) }
func add(a, b *big.Float) *big.Float { return long(0).Add(a, b) }
func sub(a, b *big.Float) *big.Float { return long(0).Sub(a, b) }
func mul(a, b *big.Float) *big.Float { return long(0).Mul(a, b) }
func quo(a, b *big.Float) *big.Float { return long(0).Quo(a, b) }

func exp(x *big.Float) *big.Float {
	sum, term := long(1), long(1)
	for k := 1.0; term.MantExp(nil) > -digits; k++ {
		term = quo(mul(term, x), long(k))
		sum = add(sum, term)
	}
	return sum
}

type departures struct {
	flows flows
	rate  *big.Float
	left  []*big.Float // the chance that a departure leaves n cells
}

func newDepartures(f flows, service batch.Service, buffer int) departures {
	d := departures{flows: f, rate: long(0), left: []*big.Float{long(1)}}
	for _, flow := range f {
		d.rate = add(d.rate, long(flow.Rate))
	}
	arrive := d.arrivals(service, buffer)
	var starts []*big.Float // services that start with n + 1 cells
	total := long(1)
	for n := range buffer - 1 {
		first := long(0)
		for _, flow := range f {
			if flow.Length == n+1 {
				first = add(first, quo(long(flow.Rate), d.rate))
			}
		}
		rest, product := long(0).Set(d.left[n]), long(0)
		for j, start := range starts {
			rest.Sub(rest, product.Mul(start, arrive[n-j]))
		}
		starts = append(starts, quo(rest, arrive[0]))
		d.left = append(d.left, sub(starts[n], first))
		total = add(total, d.left[n+1])
	}
	for n := range d.left {
		d.left[n] = quo(d.left[n], total)
	}
	return d
}

// arrivals returns the chance of k cells in one service, by Panjer's recursion.
func (d departures) arrivals(service batch.Service, count int) []*big.Float {
	arrive := []*big.Float{quo(long(1), exp(d.rate))}
	if service == batch.Exponential {
		arrive[0] = quo(long(1), add(long(1), d.rate))
	}
	for k := 1; k < count; k++ {
		sum := long(0)
		for _, flow := range d.flows {
			factor := quo(long(float64(flow.Length)), long(float64(k)))
			if service == batch.Exponential {
				factor = arrive[0]
			}
			if flow.Length <= k {
				sum = add(sum, mul(mul(long(flow.Rate), factor), arrive[k-flow.Length]))
			}
		}
		arrive = append(arrive, sum)
	}
	return arrive
}

// losses finds the share of time at each level from the departures, then takes
// each flow's loss as one minus what fits.
func (d departures) losses() []float64 {
	throughput := quo(long(1), add(long(1), quo(d.left[0], d.rate)))
	var time []*big.Float
	for n, left := range d.left {
		crossings := mul(throughput, left)
		for _, flow := range d.flows {
			for _, earlier := range time[max(0, n-flow.Length+1):] {
				crossings = sub(crossings, mul(long(flow.Rate), earlier))
			}
		}
		time = append(time, quo(crossings, d.rate))
	}
	var losses []float64
	for _, flow := range d.flows {
		kept := long(0)
		for n, share := range time {
			kept = add(kept, mul(share, long(float64(min(flow.Length, len(time)-n)))))
		}
		loss, _ := sub(long(1), quo(kept, long(float64(flow.Length)))).Float64()
		losses = append(losses, loss)
	}
	return losses
}
