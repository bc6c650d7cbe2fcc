// Package window describes the cells that arrive in a window of time.
//
// A queue is over k only if, for some t, the last t slots brought t + k cells.
// The models that use this package sum the chance of that over t. Each chance
// comes from the cumulant generating function Λ(s) = log E exp(sA) of the
// window's count A, at the tilt s that makes t + k the mean.
package window

import "math"

// Moments is Λ and its first two derivatives at one tilt s. The derivatives
// are the mean and the variance of the count under that tilt.
type Moments struct {
	Log, Mean, Variance float64
}

// Add includes count independent sources, each with the moments of one.
func (m *Moments) Add(count float64, one Moments) {
	m.Log += count * one.Log
	m.Mean += count * one.Mean
	m.Variance += count * one.Variance
}

// MaxTilt stands for an infinite tilt, which a count at its greatest value needs.
const MaxTilt = 40

// Saddle returns the tilt at which the mean count is level, and the moments
// there. level must be above the untilted mean, and guess above 0. The last
// call of moments is at the returned tilt.
func Saddle(moments func(s float64) Moments, level, guess float64) (float64, Moments) {
	const (
		tolerance = 1e-9 // on twice the error of the exponent
		maxSteps  = 200
		maxFactor = 4 // the most that one step scales the tilt by
	)
	low, high := 0.0, math.Inf(1)
	s, lastMove := guess, math.Inf(1)
	for step := 0; ; step++ {
		m := moments(s)
		gap := level - m.Mean
		if gap > 0 {
			low = s
		} else {
			high = s
		}
		settled := gap*gap <= tolerance*m.Variance && !math.IsInf(gap, 0)
		if settled || low >= MaxTilt || high-low < 1e-13*s || step == maxSteps {
			return s, m
		}
		next := s + gap/m.Variance
		bracketed := low > 0 && !math.IsInf(high, 1)
		crawling := math.Abs(next-s) > lastMove/2
		switch {
		case bracketed && (crawling || !(next > low && next < high)):
			next = math.Sqrt(low * high)
		case gap > 0 && (crawling || !(next < maxFactor*s)):
			next = maxFactor * s
		case !(gap > 0) && (crawling || !(next > s/maxFactor)):
			next = s / maxFactor
		}
		next = min(next, MaxTilt)
		s, lastMove = next, math.Abs(next-s)
	}
}

// Bernoulli returns the moments of a count that is size with the given chance,
// and otherwise 0.
func Bernoulli(chance, size, s float64) Moments {
	rest := (1 - chance) * math.Exp(-s*size)
	tilted := chance / (chance + rest)
	moments := Moments{Mean: size * tilted, Variance: size * size * tilted * rest / (chance + rest)}
	if s*size < 1 {
		moments.Log = math.Log1p(chance * math.Expm1(s*size))
	} else {
		moments.Log = s*size + math.Log(chance+rest)
	}
	return moments
}

// Width returns what Chernoff's bound is divided by to give the chance of one
// exact count: √(2πv), for the variance v at the saddle. Near the greatest
// count it is exp(v) instead, as for a count that rarely falls short, so that
// a rare extra cell cannot lower the chance.
func Width(variance float64) float64 {
	const rare = 0.83 // about where the two meet
	return min(math.Exp(variance), math.Sqrt(2*math.Pi*max(variance, rare)))
}
