package sim

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"example.com/atmplan/solvers"
)

// onOffLaw tilts ON-OFF sources.
//
// A source that is ON for y emissions' worth of the window emits ⌊y + φ⌋ times,
// where its progress φ is uniform. So the tilt has two parts: e^(ηy) on the
// ON time, where η is θ times the cells in an emission, and a ripple in the
// fraction of y that comes from the rounding. The first makes bursts; the
// second makes cells arrive together.
type onOffLaw struct {
	solvers.OnOff
	window float64
}

// maxEmissionTilt bounds η, since drawing slows as the ripple grows.
const maxEmissionTilt = 8

func (l onOffLaw) cells() float64 { return float64(max(1, l.Length)) }

func (l onOffLaw) most() float64 { return float64(l.Count) * l.cells() * math.Ceil(l.Peak*l.window) }

// ripple returns E e^(η⌊y + φ⌋) / e^(ηy), where fraction is that of y.
func ripple(eta, fraction float64) float64 {
	return math.Exp(-eta*fraction) * (1 + fraction*math.Expm1(eta))
}

// growthRates returns the eigenvalues of a source's generator when ON time
// earns a reward, the one with the greater real part first.
func (l onOffLaw) growthRates(reward complex128) (fast, slow complex128) {
	leave, enter := complex(1/l.MeanOn, 0), complex(1/l.MeanOff, 0)
	sum, product := reward-leave-enter, -enter*reward
	spread := cmplx.Sqrt(sum*sum - 4*product)
	if real(sum) > 0 {
		fast = (sum + spread) / 2
		return fast, product / fast
	}
	slow = (sum - spread) / 2
	return product / slow, slow
}

// cumulant takes the sources that never switch exactly. For the others it
// expands the ripple in a Fourier series, whose coefficients are
// (2 sinh(η/2) / z)² at z = η + 2πik, and takes E e^(zy) from the generator.
// Every term is divided by e^scale, to stay in range.
func (l onOffLaw) cumulant(theta float64, rough bool) float64 {
	eta, whole, on := theta*l.cells(), l.Peak*l.window, activity(l.OnOff)
	if whole <= 1 || eta == 0 {
		return float64(l.Count) * math.Log1p(on*whole*math.Expm1(eta))
	}
	growth, _ := l.growthRates(complex(eta*l.Peak, 0))
	window, scale := complex(l.window, 0), growth*complex(l.window, 0)
	alwaysOff := (1 - on) * math.Exp(-l.window/l.MeanOff-real(scale))
	alwaysOn := on * math.Exp(eta*whole-l.window/l.MeanOn-real(scale))
	fraction := whole - math.Floor(whole)
	term := func(k int) complex128 {
		turn := 2 * math.Pi * float64(k)
		z := complex(eta, turn)
		reward := z * complex(l.Peak, 0)
		fast, slow := l.growthRates(reward)
		mean := complex(on, 0) * reward
		all := ((mean-slow)*cmplx.Exp(fast*window-scale) + (fast-mean)*cmplx.Exp(slow*window-scale)) / (fast - slow)
		root := complex(2*math.Sinh(eta/2), 0) / z
		return root * root * (all - complex(alwaysOff, 0) - cmplx.Rect(alwaysOn, turn*fraction))
	}
	sum := alwaysOff + alwaysOn*ripple(eta, fraction) + real(term(0))
	const leastTerms, mostTerms, tolerance = 8, 20_000, 1e-4 // the last in the whole flow's cumulant
	for k := 1; !rough && k <= mostTerms; k++ {
		next := term(k)
		sum += 2 * real(next)
		if k >= leastTerms && cmplx.Abs(next)*float64(k*l.Count) < tolerance*sum {
			break
		}
	}
	return float64(l.Count) * (real(scale) + math.Log(sum))
}

func (l onOffLaw) tilted(theta float64) drawer {
	eta := theta * l.cells()
	reward := eta * l.Peak
	fast, slow := l.growthRates(complex(reward, 0))
	s := tiltedSource{onOffLaw: l, eta: eta, spread: real(fast - slow), crest: 1}
	s.fromOn, s.fromOff = (reward-real(slow))/s.spread, -real(slow)/s.spread
	s.atStart = s.advantage(l.window)
	odds := s.atStart * l.MeanOn / l.MeanOff
	s.startsOn = odds / (1 + odds)
	if eta > 1e-6 { // below that the ripple is under 1e-12
		s.crest = ripple(eta, 1/eta-1/math.Expm1(eta))
	}
	sparse := sparseSources{l.Count, max(1, l.Length), l.Peak * activity(l.OnOff), l.window, math.Exp(eta)}
	return func(t *trace, flow int, rng *rand.Rand, start float64) int {
		if l.Peak*float64(t.slots) <= 1 {
			return sparse.draw(t, flow, rng, start)
		}
		steps := 0
		for range l.Count {
			steps += s.draw(t, flow, rng, start)
		}
		return drawCost * steps
	}
}

// tiltedSource draws one ON-OFF source.
type tiltedSource struct {
	onOffLaw
	eta             float64
	spread          float64 // between the two growth rates
	fromOn, fromOff float64 // weight of the faster one in E e^(ηy), by state
	atStart         float64 // the advantage at the window's start
	startsOn        float64
	crest           float64 // the ripple's greatest value
}

// advantage returns E e^(ηy) over so many slots for a source that is ON, over
// the same for one that is OFF. The tilted source turns ON that much more often
// than a real one, and OFF that much less.
func (s *tiltedSource) advantage(slots float64) float64 {
	fade := math.Exp(-s.spread * slots)
	return (s.fromOn + (1-s.fromOn)*fade) / (s.fromOff + (1-s.fromOff)*fade)
}

// inWindow draws the ON time's tilt, by thinning. It appends the times of the
// switches, and returns the states at both ends and y.
func (s *tiltedSource) inWindow(rng *rand.Rand, start float64, switches []float64) (first, last bool, y float64, _ []float64) {
	first = rng.Float64() < s.startsOn
	on, advantage := first, s.atStart
	for at := 0.0; ; {
		step := stay(rng, &s.OnOff, on)
		if on {
			y += s.Peak * min(step, s.window-at)
		} else {
			step /= advantage // which only falls
		}
		if at += step; at >= s.window {
			return first, on, y, switches
		}
		before := advantage
		advantage = s.advantage(s.window - at)
		accept := advantage / before
		if on {
			accept = 1 / advantage
		}
		if rng.Float64() < accept {
			on = !on
			switches = append(switches, start+at)
		}
	}
}

// draw adds one source to the trace, and returns how many steps that took.
func (s *tiltedSource) draw(t *trace, flow int, rng *rand.Rand, start float64) (steps int) {
	var on, last bool
	var fraction float64
	switches := t.switches
	for { // accept a history in proportion to its ripple
		var y float64
		on, last, y, switches = s.inWindow(rng, start, switches[:0])
		fraction = y - math.Floor(y)
		steps += 1 + len(switches)
		if u := rng.Float64() * s.crest; u <= 1 || u < ripple(s.eta, fraction) {
			break
		}
	}
	e := emitter{progress: rng.Float64(), credit: rng.Float64()}
	if fraction > 0 {
		if extra := fraction * math.Exp(s.eta); rng.Float64()*(extra+1-fraction) < extra {
			e.progress = 1 - fraction + e.progress*fraction
		} else {
			e.progress *= 1 - fraction
		}
	}

	// Outside the window the source is as it really is, and it looks the same backwards.
	end := float64(t.slots)
	for at := start + s.window + stay(rng, &s.OnOff, last); at < end; at += stay(rng, &s.OnOff, last) {
		switches, last = append(switches, at), !last
	}
	for at := start; ; on = !on {
		step := min(stay(rng, &s.OnOff, on), at)
		if on {
			e.progress -= s.Peak * step
		}
		if at -= step; at <= 0 {
			break
		}
		switches = append(switches, at)
	}
	e.progress -= math.Floor(e.progress)
	slices.Sort(switches)

	switches = append(switches, end)
	t.switches = switches
	from := 0.0
	for _, to := range switches {
		if on {
			t.addBurst(flow, &s.OnOff, &e, from, to)
		}
		from, on = to, !on
	}
	return steps + len(switches)
}
