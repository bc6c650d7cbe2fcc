package periodic

import (
	"math"

	"example.com/atmplan/solvers"
)

const (
	// maxTrainWork bounds trains × (cells a period)², the steps of the exact sum.
	maxTrainWork = 1e8
	// maxStreams bounds the terms of the exact sum for single cells.
	maxStreams = 2e5
)

// exactTail returns Q for back-to-back trains of one period, or nil where the
// sum would take too long.
func exactTail(flows []solvers.Periodic) func(int) float64 {
	var singles, trains, cells float64
	for _, flow := range flows {
		if flow.Length == 1 {
			singles += float64(flow.Count)
		} else {
			trains += float64(flow.Count)
		}
		cells += float64(flow.Count) * float64(flow.Length)
	}
	period := max(flows[0].Period, cells)
	switch {
	case trains == 0 && singles <= maxStreams:
		return func(k int) float64 { return streamTail(int(singles), period, k) }
	case trains == 0 || (trains+1)*cells*cells > maxTrainWork:
		return nil
	}
	tails := trainTails(flows, int(singles), int(cells), period)
	return func(k int) float64 {
		if k >= len(tails) {
			return 0
		}
		return tails[k]
	}
}

// streamTail is Q(k) of N·D/D/1, for M streams of period R:
//
//	Σ C(M, m+k) (m/R)^(m+k) (1 − m/R)^(M−m−k) (1 − (M−m−k)/(R−m))
//
// over m = 1 … M − k, where m is the time since the queue was last empty.
func streamTail(streams int, period float64, k int) float64 {
	var tail float64
	logChoose := logChoose(streams, min(k, streams))
	for m := 1; m <= streams-k; m++ {
		inside, outside, share := float64(m+k), float64(streams-m-k), float64(m)/period
		logChoose += math.Log((outside + 1) / inside)
		if outside == 0 {
			return tail + math.Pow(share, inside)
		}
		chance := math.Exp(logChoose + inside*math.Log(share) + outside*math.Log1p(-share))
		tail += chance * (period - float64(streams-k)) / (period - float64(m))
	}
	return tail
}

func logChoose(n, k int) float64 {
	all, _ := math.Lgamma(float64(n + 1))
	chosen, _ := math.Lgamma(float64(k + 1))
	left, _ := math.Lgamma(float64(n - k + 1))
	return all - chosen - left
}

// trainTails is Q(k) of N*DPT/D/1 for every k at which it is above 0:
//
//	Q(k) = Σ_m [z^(m+k)] (Π Gᵢ − Σᵢ (Lᵢ/R) Π_(j≠i) Gⱼ)
//	Gᵢ(z) = (R − m + z + … + z^min(m,Lᵢ) + (m − Lᵢ)⁺ z^Lᵢ) / R
//
// Gᵢ generates the cells that train i sends in the last m slots, if it starts
// in them. The paper's form of this sum alternates in sign, and cancels.
func trainTails(flows []solvers.Periodic, singles, cells int, period float64) []float64 {
	tails := make([]float64, cells)
	all, butOne, spare := make([]float64, cells+1), make([]float64, cells+1), make([]float64, cells+1)
	choose := make([]float64, singles+1)
	for n := range choose {
		choose[n] = logChoose(singles, n)
	}
	for m := 1; m < cells; m++ {
		all, butOne = all[:singles+1], butOne[:singles+1]
		logIn, logOut := math.Log(float64(m)/period), math.Log1p(-float64(m)/period)
		for n := range all {
			all[n] = math.Exp(choose[n] + float64(n)*logIn + float64(singles-n)*logOut)
			butOne[n] = all[n] * float64(singles-n) / (period - float64(m))
		}
		for _, flow := range flows {
			if flow.Length == 1 {
				continue
			}
			for range flow.Count {
				butOne, spare = timesTrain(spare, butOne, flow.Length, m, period), butOne
				for n, chance := range all {
					butOne[n] += chance * float64(flow.Length) / period
				}
				all, spare = timesTrain(spare, all, flow.Length, m, period), all
			}
		}
		for n := m + 1; n < len(all); n++ {
			tails[n-m] += max(0, all[n]-butOne[n])
		}
	}
	return tails
}

// timesTrain writes the product of a polynomial and one train's G into product.
// The running sum goes from the high powers down, so that the small
// coefficients of the tail are never the difference of large ones.
func timesTrain(product, poly []float64, length, m int, period float64) []float64 {
	reach := min(m, length)
	none, whole := period-float64(m), float64(m-reach)
	product = product[:len(poly)+reach]
	var recent float64 // poly[n−reach] + … + poly[n−1]
	for n := len(product) - 1; n >= 0; n-- {
		var sum float64
		if n < len(poly) {
			recent -= poly[n]
			sum = none * poly[n]
		}
		if n >= reach {
			recent += poly[n-reach]
			sum += whole * poly[n-reach]
		}
		product[n] = (sum + max(0, recent)) / period
	}
	return product
}
