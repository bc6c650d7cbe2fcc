package mixed

import (
	"math"

	"example.com/atmplan/solvers"
	"example.com/atmplan/solvers/internal/window"
)

// onOffSource is ON-OFF sources. In a window of under half the time between
// its cells, a source sends one or none. In a longer one it sends a fluid,
// and half a cell more or less if it was ON at all.
type onOffSource struct {
	count     float64
	size      float64 // cells in one emission
	peak      float64 // cells a slot
	stop      float64 // the rate of turning OFF
	start     float64 // the rate of turning ON
	active    float64 // the share of time ON
	slots     float64
	emissions float64 // in the window, if ON throughout
	logSilent float64 // of the chance of being OFF throughout
}

func newOnOffSource(flow solvers.OnOff) *onOffSource {
	size := float64(max(1, flow.Length))
	return &onOffSource{
		count: float64(flow.Count), size: size, peak: flow.Peak * size,
		stop: 1 / flow.MeanOn, start: 1 / flow.MeanOff, active: flow.MeanOn / (flow.MeanOn + flow.MeanOff),
	}
}

func (o *onOffSource) open(slots float64) float64 {
	o.slots, o.emissions = slots, slots*o.peak/o.size
	o.logSilent = math.Log1p(-o.active) - o.start*slots
	return o.count * o.size * math.Ceil(o.emissions)
}

func (o *onOffSource) moments(s float64) (total window.Moments) {
	if o.emissions < evenChance {
		total.Add(o.count, window.Bernoulli(o.active*o.emissions, o.size, s))
		return total
	}
	one, _ := o.fluid(s)
	total.Add(o.count, o.inCells(one, s))
	return total
}

// roots returns the greater eigenvalue of the source's generator, with z added
// to its ON state, and the gap to the other.
func (o *onOffSource) roots(z float64) (greater, gap float64) {
	trace := z - o.start - o.stop
	gap = math.Sqrt((trace+2*o.start)*(trace+2*o.start) + 4*o.start*o.stop)
	if trace < 0 {
		return 2 * o.start * z / (gap - trace), gap
	}
	return (trace + gap) / 2, gap
}

// fluid returns the moments of one source's fluid, and the tilted chance that
// it is ON at the window's end. With z = s × peak and λ the greater eigenvalue,
//
//	E exp(sA) = exp(λt) (1 + c (exp(−gap × t) − 1)),  c = (λ − pz) / gap.
//
// Names that end in 1 and 2 are derivatives by z.
func (o *onOffSource) fluid(s float64) (moments window.Moments, on float64) {
	z, t := s*o.peak, o.slots
	root, gap := o.roots(z)
	gap1, gap2 := (z+o.start-o.stop)/gap, 4*o.start*o.stop/(gap*gap*gap)
	root1, root2 := (root+o.start)/gap, gap2/2

	c := (root - o.active*z) / gap
	c1 := (root1 - o.active - c*gap1) / gap
	c2 := (root2 - 2*c1*gap1 - c*gap2) / gap

	x := math.Expm1(-gap * t)
	x1, x2 := -t*gap1*(1+x), t*(t*gap1*gap1-gap2)*(1+x)

	f := 1 + c*x
	f1, f2 := (c1*x+c*x1)/f, (c2*x+2*c1*x1+c*x2)/f
	return window.Moments{
		Log:      root*t + math.Log1p(c*x),
		Mean:     o.peak * (root1*t + f1),
		Variance: o.peak * o.peak * max(0, root2*t+f2-f1*f1),
	}, (root - c*gap*(1+x)/f) / z
}

// inCells adds to a source's fluid the rounding to whole emissions.
func (o *onOffSource) inCells(fluid window.Moments, s float64) window.Moments {
	noise := window.Bernoulli(evenChance, o.size, s)
	noise.Log -= s * o.size / 2
	noise.Mean -= o.size / 2

	silent := math.Exp(o.logSilent - fluid.Log) // the tilted chance of it
	quiet := math.Expm1(-noise.Log)
	total := 1 + silent*quiet
	mean := (fluid.Mean + (1-silent)*noise.Mean) / total
	square := (fluid.Variance + fluid.Mean*(fluid.Mean+2*noise.Mean) + (1-silent)*(noise.Variance+noise.Mean*noise.Mean)) / total
	return window.Moments{Log: fluid.Log + noise.Log + math.Log1p(silent*quiet), Mean: mean, Variance: max(0, square-mean*mean)}
}

// on returns the tilted chance that a source is ON at the window's end, and
// the moments of its fluid where the window is long enough to use them.
func (o *onOffSource) on(s float64) (on float64, fluid window.Moments) {
	if o.emissions >= evenChance {
		fluid, on = o.fluid(s)
		return min(1, on), fluid
	}
	gain := 1 + o.emissions*math.Expm1(min(s*o.size, window.MaxTilt))
	return o.active * gain / (1 - o.active + o.active*gain), fluid
}

func (o *onOffSource) edge(s float64) edge {
	x := s * o.size
	on, fluid := o.on(s)
	e := edge{
		rate:    o.count * o.peak * on,
		surge:   o.count * o.peak * max(0, on-o.active),
		swing:   o.count * o.peak * o.peak * on * (1 - on),
		self:    min(1, o.peak/o.size),
		memory:  1 / (o.start + o.stop),
		streams: o.count * on * o.size * o.size,
	}
	e.jitter = jitter(e.rate, o.emissions, x)
	if o.emissions < evenChance {
		e.rate /= x/math.Expm1(x) + o.emissions*x
	} else {
		burst := o.peak * min(o.slots, 1/o.stop)
		e.jump, e.spread, e.lumpiness = burst/(e.memory+1), o.count*fluid.Variance, burstLumpiness(s*burst)
	}
	return e
}
