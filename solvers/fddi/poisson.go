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

// poissonBacklog returns the mean of what a visit leaves behind so many cycles
// after an empty start, with Poisson arrivals in each (Spitzer's identity).
func poissonBacklog(arrivals, quota, cycles float64) float64 {
	var sum, covered float64
	for n, width := range strides() {
		if covered >= cycles || poissonCost(n*arrivals, n*quota) > 20 {
			break
		}
		sum += min(width, cycles-covered) * poissonExcess(n*arrivals, n*quota) / n
		covered += width
	}
	return sum
}
