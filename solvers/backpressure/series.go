package backpressure

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// poisson returns the Poisson probabilities for a mean of at most 1, as far as
// they are at least cutoff.
func poisson(mean, cutoff float64) []float64 {
	var terms []float64
	for p := math.Exp(-mean); p >= cutoff; p *= mean / float64(len(terms)) {
		terms = append(terms, p)
	}
	return terms
}

// convolve returns, in dst's memory, the distribution of the sum of two counts.
// b must have one peak. Past it, far products under cutoff are left out.
func convolve(dst, a, b []float64, cutoff float64) []float64 {
	dst = extend(dst[:0], len(a)+len(b))
	falling := false
	for k, p := range b {
		if falling = falling || k > 0 && p < b[k-1]; falling {
			a = trim(a, cutoff/p)
		}
		floats.AddScaled(dst[k:k+len(a)], p, a)
	}
	return trim(dst, cutoff)
}

// tails returns the sum of the terms from each index on.
func tails(terms []float64) []float64 {
	sums := make([]float64, len(terms))
	var sum float64
	for i := len(terms) - 1; i >= 0; i-- {
		sum += terms[i]
		sums[i] = sum
	}
	return sums
}

// trim drops the terms under cutoff from the end.
func trim(terms []float64, cutoff float64) []float64 {
	for len(terms) > 0 && terms[len(terms)-1] < cutoff {
		terms = terms[:len(terms)-1]
	}
	return terms
}

// extend appends zeros to s until its length is at least n.
func extend[T float64 | []float64](s []T, n int) []T {
	return append(s, make([]T, max(0, n-len(s)))...)
}

// term returns terms[i], or 0 past the end.
func term(terms []float64, i int) float64 {
	if i < len(terms) {
		return terms[i]
	}
	return 0
}

// geometricSums returns Σ rⁱ and Σ i rⁱ for i from 0 to n − 1. It doubles its
// way to n, because the closed forms cancel when r is near 1.
func geometricSums(r float64, n int) (sum, moment float64) {
	if n == 0 {
		return 0, 0
	}
	half := n / 2
	sum, moment = geometricSums(r, half)
	power := math.Pow(r, float64(half))
	sum, moment = sum*(1+power), moment+power*(moment+float64(half)*sum)
	if n%2 == 1 {
		sum += power * power
		moment += float64(n-1) * power * power
	}
	return sum, moment
}
