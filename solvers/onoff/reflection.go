package onoff

import (
	"fmt"
	"math"
)

// reflection holds the boundary conditions of a queue at a load up to 1; a
// queue above load 1 is the mirror of one below.
//
// Each end of the buffer turns the modes that reach it into modes that leave
// it. The conditions there are of Vandermonde's kind, so the mode of rate b and
// that of rate a from the other end are coupled by
//
//	R(a, b) = √(weight(a) weight(b)) / (a + b),
//
// the same at both ends. The stationary distribution is the mode of rate 0. If
// the share σ of it returns to itself through all reflections, fluid is lost at
// the rate drift × σ/(1 − σ). Every term of σ is positive, so a deep tail keeps
// its digits, and falls as the buffer grows.
//
// Only the slowest mode of each family reflects strongly. The rest are summed
// by iteration, which gains a digit a step, and that pair in closed form.
type reflection struct {
	rising  *family   // modes from the empty end
	falling *family   // modes from the full end; the slowest has rate 0
	kernel  []float64 // 1/(a + b), a row for each rising node

	logSlowPair float64 // log R² of the slowest pair

	// What the other modes carry at the buffer last solved, by node.
	risingEcho, fallingEcho, field []echo
	slowAmplitude                  float64 // of the slowest rising mode
}

// echo is a response to a unit of the stationary mode, and to a unit of the
// slowest rising one.
type echo struct{ stationary, slow float64 }

func newReflection(c chain) *reflection {
	r := &reflection{rising: newFamily(c.mirror()), falling: newFamily(c)}
	r.rising.weighAgainst(r.falling)
	rows, columns := len(r.rising.nodes), len(r.falling.nodes)
	r.kernel = make([]float64, 0, rows*columns)
	for _, a := range r.rising.nodes {
		for _, b := range r.falling.nodes {
			r.kernel = append(r.kernel, 1/(a+b))
		}
	}
	r.risingEcho, r.fallingEcho, r.field = make([]echo, rows), make([]echo, columns), make([]echo, columns)

	// At load 1 this pair reflects fully, and 1 − R² decides the loss. So each
	// term is written to keep its digits as the drift goes to 0.
	relief := c.drift / (c.on * c.spare)
	r.logSlowPair = -float64(c.sources-1)*math.Log1p(c.on*relief*(2+relief)) - math.Log1p(relief)
	for _, b := range r.falling.rates[1:] {
		r.logSlowPair += 2 * math.Log1p(r.rising.rates[0]/b)
	}
	return r
}

// row returns the kernel between a rising node and the first falling nodes.
func (r *reflection) row(node, columns int) []float64 {
	return r.kernel[node*len(r.falling.nodes):][:columns]
}

// logOdds returns log(σ/(1 − σ)) at a buffer.
func (r *reflection) logOdds(buffer float64) (float64, error) {
	slowRate := r.rising.rates[0]
	level, _ := r.rising.strongest(buffer)
	level = max(level, -slowRate*buffer)
	if math.IsInf(level, -1) {
		return level, nil
	}
	// Only products of a rising and a falling weight count, so the falling ones
	// take the scale that could underflow.
	logStationary := level + r.logSlowPair + 2*r.rising.logRates[0]
	direct, cross, loop, err := r.sumEchoes(r.rising.decay(buffer, -level), r.falling.decay(buffer, logStationary))
	if err != nil {
		return 0, err
	}
	slowWeight := r.rising.weight[0]
	coupling := 1/slowRate + cross
	slowReturn, directReturn := slowWeight*loop, r.falling.weight[0]*direct
	r.slowAmplitude = slowWeight * coupling / (1 - slowReturn)
	logReturned := logStationary + math.Log(direct+r.slowAmplitude*coupling)

	logPair := r.logSlowPair - slowRate*buffer + 2*math.Log1p(slowRate*cross)
	escaped := (-math.Expm1(logPair) - slowReturn - directReturn*(1-slowReturn)) / (1 - slowReturn)
	if !(escaped > 0) || math.IsNaN(logReturned) {
		return 0, errNoDigits
	}
	return logReturned - math.Log(escaped), nil
}

var errNoDigits = fmt.Errorf("rounding leaves no digits of the fluid queue's loss, so these sources are %w", ErrTooLarge)

// sumEchoes sums the reflections among the faster modes. It returns what they
// carry from the stationary mode back to itself, from it to the slowest rising
// mode, and from that mode back to itself.
func (r *reflection) sumEchoes(rows, columns int) (direct, cross, loop float64, err error) {
	const (
		tolerance = 1e-11
		maxSteps  = 200
	)
	clear(r.risingEcho)
	clear(r.fallingEcho)
	falling, field, slowRow := r.fallingEcho[:columns], r.field[:columns], r.row(0, columns)
	for range maxSteps {
		falling[0] = echo{stationary: 1}
		for i, k := range slowRow {
			field[i] = echo{slow: k}
		}
		for j := 1; j < rows; j++ {
			row := r.row(j, columns)
			var e echo
			for i, k := range row {
				e.stationary += k * falling[i].stationary
				e.slow += k * falling[i].slow
			}
			e.stationary *= r.rising.nodeWeight[j]
			e.slow *= r.rising.nodeWeight[j]
			r.risingEcho[j] = e
			for i, k := range row {
				field[i].stationary += k * e.stationary
				field[i].slow += k * e.slow
			}
		}
		var next echo
		for i := 1; i < columns; i++ {
			weight := r.falling.nodeWeight[i]
			falling[i] = echo{weight * field[i].stationary, weight * field[i].slow}
			next.stationary += slowRow[i] * falling[i].stationary
			next.slow += slowRow[i] * falling[i].slow
		}
		settled := math.Abs(field[0].stationary-direct) <= tolerance*direct &&
			math.Abs(next.stationary-cross) <= tolerance*cross && math.Abs(next.slow-loop) <= tolerance*loop
		direct, cross, loop = field[0].stationary, next.stationary, next.slow
		if settled {
			return direct, cross, loop, nil
		}
	}
	return 0, 0, 0, errNoDigits
}

// arrival is what reaches one family's end of the buffer last solved.
type arrival struct {
	field []float64 // by node; a mode's amplitude is its weight times this
	slow  float64   // the amplitude of the family's slowest mode
}

// arrivals returns what feeds the rising family, and what feeds the falling one.
func (r *reflection) arrivals() (rising, falling arrival) {
	rising = arrival{make([]float64, len(r.rising.nodes)), r.slowAmplitude}
	falling = arrival{make([]float64, len(r.falling.nodes)), 1}
	r.risingEcho[0] = echo{slow: 1}
	for j, e := range r.risingEcho {
		amplitude := e.stationary + r.slowAmplitude*e.slow
		for i, k := range r.row(j, len(r.falling.nodes)) {
			rising.field[j] += k * (r.fallingEcho[i].stationary + r.slowAmplitude*r.fallingEcho[i].slow)
			falling.field[i] += k * amplitude
		}
	}
	return rising, falling
}
