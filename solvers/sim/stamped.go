package sim

// stampedQueue is a FIFO queue that can tell how many of its items are late.
// It keeps their arrival times only where there are limits to hold them against.
type stampedQueue struct {
	length  int
	arrived []float64
}

func (q *stampedQueue) add(now float64, limits []float64) {
	q.length++
	if len(limits) > 0 {
		q.arrived = append(q.arrived, now)
	}
}

// remove takes out the oldest item, which is delivered at the given time, and
// counts it in late, which has an entry for each limit.
func (q *stampedQueue) remove(delivered float64, limits []float64, late []count) {
	q.length--
	if len(limits) == 0 {
		return
	}
	delay := delivered - q.arrived[0]
	q.arrived = q.arrived[1:]
	for i, limit := range limits {
		late[i].offered++
		if delay > limit {
			late[i].lost++
		}
	}
}
