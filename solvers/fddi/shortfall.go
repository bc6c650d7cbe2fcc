package fddi

import (
	"math"

	"example.com/atmplan/solvers/internal/bracket"
)

// shortfall is the frames that arrive at a station in a window, less those that
// its visits may send and some room.
type shortfall struct {
	arrivals float64 // Poisson mean
	offset   float64 // the mean that the visits may send, and the room

	// The stations share the time unevenly: this much of the mean comes as a
	// Poisson count.
	uneven float64

	// Each synchronous frame on the ring above the mean takes step from the
	// station's share, up to the most that the allocations allow.
	syncMean, syncMost, step float64
}

// cumulant returns the log transform at t and its first two derivatives.
func (s shortfall) cumulant(t float64) (value, slope, curve float64) {
	gain, lack := math.Expm1(t), math.Expm1(-t)
	value = s.arrivals*gain + s.uneven*(lack+t) - t*s.offset
	slope = s.arrivals*(1+gain) - s.uneven*lack - s.offset
	curve = s.arrivals*(1+gain) + s.uneven*(1+lack)
	if s.syncMean > 0 {
		tilt := min(t*s.step, math.Log(s.syncMost/s.syncMean))
		more := s.syncMean * math.Expm1(tilt)
		value += more + (t*s.step-tilt)*s.syncMost - t*s.step*s.syncMean
		slope += s.step * more
		curve += s.step * s.step * (s.syncMean + more)
	}
	return value, slope, curve
}

// excess returns the mean of the shortfall's positive part, by a saddle point.
func (s shortfall) excess() float64 {
	t := math.Exp(bracket.Root(func(logT float64) float64 {
		t := math.Exp(logT)
		_, slope, _ := s.cumulant(t)
		return math.Asinh(slope - 2/math.Expm1(t) - 1)
	}, -30, 4, 1e-5))
	value, _, curve := s.cumulant(t)
	pole := math.Exp(t) / (math.Expm1(t) * math.Expm1(t))
	return math.Exp(value) * pole / math.Sqrt(2*math.Pi*(curve+2*pole))
}
