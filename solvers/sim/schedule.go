package sim

import (
	"math"

	"example.com/atmplan/solvers"
)

// fullLoad is the greatest load that is 1 but for rounding.
const fullLoad = 1 + 1e-9

// repeats returns the period after which all the traffic repeats, or 0.
func repeats(m solvers.Multiplexer) float64 {
	if len(m.Periodic) < m.Flows() {
		return 0
	}
	for _, p := range m.Periodic {
		if math.Abs(p.Period/m.Periodic[0].Period-1) > 1e-12 {
			return 0
		}
	}
	return m.Periodic[0].Period
}

// schedule divides a replica's time into episodes. Each gives the periodic
// streams new phases, waits until the queue has forgotten the old ones, and
// then counts. Without periodic streams there is one episode.
type schedule struct {
	settle, episode int  // slots
	restart         bool // each episode starts with an empty queue
	block           int  // slots generated at a time
}

const (
	countedShare = 5 // slots counted for each that settles
	usualBlock   = 1 << 15
)

// settlingTime returns the slots in which a buffer forgets how full it was.
func settlingTime(buffer int, load float64) float64 {
	const (
		drains     = 4    // times that it could drain, or fill
		leastSlack = 0.01 // of load, below which chance moves it faster than drift
	)
	return drains * float64(buffer) / max(math.Abs(1-load), leastSlack)
}

// wholeSlots rounds a time up, to no more than any run can reach.
func wholeSlots(slots float64) int { return int(min(math.Ceil(slots), 1<<50)) }

func newSchedule(m solvers.Multiplexer, buffer int) schedule {
	settle := settlingTime(buffer, m.Load())
	score := max(countedShare*settle, sourceCount(m))
	restart := len(m.Periodic) == m.Flows() && m.Load() <= fullLoad
	if period := repeats(m); period > 0 && restart {
		// One period brings the queue to the state that it then repeats, and a
		// second does the same for the tags in it.
		settle, score = period+1, period
		if m.PushOut {
			settle *= 2
		}
	}
	if len(m.Periodic) == 0 {
		score = math.Inf(1)
	}
	return schedule{
		settle: wholeSlots(settle), episode: wholeSlots(settle) + wholeSlots(score), restart: restart,
		block: int(max(usualBlock/max(1, m.Load()), sourceCount(m))),
	}
}

// lossBursts guesses, for each measure, how many cells one overflow takes: the
// flow's part of the most that one source sends at a time.
func lossBursts(m solvers.Multiplexer, s schedule) []float64 {
	var clump float64
	var peaks []float64
	for _, p := range m.Periodic {
		clump = max(clump, float64(p.Length)*max(1, min(float64(s.episode-s.settle)/p.Period, 4)))
		peaks = append(peaks, p.Load()*float64(p.Length))
	}
	for _, o := range m.OnOff {
		clump = max(clump, float64(max(1, o.Length))*(1+o.Peak*o.MeanOn))
		peaks = append(peaks, o.Load()/activity(o))
	}
	for _, p := range m.Packets {
		clump = max(clump, float64(p.Length))
		peaks = append(peaks, 1)
	}
	bursts := make([]float64, 0, priorities*len(peaks))
	for _, peak := range peaks {
		burst := 1 + clump*min(peak, 1)
		bursts = append(bursts, burst, burst)
	}
	return bursts
}
