package sim

// stretch is a range of a trace's slots for a queue to work through.
type stretch struct {
	from, to int
	scored   int  // drops before this slot are not recorded
	record   drop // the queue's number, and in cells the sign of its drops
}

// tailDrop runs a FIFO queue that holds length cells through a stretch. It
// returns the final and the greatest length, and appends what it drops.
func tailDrop(t *trace, s stretch, buffer, length int, drops []drop) (final, peak int, _ []drop) {
	for slot := s.from; slot < s.to; {
		var slots, highest int
		slots, length, highest = untilOverflow(t.all[slot:s.to], buffer, length)
		slot, peak = slot+slots, max(peak, min(highest, buffer))
		if length > buffer && slot > s.scored {
			drops = append(drops, drop{int32(slot - 1), s.record.cells * int32(length-buffer), s.record.queue, untagged})
		}
		length = min(length, buffer)
	}
	return length, peak, drops
}

// untilOverflow runs a queue to the end of the arrivals, or of the first slot
// that overfills it. Nearly all of a simulation's slots go through this loop,
// which stays in registers only if it is not inlined.
//
//go:noinline
func untilOverflow(arrivals []int32, buffer, length int) (slots, final, peak int) {
	for i, cells := range arrivals {
		length = max(length, 1) + (int(cells) - 1)
		peak = max(peak, length)
		if length > buffer {
			return i + 1, length, peak
		}
	}
	return len(arrivals), length, peak
}

// pushOutQueue is a FIFO queue in which an untagged cell that finds no room
// takes the place of the newest tagged one.
type pushOutQueue struct {
	buffer, length   int
	admitted, served int64        // untagged cells
	waiting          []taggedCell // from head on, oldest first
	head             int
}

type taggedCell struct {
	behind int64 // untagged cells admitted before it
	slot   int32
}

func (q *pushOutQueue) empty() { *q = pushOutQueue{buffer: q.buffer, waiting: q.waiting[:0]} }

// nextTrace tells the queue that the cells in it belong to an earlier trace.
func (q *pushOutQueue) nextTrace() {
	q.waiting = q.waiting[:copy(q.waiting, q.waiting[q.head:])]
	q.head = 0
	for i := range q.waiting {
		q.waiting[i].slot = -1
	}
}

// run works through a stretch and appends what it drops. The cells of one slot
// arrive in an order that is random, but the same for the same salt.
func (q *pushOutQueue) run(t *trace, s stretch, salt uint64, drops []drop) []drop {
	for slot := s.from; slot < s.to; slot++ {
		q.serve()
		order := salt + uint64(slot)*0x9e3779b97f4a7c15
		for left, marked := t.all[slot], t.marked[slot]; left > 0; left-- {
			isTagged := marked == left
			if marked > 0 && marked < left {
				order = (order ^ order>>29) * 0xbf58476d1ce4e5b9
				isTagged = int32(order>>32*uint64(left)>>32) < marked
			}
			if isTagged {
				marked--
			}
			if victim, lost := q.admit(int32(slot), isTagged); lost && slot >= s.scored {
				victim.cells, victim.queue = s.record.cells, s.record.queue
				drops = append(drops, victim)
			}
		}
	}
	return drops
}

func (q *pushOutQueue) serve() {
	if q.length == 0 {
		q.waiting, q.head = q.waiting[:0], 0
		return
	}
	q.length--
	if q.head < len(q.waiting) && q.waiting[q.head].behind <= q.served {
		q.head++
	} else {
		q.served++
	}
}

// admit offers the queue one cell, and reports which cell is lost, if any.
func (q *pushOutQueue) admit(slot int32, isTagged bool) (victim drop, lost bool) {
	switch {
	case q.length < q.buffer:
		q.length++
		if isTagged {
			q.waiting = append(q.waiting, taggedCell{q.admitted, slot})
		} else {
			q.admitted++
		}
		return drop{}, false
	case isTagged:
		return drop{slot: slot, priority: tagged}, true
	case q.head < len(q.waiting):
		newest := q.waiting[len(q.waiting)-1]
		q.waiting = q.waiting[:len(q.waiting)-1]
		q.admitted++
		return drop{slot: newest.slot, priority: tagged}, true
	default:
		return drop{slot: slot, priority: untagged}, true
	}
}
