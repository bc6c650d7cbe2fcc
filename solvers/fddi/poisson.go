package fddi

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

// poissonCost returns −log of Chernoff's bound on the chance that a Poisson
// count with the given mean reaches count.
func poissonCost(mean, count float64) float64 {
	if count <= mean {
		return 0
	}
	return count*math.Log(count/mean) - count + mean
}

// poissonTail returns the chance that a Poisson count is at least count ≥ 1.
func poissonTail(mean, count float64) float64 {
	if mean <= 0 {
		return 0
	}
	return mathext.GammaIncReg(count, mean)
}

// poissonExcess returns the mean by which a Poisson count exceeds count ≥ 1.
func poissonExcess(mean, count float64) float64 {
	if mean <= 0 {
		return 0
	}
	logFactorial, _ := math.Lgamma(count)
	last := math.Exp(count*math.Log(mean) - mean - logFactorial) // count × P(count)
	if mean > count/2 {
		return max(0, last+(mean-count)*poissonTail(mean, count))
	}
	// The closed form cancels here, and the series is short.
	var sum float64
	for over, p := 1.0, last/count; over*p > 1e-12*sum; over++ {
		p *= mean / (count + over)
		sum += over * p
	}
	return sum
}

// poissonBacklog returns the mean of what a visit leaves behind, by Spitzer's
// identity. arrivals gives the Poisson mean for so many cycles before the visit,
// and must in the end fall behind what their visits take.
func poissonBacklog(quota float64, arrivals func(cycles float64) float64) float64 {
	var sum float64
	for n, width := range strides() {
		mean := arrivals(n)
		if poissonCost(mean, n*quota) > 12 {
			break
		}
		sum += width * poissonExcess(mean, n*quota) / n
	}
	return sum
}
