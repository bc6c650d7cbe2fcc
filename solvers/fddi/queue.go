package fddi

import (
	"fmt"
	"math"

	"example.com/atmplan/solvers"
	"example.com/atmplan/solvers/internal/bracket"
)

const (
	// minShare is the least loss, or share of late frames, that the model reaches.
	minShare = 1e-30

	// These cover the error of taking a smooth density for a cycle that grows by
	// whole frames, in the loss within one cycle and in the share of late frames.
	gatedMargin = 1.2
	lateMargin  = 2
)

// Queue is one station's buffer for one kind of frame. A frame holds its place
// until it has been sent. A Queue keeps what it has computed, so it is not safe
// for concurrent use.
//
// A buffer overflows when more frames come, since a visit last cleared it, than
// it holds and the visits in between have taken. So the loss is a sum over
// windows of one cycle, two cycles and so on. The lengths of those windows come
// from the exact transform for a ring with no limit on a visit, and are then
// shortened by what the allocations and the TTRT hold back.
type Queue struct {
	token   *rotation
	backlog backlog
}

// Queue returns a station's queue for one kind of frame. The error is
// ErrOverloaded if the ring cannot carry that kind. If it cannot carry the
// other, the queue is that of a ring on which the other takes all it may.
func (r Ring) Queue(kind Kind) (*Queue, error) {
	if err := r.Validate(); err != nil {
		return nil, err
	}
	if kind != Sync && kind != Async {
		return nil, fmt.Errorf("kind of frame is %d; it must be Sync or Async", kind)
	}
	if r.stream(kind).rate == 0 {
		return nil, fmt.Errorf("the ring has no %v traffic", kind)
	}
	if r.overloaded(kind) {
		return nil, r.overload(kind)
	}
	token := newRotation(r, kind)
	if kind == Sync {
		return &Queue{token, allocatedQueue{token}}, nil
	}
	congested := newCongestion(r, token.free)
	token.quota = congested.share
	return &Queue{token, &congestedQueue{token, congested, map[float64][]spell{}}}, nil
}

// Capacity returns the frames a second that each station can send of this kind,
// with the other kind as it is.
func (q *Queue) Capacity() float64 { return q.token.ring.capacity(q.token.kind) }

// MeanQueue returns the mean number of frames that the token finds, with no
// limit on the buffer.
func (q *Queue) MeanQueue() float64 {
	return q.token.own.rate * (q.token.meanCycle + q.backlogWait())
}

// MeanWait returns the mean time from a frame's arrival until its sending
// starts, with no limit on the buffer. It is exact while no limit on a visit
// binds, and an estimate elsewhere.
func (q *Queue) MeanWait() float64 {
	t := q.token
	if t.pinned {
		return (1+t.own.load())*t.meanCycle/2 + q.backlogWait()
	}
	return t.free.meanWait(t.kind) + q.backlogWait()
}

// backlogWait returns the mean time that a frame spends in cycles through which
// it is left behind, by Spitzer's identity and Little's law.
func (q *Queue) backlogWait() float64 {
	return q.token.meanCycle * q.sum(1, 1e-9, func(cycles float64) float64 {
		return q.backlog.excess(demand{cycles: cycles, visits: cycles}) / cycles
	})
}

// Loss returns the share of frames lost with a buffer of the given size. It
// errs high. A loss under 1e-30 is only known to be that small.
func (q *Queue) Loss(buffer int) (float64, error) {
	if err := checkBuffer(buffer); err != nil {
		return 0, err
	}
	room := float64(buffer)
	gated := q.gatedLoss(room)
	backlogged := q.sum(2, max(gated*1e-7, minShare/100), func(cycles float64) float64 {
		return q.backlog.excess(demand{cycles: cycles, visits: cycles - 1, room: room, extra: q.token.own.frame, once: true})
	})
	return min(gatedMargin*gated+backlogged/q.drainChance(room), 1), nil
}

// gatedLoss returns the loss within one cycle of an empty start. The first
// frame frees its place only when it has been sent, which shifts the cycle.
func (q *Queue) gatedLoss(room float64) float64 {
	t := q.token
	shift := t.own.load()
	before := poissonExcess(shift, room)
	var loss float64
	for _, a := range t.window(1) {
		arrivals := t.own.rate * a.time
		loss += a.weight * max(0, poissonExcess(arrivals+shift, room)-before) / arrivals
	}
	return loss * (1 + t.ahead())
}

// drainChance returns the chance that an empty queue would never reach room if
// its backlog could go below zero. It is near 1 unless the station is so close
// to its capacity that chance alone carries it from empty to full.
func (q *Queue) drainChance(room float64) float64 {
	t := q.token
	capacity := q.Capacity()
	if !t.pinned {
		// One backlogged station lengthens the cycle less than all of them do.
		capacity = max(capacity, t.quota/stretch(t.free.latency+t.quota*t.own.frame, t.free.load()-t.own.load()))
	}
	return -math.Expm1(-2 * room * (capacity/t.own.rate - 1))
}

// Buffer returns the smallest buffer that loses at most target.
func (q *Queue) Buffer(target float64) (int, error) {
	if err := checkShare("loss target", target); err != nil {
		return 0, err
	}
	return solvers.SmallestBuffer(q.Loss, target, 1)
}

// Delay returns the time, from a frame's arrival until it has been sent, that
// at most the given share of frames exceed. It does not fall as the buffer grows.
func (q *Queue) Delay(buffer int, share float64) (float64, error) {
	if err := checkBuffer(buffer); err != nil {
		return 0, err
	}
	if err := checkShare("share of late frames", share); err != nil {
		return 0, err
	}
	surplus := func(delay float64) float64 { return math.Log(share / q.late(delay, share)) }
	frame := q.token.own.frame
	low, high := frame, frame+2*q.token.meanCycle
	for surplus(high) < 0 {
		low, high = high, 3*high
	}
	unlimited := bracket.Root(surplus, low, high, 1e-4*high)
	return min(unlimited, q.backlog.drainTime(float64(buffer), share/lateMargin, unlimited)), nil
}

// late returns the share of frames that take longer than delay with no limit on
// the buffer. It may leave out terms far under share.
func (q *Queue) late(delay, share float64) float64 {
	t := q.token
	most := t.quota
	if t.kind == Async {
		most = math.Ceil(t.ring.TTRT / t.own.frame)
	}
	var gated float64
	for _, a := range t.window(1) {
		if a.weight > share*1e-6 {
			gated += a.weight * t.own.lateShare(a.time, delay, 0, most) * (1 + t.ahead())
		}
	}
	return lateMargin * (gated + q.sum(2, share*1e-4, func(cycles float64) float64 { return q.backlog.late(cycles, delay, share) }))
}

// sum adds a term for each window of at least first cycles, until the terms
// have passed their peak and no longer count, or cannot be above floor.
func (q *Queue) sum(first, floor float64, term func(cycles float64) float64) float64 {
	var sum float64
	for cycles, width := range strides() {
		if cycles < first {
			continue
		}
		next := width * term(cycles)
		if sum += next; next < 1e-7*sum {
			break
		}
		if next < floor && width*q.backlog.excess(demand{cycles: cycles, visits: cycles - 1, room: 1}) < floor {
			break
		}
	}
	return sum
}

func checkBuffer(buffer int) error {
	if buffer < 1 || buffer > solvers.MaxBuffer {
		return fmt.Errorf("buffer is %d; it must be from 1 to %d frames", buffer, solvers.MaxBuffer)
	}
	return nil
}

func checkShare(name string, share float64) error {
	if !(share >= minShare && share < 1) {
		return fmt.Errorf("%s is %v; it must be at least %v and below 1", name, share, minShare)
	}
	return nil
}
