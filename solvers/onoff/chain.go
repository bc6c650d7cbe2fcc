// Package onoff solves the buffer of like ON-OFF sources at the burst scale.
// [Fluid] is the exact fluid queue, and [MMDP] a published two-state fit to it.
//
// Neither sees cells that arrive together, so both are a few cells short of a
// real buffer. Rates and times may be in any one unit of time.
package onoff

import (
	"errors"
	"fmt"
	"math"

	"example.com/atmplan/solvers"
)

// ErrTooLarge says that a problem is past a limit of this package.
var ErrTooLarge = errors.New("past the limits of the ON-OFF models")

const (
	maxSources = 1_000_000
	leastShare = 1e-12 // of time spent ON or OFF, and of one peak in the capacity
	rounding   = 1e-14 // a capacity this near a whole number of peaks is that number
	leastDrift = 1e-30 // stands for a drift of 0, where the formulas have a removable pole
)

// chain is the number of active sources, a birth-death chain on 0 to N. Rates
// are in peaks. Time is scaled so that a source turns ON at rate p and OFF at
// rate q = 1 − p, which makes p its share of time ON.
type chain struct {
	sources  int     // N
	on, off  float64 // p and q
	capacity float64 // c
	spare    float64 // N − c
	drift    float64 // c − Np, positive below load 1
}

// peakRate returns the cells that an active source sends in a unit of time.
func peakRate(s solvers.OnOff) float64 { return s.Peak * float64(max(1, s.Length)) }

func newChain(s solvers.OnOff, capacity float64) (chain, error) {
	if err := (solvers.Multiplexer{OnOff: []solvers.OnOff{s}}).Validate(); err != nil {
		return chain{}, err
	}
	if !(capacity > 0) || math.IsInf(capacity, 1) {
		return chain{}, fmt.Errorf("the capacity is %v; it must be a positive number", capacity)
	}
	c := chain{sources: s.Count, on: 1 / (1 + s.MeanOff/s.MeanOn), off: 1 / (1 + s.MeanOn/s.MeanOff)}
	peaks := capacity / peakRate(s)
	switch {
	case s.Count > maxSources:
		return chain{}, fmt.Errorf("%d sources are %w, which take up to %d", s.Count, ErrTooLarge, maxSources)
	case min(c.on, c.off) < leastShare:
		return chain{}, fmt.Errorf("ON and OFF times more than %g times apart are %w", 1/leastShare, ErrTooLarge)
	case peaks < leastShare:
		return chain{}, fmt.Errorf("a peak of more than %g times the capacity is %w", 1/leastShare, ErrTooLarge)
	}
	return c.withCapacity(peaks), nil
}

// withCapacity returns the same sources at a server of so many peaks.
func (c chain) withCapacity(peaks float64) chain {
	if whole := math.Round(peaks); math.Abs(peaks-whole) <= rounding*peaks {
		peaks = whole
	}
	c.capacity = min(peaks, float64(c.sources))
	c.spare = float64(c.sources) - c.capacity
	c.drift = c.capacity*c.off - c.spare*c.on
	if math.Abs(c.drift) < leastDrift {
		c.drift = leastDrift
	}
	return c
}

// mirror returns the chain of the silent sources, which fill the free space of
// the buffer as the active ones fill the buffer.
func (c chain) mirror() chain {
	return chain{sources: c.sources, on: c.off, off: c.on, capacity: c.spare, spare: c.capacity, drift: -c.drift}
}

// mean returns the mean number of active sources.
func (c chain) mean() float64 { return float64(c.sources) * c.on }

// up and down return the rates at which the chain leaves state n.
func (c chain) up(n int) float64   { return float64(c.sources-n) * c.on }
func (c chain) down(n int) float64 { return float64(n) * c.off }

// excess returns n − c. Of c and N − c, only the smaller is sure to be exact.
func (c chain) excess(n int) float64 {
	if c.capacity <= c.spare {
		return float64(n) - c.capacity
	}
	return c.spare - float64(c.sources-n)
}

// underloaded returns how many states drain the buffer. They are the lowest.
func (c chain) underloaded() int {
	if c.capacity <= c.spare {
		return int(math.Ceil(c.capacity))
	}
	return c.sources - int(c.spare)
}

// firstOverloaded returns the lowest state that fills the buffer, or N + 1.
func (c chain) firstOverloaded() int { return c.sources + 1 - c.mirror().underloaded() }

// logProbability returns the logarithm of the share of time in state n.
func (c chain) logProbability(n int) float64 { return logBinomial(c.sources, n, c.on, c.off) }

// logExcess returns log E(n − c)⁺, the rate of loss without a buffer.
func (c chain) logExcess() float64 {
	if c.drift < 0 {
		return math.Log(math.Exp(c.mirror().tailExcess()) - c.drift)
	}
	return c.tailExcess()
}

// tailExcess is logExcess below load 1, where the terms fall from the first.
func (c chain) tailExcess() float64 {
	first := c.firstOverloaded()
	if first > c.sources {
		return math.Inf(-1)
	}
	var sum float64
	for n, share := first, 1.0; share > negligible*sum; n++ {
		sum += share * c.excess(n)
		share *= c.up(n) / c.down(n+1)
	}
	return c.logProbability(first) + math.Log(sum)
}

// bufferless returns the share of traffic that is lost without a buffer.
func (c chain) bufferless() float64 { return min(1, math.Exp(c.logExcess())/c.mean()) }

// negligible is a share of a sum that a float64 cannot hold.
const negligible = 1e-20

// logBinomial returns log C(n, k) pᵏ qⁿ⁻ᵏ. It takes q = 1 − p apart from p,
// since either may be tiny.
func logBinomial(n, k int, p, q float64) float64 {
	all, _ := math.Lgamma(float64(n + 1))
	chosen, _ := math.Lgamma(float64(k + 1))
	others, _ := math.Lgamma(float64(n - k + 1))
	logP, logQ := logShares(p, q)
	sum := all - chosen - others
	if k > 0 {
		sum += float64(k) * logP
	}
	if k < n {
		sum += float64(n-k) * logQ
	}
	return sum
}

// logShares returns the logarithms of two shares that add up to 1.
func logShares(p, q float64) (logP, logQ float64) {
	if p < q {
		return math.Log(p), math.Log1p(-p)
	}
	return math.Log1p(-q), math.Log(q)
}

func checkBuffer(buffer float64) error {
	if !(buffer >= 0) || math.IsInf(buffer, 1) {
		return fmt.Errorf("the buffer is %v; it must be a number of cells, 0 or more", buffer)
	}
	return nil
}

// splitLoss returns the loss of both priorities, from that of all cells and
// that of the untagged ones.
func splitLoss(all, untagged, taggedShare float64) solvers.Loss {
	if taggedShare == 0 {
		return solvers.Loss{Untagged: all, Tagged: all}
	}
	tagged := (all - (1-taggedShare)*untagged) / taggedShare
	return solvers.Loss{Untagged: untagged, Tagged: min(max(tagged, 0), 1)}
}
