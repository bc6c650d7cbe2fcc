package batch

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"example.com/atmplan/solvers/internal/bracket"
)

// levels is the time that the queue spends at each number of cells, over the
// time that it spends empty. Below the buffer those ratios do not depend on the
// buffer, so one sequence serves all.
//
// The queue crosses each level as often upward as downward: departures that
// leave n cells match batches that carry it from n or fewer to more. That gives
// each level from those below it with no subtraction.
type levels struct {
	service Service
	rate    float64
	flows   []flow
	longest int

	time  []float64
	total []float64 // of time, up to and including each level

	// With fixed service, a service is followed from batch to batch. reached holds,
	// for the last few levels, how often one is there after 0, 1, 2, … batches.
	reached      []float64
	stay, remain []float64 // after m batches: the time until the next or the end, and after the next
	lingering    []float64 // by level, the time that services there have left after their next batch

	decay   float64 // θ, where the time at level n tends to a multiple of exp(−θn)
	expect  float64 // the next level's time, if it is geometric
	run     int     // levels in a row that have been so
	memory  int     // how many levels back still bear on the next
	settled bool
}

type flow struct {
	share  float64 // of all batches
	length int
	recent window // of time, at the levels from which a batch passes the newest
}

func newLevels(q *Queue) *levels {
	l := &levels{service: q.service, rate: q.rate}
	for _, f := range q.flows {
		width := f.Length
		if q.service == Fixed {
			width--
		}
		l.flows = append(l.flows, flow{f.Rate / q.rate, f.Length, window{older: make([]float64, width)}})
		l.longest = max(l.longest, f.Length)
	}
	l.decay = l.decayRate()
	l.memory = l.longest + 1
	if q.service == Fixed {
		// In the tail, services hold this many batches on average.
		batches := q.rate + max(l.decay, 0)
		l.memory = int((2 + batches) * float64(l.longest))
		l.stay, l.remain = poissonTails(q.rate, batches)
		l.reached = make([]float64, (l.longest+1)*len(l.stay))
		l.lingering = []float64{0}
	}
	l.record(1)
	return l
}

// decayRate solves Σλ(exp(θr) − 1) = θ for fixed service, or 1 − exp(−θ) for
// exponential, apart from the root 0. It is negative above load 1.
func (l *levels) decayRate() float64 {
	logGrowth := func(theta float64) float64 {
		if theta == 0 {
			theta = 1e-100
		}
		var arrived float64
		for _, f := range l.flows {
			arrived += l.rate * f.share * math.Expm1(theta*float64(f.length))
		}
		if l.service == Fixed {
			return math.Log(arrived / theta)
		}
		return math.Log(-arrived / math.Expm1(-theta))
	}
	theta := bracket.Root(logGrowth, -2*swamped, 700/float64(l.longest), 1e-6/float64(l.longest))
	margin := 2e-6 / float64(l.longest)
	return bracket.Root(logGrowth, theta-margin, theta+margin, 1e-15*(math.Abs(theta)+0.1/float64(l.longest)))
}

// poissonTails returns P(M > m), and the sum of those beyond m, for a Poisson M
// of the given mean. It goes as far in m as matters at the tilted mean.
func poissonTails(mean, tilted float64) (above, beyond []float64) {
	terms := 1
	for share := 1.0; share > 1e-25; terms++ {
		share = min(1, share*tilted/float64(terms+1))
	}
	above, beyond = make([]float64, terms), make([]float64, terms)
	exactly := math.Exp(-mean)
	for m := range above {
		exactly *= mean / float64(m+1)
		above[m] = exactly
	}
	for m := terms - 2; m >= 0; m-- {
		above[m] += above[m+1]
		beyond[m] = beyond[m+1] + above[m+1]
	}
	return above, beyond
}

// extend solves the next level.
func (l *levels) extend() {
	var passing float64
	for i := range l.flows {
		passing += l.flows[i].share * l.flows[i].recent.sum()
	}
	if l.service == Exponential {
		l.record(l.rate * passing)
		return
	}
	n := len(l.time)
	here := l.reachedAt(n)
	clear(here)
	for i := range l.flows {
		f := &l.flows[i]
		if f.length == n {
			here[0] += f.share // a batch that finds the queue empty starts a service here
		} else if f.length < n {
			floats.AddScaled(here[1:], f.share, l.reachedAt(n - f.length)[:len(here)-1])
		}
	}
	// Departures that leave n cells start services at n, whose own batches pass n.
	here[0] += (floats.Dot(l.stay, here) + passing) * math.Exp(l.rate)
	l.lingering = append(l.lingering, floats.Dot(l.remain, here))
	l.record(floats.Dot(l.stay, here))
}

func (l *levels) reachedAt(level int) []float64 {
	return l.reached[level%(l.longest+1)*len(l.stay):][:len(l.stay)]
}

// record adds a level, and decides whether the rest are geometric. Each level is
// a positive sum of recent ones, so once those are geometric all later ones are.
func (l *levels) record(time float64) {
	const (
		tolerance = 1e-10
		vast      = 1e100  // above load 1, the start is then forgotten
		tiny      = 1e-280 // below load 1, nothing is then left
	)
	total := time
	if n := len(l.total); n > 0 {
		total += l.total[n-1]
	}
	l.time, l.total = append(l.time, time), append(l.total, total)
	for i := range l.flows {
		l.flows[i].recent.slide(l.time)
	}
	if l.run++; math.Abs(time-l.expect) > tolerance*time {
		l.run, l.expect = 0, time
	}
	l.expect *= l.fall(1)
	l.settled = time > vast || (len(l.time) > l.longest+1 && (l.run > l.memory || time < tiny))
}

// fall returns the ratio of two levels that are so far apart in the geometric tail.
func (l *levels) fall(distance int) float64 { return math.Exp(-l.decay * float64(distance)) }

// full returns the time that a buffer spends full.
func (l *levels) full(buffer int) float64 {
	var time float64
	for _, f := range l.flows {
		from := max(0, buffer-f.length)
		if l.service == Exponential {
			time += l.rate * f.share * floats.Sum(l.time[from:buffer])
			continue
		}
		time += f.share * floats.Sum(l.lingering[from:buffer])
		if from == 0 {
			time += f.share * l.rate
		}
	}
	return time
}

// perTotal returns what turns a time near the top of the solved buffer into a
// share of all time, at the same depth below the top of a buffer as large or larger.
func (l *levels) perTotal(solved, buffer int, full float64) float64 {
	more := buffer - solved
	below, last := l.total[solved-1], l.time[solved-1]
	if l.decay < 0 {
		return 1 / (below*l.fall(-more) + last*geometricSum(-l.decay, more) + full)
	}
	return l.fall(more) / (below + last*l.fall(1)*geometricSum(l.decay, more) + full*l.fall(more))
}

// geometricSum returns Σ exp(−decay × i) for i from 0 to terms − 1.
func geometricSum(decay float64, terms int) float64 {
	if decay == 0 {
		return float64(terms)
	}
	return math.Expm1(-decay*float64(terms)) / math.Expm1(-decay)
}

// unlimitedTail returns P(more than n cells) for each level of a settled queue
// below load 1 with no limit on the buffer.
func (l *levels) unlimitedTail() []float64 {
	last := len(l.time) - 1
	beyond := l.time[last] / math.Expm1(max(l.decay, 1e-100))
	total := l.total[last] + beyond
	above := make([]float64, last+1)
	for n := last; n >= 0; n-- {
		above[n] = beyond / total
		beyond += l.time[n]
	}
	return above
}

// window is the sum of the last few values of a growing list. It never takes
// an old value away, which would drown the much smaller new ones: it sums each
// finished block of values from its end instead.
type window struct {
	older []float64 // the last finished block, summed from each place to its end
	newer float64   // the sum of the values since
	count int       // and their number
}

func (w *window) sum() float64 {
	if len(w.older) == 0 {
		return 0
	}
	return w.older[w.count] + w.newer
}

// slide takes in the newest of the values.
func (w *window) slide(values []float64) {
	w.newer += values[len(values)-1]
	if w.count++; w.count < len(w.older) {
		return
	}
	block := values[len(values)-len(w.older):]
	var sum float64
	for i := len(block) - 1; i >= 0; i-- {
		sum += block[i]
		w.older[i] = sum
	}
	w.newer, w.count = 0, 0
}
