package fddi

import "math"

// backlog is what a limit on the visits does to a queue. Each kind of frame has
// its own limit. Shares are of the frames that arrive.
type backlog interface {
	// excess answers a demand, as a share.
	excess(d demand) float64

	// late returns the share of frames that are sent at the end of a window of
	// at least two cycles, and later than delay. It may leave out terms far
	// under share.
	late(cycles, delay, share float64) float64

	// drainTime returns the time in which so many frames are sent, but for the
	// given share of cases, or anything from most up if it is that long.
	drainTime(frames, share, most float64) float64
}

// demand asks by how much the frames that arrive in a window exceed what its
// visits take and some room.
type demand struct {
	cycles float64
	visits float64
	room   float64
	extra  float64 // time added to the window
	once   bool    // count an overflow once, though many windows see it
}

// weight returns what a window counts for, given its edgeShare.
func (d demand) weight(edge float64) float64 {
	if d.once {
		return edge * edge
	}
	return 1
}

// edgeShare returns the chance that an overflowing window has one of its ends
// where the backlog turns. If a window overflows, one that starts or ends a
// cycle off often does too, unless each cycle is costly: by the unusual arrivals
// that it takes to keep a backlog, or by the cycle's own unusual length.
func edgeShare(arrivalCost, cycleCost float64) float64 {
	steepness := 4*arrivalCost + 2*cycleCost
	return steepness / (1 + steepness)
}

// allocatedQueue is the backlog of synchronous frames, of which every visit
// takes the allocation.
type allocatedQueue struct{ *rotation }

func (q allocatedQueue) edge(a atom, cycles float64) float64 {
	return edgeShare(poissonCost(q.own.rate*a.time/cycles, q.quota), a.cost/cycles)
}

func (q allocatedQueue) excess(d demand) float64 {
	count := d.room + d.visits*q.quota
	var sum float64
	for _, a := range q.window(d.cycles) {
		arrivals := q.own.rate * (a.time + d.extra)
		if a.cost+poissonCost(arrivals, count) < upperDepth {
			sum += a.weight * poissonExcess(arrivals, count) * d.weight(q.edge(a, d.cycles)) / (q.own.rate * a.time / d.cycles)
		}
	}
	return sum
}

func (q allocatedQueue) late(cycles, delay, share float64) float64 {
	var late float64
	for _, a := range q.window(cycles) {
		if a.weight > share*1e-6 {
			late += a.weight * q.own.lateShare(a.time, delay, (cycles-1)*q.quota, q.quota) * cycles * q.edge(a, cycles)
		}
	}
	return late
}

func (q allocatedQueue) drainTime(frames, share, most float64) float64 {
	cycles := math.Ceil(frames / q.quota)
	if cycles*q.meanCycle > most {
		return most
	}
	return quantile(q.window(cycles), share) + min(frames, q.quota)*q.own.frame
}

// lateShare returns the frames that the visit at the end of a window sends
// later than delay, as a share of those that arrive in the window. The visits
// before it have sent earlier frames, and it sends up to most.
func (s stream) lateShare(window, delay, earlier, most float64) float64 {
	var frames, covered float64
	for place, width := range strides() {
		if covered >= most {
			break
		}
		// The frame in this place is late if it came soon enough.
		if arrivals := s.rate * min(window, window+place*s.frame-delay); arrivals > 0 {
			p := poissonTail(arrivals, earlier+place)
			if frames += min(width, most-covered) * p; p < 1e-4*frames || arrivals == s.rate*window && p == 0 {
				break
			}
		}
		covered += width
	}
	return frames / (s.rate * window)
}
