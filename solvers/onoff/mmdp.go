package onoff

import (
	"fmt"
	"math"

	"example.com/atmplan/solvers"
)

// MMDP is the approximation of Wang and Huang, "The analysis of cell loss rates
// in an ATM Mux with loss priorities": a two-state Markov-modulated process,
// fitted to the loss at buffers 0 and 1. It asks for about a quarter of the
// buffer that [Fluid] does, and is here to compare with, not to size by.
//
// For N sources at a server of a whole number R of peaks, with θ the ratio
// E(n − R)⁺ / E(R − n)⁺ and Q₁ the loss at buffer 1 over that at 0,
//
//	loss(K) = loss(0) (1 − θ) / ((θ + (1 − θ)/Q₁)ᴷ − θ).
type MMDP struct {
	all, untagged fits
	tagged        float64
	noUntagged    error // why the untagged cells alone have no fit
}

// NewMMDP fits up to 1,000,000 sources at a server of the given capacity. The
// fit steps from cell to cell, so the mean ON and OFF times must be at least
// the time between two cells.
func NewMMDP(sources solvers.OnOff, capacity float64) (*MMDP, error) {
	c, err := newChain(sources, capacity)
	if err != nil {
		return nil, err
	}
	m := &MMDP{tagged: sources.Tagged}
	burst, gap := peakRate(sources)*sources.MeanOn, peakRate(sources)*sources.MeanOff
	if m.all, err = newFits(c, burst, gap); err != nil {
		return nil, err
	}
	if kept := 1 - m.tagged; m.tagged > 0 && kept > 0 {
		m.untagged, m.noUntagged = newFits(c.withCapacity(c.capacity/kept), kept*burst, kept*gap)
	}
	return m, nil
}

// Loss returns the share of all cells that a buffer of so many cells loses.
func (m *MMDP) Loss(buffer float64) (float64, error) {
	if err := checkBuffer(buffer); err != nil {
		return 0, err
	}
	return m.all.loss(buffer), nil
}

// Priorities returns the loss of untagged and of tagged cells by the paper's
// equations 4 to 6. They take the untagged cells as alone in the buffer, which
// understates their loss by many powers of ten in a FIFO queue.
func (m *MMDP) Priorities(buffer float64) (solvers.Loss, error) {
	all, err := m.Loss(buffer)
	if err != nil {
		return solvers.Loss{}, err
	}
	if m.noUntagged != nil {
		return solvers.Loss{}, fmt.Errorf("for the untagged cells alone, %w", m.noUntagged)
	}
	return splitLoss(all, m.untagged.loss(buffer), m.tagged), nil
}

// fits are those at the whole numbers of peaks on either side of the capacity.
type fits []fit

type fit struct {
	bufferless float64 // times this fit's part in the interpolation
	slack      float64 // 1 − θ
	gain       float64 // 1/Q₁ − 1
}

// newFits takes the mean ON and OFF times in cells. Equation 3b interpolates by
// the bufferless loss, which is linear between whole numbers of peaks.
func newFits(c chain, burst, gap float64) (fits, error) {
	if least := min(burst, gap); least < 1-rounding {
		return nil, fmt.Errorf("a mean ON or OFF time lasts %.3g of the time between two cells; the MMDP fit needs 1 or more, and the fluid model does not", least)
	}
	below := math.Floor(c.capacity)
	var all fits
	for i, part := range []float64{below + 1 - c.capacity, c.capacity - below} {
		whole := c.withCapacity(below + float64(i))
		f := fit{bufferless: part * whole.bufferless()}
		if f.bufferless == 0 {
			continue
		}
		if whole.capacity > 0 {
			saved := min(1, savedByOneCell(whole, min(1, 1/gap), min(1, 1/burst)))
			f.gain = saved / (1 - saved)
			f.slack = whole.drift / math.Exp(whole.mirror().logExcess())
		}
		all = append(all, f)
	}
	return all, nil
}

func (all fits) loss(buffer float64) float64 {
	var loss float64
	for _, f := range all {
		if buffer == 0 || f.gain == 0 {
			loss += f.bufferless
			continue
		}
		// This form of the fit holds its digits at load 1, where θ = 1.
		loss += f.bufferless / (1 + math.Expm1(buffer*math.Log1p(max(-1, f.slack*f.gain)))/f.slack)
	}
	return loss
}

// savedByOneCell returns 1 − Q₁ by equations 2d and 2e: a buffer of one cell
// saves a cell each time the chain steps from overload to underload, at once or
// by way of R. In a step each silent source starts with one probability, and
// each active one stops with the other.
func savedByOneCell(c chain, start, stop float64) float64 {
	whole := int(c.capacity)
	logExcess := c.logExcess()
	// fall returns the chance of a step from n to below R.
	fall := func(n int) float64 {
		return exceeds(newCount(n, stop), newCount(c.sources-n, start), n-whole)
	}
	var saved float64
	// The chain is reversible, so it enters R from above as often as it leaves upward.
	rise := exceeds(newCount(c.sources-whole, start), newCount(whole, stop), 0)
	if drop := fall(whole); drop > 0 {
		saved = math.Exp(c.logProbability(whole)-logExcess) * drop * rise / (drop + rise)
	}
	for n := whole + 1; n <= c.sources; n++ {
		share, drop := math.Exp(c.logProbability(n)-logExcess), fall(n)
		saved += share * drop
		if drop <= negligible*saved || (share <= negligible*saved && float64(n) > c.mean()) {
			break
		}
	}
	return saved
}

// count is a binomial distribution, without its negligible ends.
type count struct {
	least  int
	shares []float64
}

func newCount(trials int, chance float64) count {
	mean := float64(trials) * chance
	reach := 12*math.Sqrt(mean*(1-chance)) + 30
	c := count{least: int(max(0, mean-reach))}
	for k := c.least; k <= min(trials, int(mean+reach)); k++ {
		c.shares = append(c.shares, math.Exp(logBinomial(trials, k, chance, 1-chance)))
	}
	return c
}

// exceeds returns P(a − b > margin).
func exceeds(a, b count, margin int) float64 {
	var sum, below float64
	next := 0
	for i, share := range a.shares {
		for ; next < len(b.shares) && a.least+i-(b.least+next) > margin; next++ {
			below += b.shares[next]
		}
		sum += share * below
	}
	return sum
}
