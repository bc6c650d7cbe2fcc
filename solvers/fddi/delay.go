package fddi

import "math"

func (q *Queue) late(delay, share float64) float64 {
	late := q.lateIn(1, delay, share)
	return late + q.sum(2, share*1e-4, func(cycles float64) float64 {
		return q.lateIn(cycles, delay, share)
	})
}

func (q *Queue) lateIn(cycles, delay, share float64) float64 {
	if q.kind == Async && cycles > 1 {
		return q.excess(demand{cycles: cycles, visits: cycles - 1, extra: q.quota*q.own.frame + q.ring.TTRT - q.congestion().cycle - delay, once: true}) * 2
	}
	most := q.quota
	if q.kind == Async {
		most = math.Ceil(q.ring.TTRT / q.own.frame)
	}
	earlier := (cycles - 1) * q.quota
	var late float64
	for _, a := range q.window(cycles) {
		if a.weight < share*1e-6 {
			continue
		}
		perCycle := q.own.rate * a.time / cycles
		var frames, covered float64
		for place, width := range strides() {
			if covered >= most {
				break
			}
			arrivals := q.own.rate * min(a.time, a.time+place*q.own.frame-delay)
			if arrivals > 0 {
				p := poissonTail(arrivals, earlier+place)
				frames += min(width, most-covered) * p
				if p < 1e-4*frames || p == 0 {
					break
				}
			}
			covered += width
		}
		if cycles > 1 {
			frames *= math.Sqrt(distinct(4*poissonCost(perCycle, q.quota) + tune["phiI"]*a.cost/cycles))
		}
		late += a.weight * frames / perCycle
	}
	return late * (1 + q.ahead())
}

func (q *Queue) drainTime(room, share float64) float64 {
	if q.kind == Async {
		return math.Inf(1)
	}
	atoms := q.window(math.Ceil(room / q.quota))
	i := len(atoms) - 1
	for beyond := atoms[i].weight; i > 0 && beyond <= share; beyond += atoms[i].weight {
		i--
	}
	return atoms[i].time + min(room, q.quota)*q.own.frame
}
