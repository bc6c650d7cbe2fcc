package onoff

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
)

// maxOverflowSources limits Overflow, whose cost grows as N√N.
const maxOverflowSources = 200_000

// Full is the probability that the buffer is full while so many sources are active.
type Full struct {
	Active      int
	Probability float64
}

// Overflow returns the probability of a full buffer in each state that
// overloads the server, in rising order, for up to 200,000 sources. It leaves
// out the highest states, which hold about 1e-20 of the whole. Each figure is
// good to about 1e-6 of the largest. Where nothing is lost there are none.
func (f *Fluid) Overflow(buffer float64) ([]Full, error) {
	c := f.chain
	if c.sources > maxOverflowSources {
		return nil, fmt.Errorf("loss by state for %d sources is %w, which give it for up to %d", c.sources, ErrTooLarge, maxOverflowSources)
	}
	loss, err := f.Loss(buffer)
	if err != nil || loss == 0 {
		return nil, err
	}
	if f.overflow == nil {
		f.overflow = newOverflow(c, f.ends)
	}
	o := f.overflow
	full := o.share
	if buffer > 0 && !o.alwaysFull {
		full = o.solve(f.scaled(buffer), loss*c.mean())
	}
	states := make([]Full, 0, len(full))
	for n := c.firstOverloaded(); n < o.base+len(full); n++ {
		states = append(states, Full{n, full[n-o.base]})
	}
	return states, nil
}

// overflow sums the modes' eigenvectors at the full end of the buffer, over a
// window of states that starts at the highest underloaded one, the base.
//
// The buffer is never full at the base, so there the rising and the falling
// modes cancel. To keep that out of the sum, each eigenvector v is scaled to 1
// at the base, and only its net flow from each state n to the next is added up:
//
//	flow(n) = down(n+1) v(n+1) − up(n) v(n).
type overflow struct {
	chain
	ends            *reflection
	rising, falling *family // of this chain, whichever way ends is turned
	base            int
	alwaysFull      bool // so overloaded that the chain never comes down to the base

	// By state, from the base.
	share     []float64 // π
	perDown   []float64 // 1/down(n+1)
	fullUpTo  []float64 // a buffer up to this size is all but surely full in the state
	ratios    []float64 // scratch, by state from 0
	fallFlows [][]float64

	risingAtBase  []float64 // by node, what turns a mode's amplitude into its value at the base
	fallingAtBase []float64 // the same, times the weight
	slope         []float64 // by rising mode, its flow from the base
	turn          []int     // by rising mode, the state past which it dies away
	amplitude     []float64 // scratch, by rising mode
}

func newOverflow(c chain, ends *reflection) *overflow {
	o := &overflow{chain: c, ends: ends, rising: ends.rising, falling: ends.falling, base: c.underloaded() - 1}
	if c.drift < 0 {
		o.rising, o.falling = o.falling, o.rising
	}
	// With a full buffer the chain leans toward the capacity, or its own mean if higher.
	lean := max(c.capacity/c.spare*c.off/c.on, 1)
	for n, share := o.base, 1.0; n <= c.sources && share > negligible; n++ {
		o.share = append(o.share, math.Exp(c.logProbability(n)))
		o.perDown = append(o.perDown, 1/c.down(n+1))
		if c.excess(n) > 0 {
			share = min(1, share*lean*c.up(n)/c.down(n+1))
		}
	}
	if o.alwaysFull = c.drift < 0 && o.share[0] < negligible*negligible; !o.alwaysFull {
		o.ratios = make([]float64, c.sources+1)
		o.prepareRising()
		o.prepareFalling()
	}
	return o
}

// descend sets ratios[n] to flow(n−1)/v(n), from top down to low, for the
// solution of v(Q − zD) = 0 that has no flow past top. That is the stable
// direction wherever v dies away upward.
func (c chain) descend(z float64, low, top int, ratios []float64) {
	var ratio float64
	for n := top; n >= low; n-- {
		ratio = ratio*c.up(n)/(c.down(n+1)-ratio) - z*c.excess(n)
		ratios[n] = ratio
	}
}

// logGain returns the logarithm of v/π at low over v/π at N, after descend.
func (c chain) logGain(low int, ratios []float64) float64 {
	sum, product := 0.0, 1.0
	for n := low + 1; n <= c.sources; n++ {
		if product *= 1 - ratios[n]/c.down(n); product > 1e100 {
			sum, product = sum+math.Log(product), 1
		}
	}
	return sum + math.Log(product)
}

// exponentiate turns logarithms into values, scaled so that the largest is 1.
func exponentiate(values []float64) {
	largest := floats.Max(values)
	for i, v := range values {
		values[i] = math.Exp(v - largest)
	}
}

func (o *overflow) prepareRising() {
	f, base := o.rising, o.sources-o.base // the family's chain is the mirror
	o.risingAtBase = make([]float64, len(f.nodes))
	slopes := make([]float64, len(f.nodes))
	for j, rate := range f.nodes {
		f.descend(rate, base, f.sources, o.ratios)
		o.risingAtBase[j] = f.logGain(base, o.ratios) - f.logAcross[j]
		slopes[j] = -o.ratios[base]
	}
	exponentiate(o.risingAtBase)
	o.slope, o.amplitude, o.turn = make([]float64, len(f.rates)), make([]float64, len(f.rates)), make([]int, len(f.rates))
	f.spread(slopes, o.slope)
	for k := range o.turn {
		m := f.mode(k)
		halfWidth := 2 * math.Sqrt(float64(k)*float64(o.sources-k)*m.on*m.off)
		o.turn[k] = max(o.base+1, int(math.Round(o.capacity+m.norm+halfWidth)))
	}
}

// prepareFalling follows the falling modes through the window. They are smooth
// in the rate there, so the nodes can stand for them.
func (o *overflow) prepareFalling() {
	const (
		logSure = -23 // of the chance that a state taken as full is not
		stride  = 8   // states between two such tests
	)
	f := o.falling
	o.fallingAtBase = make([]float64, len(f.nodes))
	o.fallFlows = make([][]float64, len(f.nodes))
	o.fullUpTo = make([]float64, len(o.share))
	for i, rate := range f.nodes {
		f.descend(rate, o.base+1, f.sources, o.ratios)
		o.fallingAtBase[i] = f.logGain(o.base, o.ratios) - f.logAcross[i]
		o.fallFlows[i] = make([]float64, len(o.share)-1)
		o.addDying(o.fallFlows[i], o.base, 1)

		// v/π is the Laplace transform of the fluid gained since the chain left
		// the base, so it gives Chernoff's bound on the chance of little gain.
		transform := 1.0
		for step := 1; step < len(o.share) && rate > 0 && transform > 1e-200; step++ {
			transform /= 1 - o.ratios[o.base+step]/o.down(o.base+step)
			if step%stride == 0 {
				o.fullUpTo[step] = max(o.fullUpTo[step], (logSure-math.Log(transform))/rate)
			}
		}
	}
	exponentiate(o.fallingAtBase)
	weights, atNodes := append([]float64(nil), f.logWeight...), make([]float64, len(f.nodes))
	exponentiate(weights)
	f.gather(weights, atNodes)
	floats.Mul(o.fallingAtBase, atNodes)
}

// addDying adds the flows of the solution that descend left in ratios, from a
// state where it has the given value.
func (o *overflow) addDying(flows []float64, from int, value float64) {
	for n := from; n < o.base+len(flows) && math.Abs(value) > 1e-200; n++ {
		value *= o.up(n) / (o.down(n+1) - o.ratios[n+1])
		flows[n-o.base] += value * o.ratios[n+1]
	}
}

// addRising adds the flows of a rising mode that has the given value at the
// base. The recurrence runs upward as far as the mode's turning point, and
// downward from well beyond the window to meet it.
func (o *overflow) addRising(flows []float64, k int, value float64) {
	rate, flow := o.rising.rates[k], value*o.slope[k]
	steps := min(len(flows), o.turn[k]-o.base)
	for step, perDown := range o.perDown[:steps] {
		flows[step] += flow
		value = (o.up(o.base+step)*value + flow) * perDown
		flow -= rate * o.excess(o.base+step+1) * value
	}
	if steps < len(flows) {
		o.descend(-rate, o.turn[k]+1, min(o.sources, o.base+2*len(o.share)), o.ratios)
		o.addDying(flows, o.turn[k], value)
	}
}

// solve returns P(full, n) by state from the base, for the buffer that ends
// last solved, at which fluid is lost at the given rate.
func (o *overflow) solve(buffer, lossRate float64) []float64 {
	rising, falling := o.ends.arrivals()
	if o.drift < 0 {
		rising, falling = falling, rising
	}
	steps := 1
	for steps < len(o.share)-1 && o.fullUpTo[steps] < buffer {
		steps++
	}
	flows := make([]float64, steps)

	floats.Mul(rising.field, o.risingAtBase)
	o.rising.spread(rising.field, o.amplitude)
	floats.Mul(o.amplitude, o.rising.weight)
	o.amplitude[0] = rising.slow * o.risingAtBase[0]
	total := floats.Sum(o.amplitude)
	for k, amplitude := range o.amplitude {
		if amplitude > 0 && o.rising.rates[k] > 0 {
			o.addRising(flows, k, amplitude/total)
		}
	}
	floats.Mul(falling.field, o.fallingAtBase)
	total = floats.Sum(falling.field)
	for i, amplitude := range falling.field {
		floats.AddScaled(flows, -amplitude/total, o.fallFlows[i][:steps])
	}

	// P(full | n) rises with n, so a negative flow is only rounding.
	full := make([]float64, len(o.share))
	var lost float64
	for step := 1; step < len(full); step++ {
		n, flow := o.base+step, 0.0
		if step <= steps {
			flow = max(0, flows[step-1])
		}
		full[step] = (o.up(n-1)*full[step-1] + flow) * o.perDown[step-1]
		lost += o.excess(n) * full[step]
	}
	for step, share := range o.share {
		full[step] = min(share, full[step]/lost*lossRate)
	}
	return full
}
