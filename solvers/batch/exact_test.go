package batch_test

import (
	"math/big"

	"example.com/atmplan/solvers/batch"
	"example.com/atmplan/solvers/internal/long"
)

// This file solves M^X/G/1/L the textbook way, at departures, with all of its
// subtractions, in floats long enough to bear them.

type departures struct {
	flows flows
	rate  *big.Float
	left  []*big.Float // the chance that a departure leaves n cells
}

func newDepartures(f flows, service batch.Service, buffer int) departures {
	d := departures{flows: f, rate: long.New(0), left: []*big.Float{long.New(1)}}
	for _, flow := range f {
		d.rate = long.Add(d.rate, long.New(flow.Rate))
	}
	arrive := d.arrivals(service, buffer)
	var starts []*big.Float // services that start with n + 1 cells
	total := long.New(1)
	for n := range buffer - 1 {
		first := long.New(0)
		for _, flow := range f {
			if flow.Length == n+1 {
				first = long.Add(first, long.Quo(long.New(flow.Rate), d.rate))
			}
		}
		rest, product := long.New(0).Set(d.left[n]), long.New(0)
		for j, start := range starts {
			rest.Sub(rest, product.Mul(start, arrive[n-j]))
		}
		starts = append(starts, long.Quo(rest, arrive[0]))
		d.left = append(d.left, long.Sub(starts[n], first))
		total = long.Add(total, d.left[n+1])
	}
	for n := range d.left {
		d.left[n] = long.Quo(d.left[n], total)
	}
	return d
}

// arrivals returns the chance of k cells in one service, by Panjer's recursion.
func (d departures) arrivals(service batch.Service, count int) []*big.Float {
	arrive := []*big.Float{long.Decay(d.rate)}
	if service == batch.Exponential {
		arrive[0] = long.Quo(long.New(1), long.Add(long.New(1), d.rate))
	}
	for k := 1; k < count; k++ {
		sum := long.New(0)
		for _, flow := range d.flows {
			factor := long.Quo(long.New(float64(flow.Length)), long.New(float64(k)))
			if service == batch.Exponential {
				factor = arrive[0]
			}
			if flow.Length <= k {
				sum = long.Add(sum, long.Mul(long.Mul(long.New(flow.Rate), factor), arrive[k-flow.Length]))
			}
		}
		arrive = append(arrive, sum)
	}
	return arrive
}

// losses finds the share of time at each level from the departures, then takes
// each flow's loss as one minus what fits.
func (d departures) losses() []float64 {
	throughput := long.Quo(long.New(1), long.Add(long.New(1), long.Quo(d.left[0], d.rate)))
	var time []*big.Float
	for n, left := range d.left {
		crossings := long.Mul(throughput, left)
		for _, flow := range d.flows {
			for _, earlier := range time[max(0, n-flow.Length+1):] {
				crossings = long.Sub(crossings, long.Mul(long.New(flow.Rate), earlier))
			}
		}
		time = append(time, long.Quo(crossings, d.rate))
	}
	var losses []float64
	for _, flow := range d.flows {
		kept := long.New(0)
		for n, share := range time {
			kept = long.Add(kept, long.Mul(share, long.New(float64(min(flow.Length, len(time)-n)))))
		}
		loss, _ := long.Sub(long.New(1), long.Quo(kept, long.New(float64(flow.Length)))).Float64()
		losses = append(losses, loss)
	}
	return losses
}
