package window

import (
	"math"

	"example.com/atmplan/solvers"
)

// Spacing returns the slots from one cell of a train to the next.
func Spacing(flow solvers.Periodic) float64 {
	speed := flow.Speed
	if speed == 0 {
		speed = 1
	}
	return min(1/speed, flow.Period/float64(flow.Length))
}

// Train is the distribution of the cells that one periodic stream, at a
// uniform phase, sends in a window. It is held as the shortfall from the
// greatest count, which no tilt overflows.
//
// With δ the spacing, u the window and h the silence between trains, both in
// units of δ, E(count − j)⁺ = δ/period × ((L − j)(u − j)⁺ + j(u − h − j)⁺). Its
// second difference, the probability of j, is flat between the two ends.
type Train struct {
	Top float64 // the greatest count

	ends      [4]atom
	endCount  int
	flatFirst float64 // the least shortfall of the flat part
	flatCount float64
	flatMass  float64 // of each of its counts
}

type atom struct{ shortfall, mass float64 }

// NewTrain returns the distribution for one stream of flow, over t slots.
func NewTrain(flow solvers.Periodic, t float64) Train {
	length, spacing := float64(flow.Length), Spacing(flow)
	periods := math.Floor(t / flow.Period)
	u := max(0, t-periods*flow.Period) / spacing
	if whole := math.Round(u); math.Abs(u-whole) < 1e-9 {
		u = whole
	}
	h := max(0, flow.Period/spacing-length)
	unit := spacing / flow.Period

	// atLeast is P(count ≥ j), the first difference taken term by term.
	atLeast := func(j float64) float64 {
		if j <= 0 {
			return 1
		}
		if j > length {
			return 0
		}
		within := (length-j)*clamp(u-j+1) + max(0, u-j+1)
		across := (j-1)*clamp(u-h-j+1) - max(0, u-h-j)
		return clamp(unit * (within + across))
	}
	high := min(length, math.Ceil(u))
	low := min(high, math.Floor(max(0, u-h)))
	train := Train{Top: periods*length + high, flatFirst: 2, flatCount: max(0, high-low-3), flatMass: 2 * unit}
	for j := high; j >= low; j-- {
		if j == high-2 {
			j -= train.flatCount
		}
		train.ends[train.endCount] = atom{high - j, max(0, atLeast(j)-atLeast(j+1))}
		train.endCount++
	}
	return train
}

func clamp(x float64) float64 { return min(1, max(0, x)) }

// Tilt returns the moments of the count at tilt s.
func (t *Train) Tilt(s float64) Moments {
	var mass, first, second float64
	for _, end := range t.ends[:t.endCount] {
		weight := end.mass
		if end.shortfall > 0 {
			weight *= math.Exp(-s * end.shortfall)
		}
		mass += weight
		first += weight * end.shortfall
		second += weight * end.shortfall * end.shortfall
	}
	if t.flatCount > 0 {
		sum, mean, variance := geometric(s, t.flatCount)
		weight := t.flatMass * sum * math.Exp(-s*t.flatFirst)
		mean += t.flatFirst
		mass += weight
		first += weight * mean
		second += weight * (variance + mean*mean)
	}
	mean := first / mass
	return Moments{Log: s*t.Top + math.Log(mass), Mean: t.Top - mean, Variance: max(0, second/mass-mean*mean)}
}

// geometric returns the sum, the mean and the variance of the weights
// exp(−sj) on j = 0 … n − 1.
func geometric(s, n float64) (sum, mean, variance float64) {
	if s*n < 1e-3 {
		variance = (n*n - 1) / 12
		return n * math.Exp(-s*(n-1)/2+s*s*variance/2), (n-1)/2 - s*variance, variance
	}
	one, all := 1/math.Expm1(s), 1/math.Expm1(s*n)
	return math.Expm1(-s*n) / math.Expm1(-s), one - n*all, max(0, one*(1+one)-n*n*all*(1+all))
}

// EndRate returns the cells that one stream of flow sends in the last of t
// slots, on average under tilt s.
func EndRate(flow solvers.Periodic, t, s float64) float64 {
	whole, shorter := NewTrain(flow, t), NewTrain(flow, t-1)
	gain := max(0, whole.Tilt(s).Log-shorter.Tilt(s).Log)
	// If the slot brings j cells or none, this is exact.
	j := min(float64(flow.Length), max(1, 1/Spacing(flow)))
	return max(j*math.Expm1(-gain)/math.Expm1(-s*j), math.SmallestNonzeroFloat64)
}

// Lumpy reports whether a few trains make most of the flows' variation, so that
// their count lies in lumps that a saddle point does not follow.
func Lumpy(flows []solvers.Periodic) bool {
	const many = 12 // trains of one length
	var squares, fourths float64
	for _, flow := range flows {
		if square := float64(flow.Length) * float64(flow.Length); flow.Length > 1 {
			squares += float64(flow.Count) * square
			fourths += float64(flow.Count) * square * square
		}
	}
	return squares*squares < many*fourths
}
