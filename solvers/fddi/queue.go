package fddi

import (
	"fmt"
	"math"

	"example.com/atmplan/solvers"
	"example.com/atmplan/solvers/internal/bracket"
)

// minShare is the least loss, or share of late frames, that the model reaches.
const minShare = 1e-30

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
	ring Ring
	kind Kind
	own  stream

	free   polling // the ring without its limits
	pinned bool    // asynchronous overload keeps every cycle at its longest
	cycle  float64 // mean
	quota  float64 // frames that a visit takes from a backlog

	windows map[float64][]atom // by cycles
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
	q := &Queue{
		ring: r, kind: kind, own: r.stream(kind),
		free:    polling{stations: float64(r.Stations), latency: r.Latency(), streams: [2]stream{r.stream(Sync), r.stream(Async)}},
		pinned:  r.overloaded(Async),
		quota:   float64(r.Allocation),
		windows: map[float64][]atom{},
	}
	if r.overloaded(Sync) {
		q.free.latency, q.free.streams[Sync] = r.Latency()+r.allocated(), stream{}
	}
	if q.cycle = q.free.meanCycle(); q.pinned {
		q.cycle = r.longestCycle()
	}
	if kind == Async {
		q.quota = q.congestion().share
	}
	return q, nil
}

// Capacity returns the frames a second that each station can send of this kind,
// with the other kind as it is.
func (q *Queue) Capacity() float64 { return q.ring.capacity(q.kind) }

// MeanQueue returns the mean number of frames that the token finds, with no
// limit on the buffer.
func (q *Queue) MeanQueue() float64 { return q.own.rate*q.cycle + q.leftBehind() }

// MeanWait returns the mean time from a frame's arrival until its sending
// starts, with no limit on the buffer. It is exact while no limit on a visit
// binds. What the limits leave behind adds to it by Little's law.
func (q *Queue) MeanWait() float64 {
	wait := (1 + q.own.load()) * q.cycle / 2
	if !q.pinned {
		wait = q.free.meanWait(q.kind)
	}
	return wait + q.leftBehind()/q.own.rate
}

// leftBehind returns the mean number of frames that a visit finds and does not
// send, by Spitzer's identity.
func (q *Queue) leftBehind() float64 {
	arrivals := q.own.rate * q.cycle
	return arrivals * q.sum(1, 1e-9, func(cycles float64) float64 {
		return q.excess(demand{cycles: cycles, visits: cycles}) / cycles
	})
}

// Loss returns the share of frames lost with a buffer of the given size.
func (q *Queue) Loss(buffer int) (float64, error) {
	if err := checkBuffer(buffer); err != nil {
		return 0, err
	}
	room := float64(buffer)
	loss := q.gatedLoss(room) + q.shallow(room)*q.sum(2, minShare/100, func(cycles float64) float64 {
		return q.excess(demand{cycles: cycles, visits: cycles - 1, room: room, extra: q.own.frame, once: true})
	})
	return min(loss, 1), nil
}

// gatedLoss returns the loss within one cycle of an empty start. The first
// frame frees its place only when it has been sent, which shifts the cycle.
func (q *Queue) gatedLoss(room float64) float64 {
	shift := q.own.rate * q.own.frame
	before := poissonExcess(shift, room)
	var loss float64
	for _, a := range q.window(1) {
		arrivals := q.own.rate * a.time
		loss += a.weight * max(0, poissonExcess(arrivals+shift, room)-before) / arrivals
	}
	return loss * (1 + q.ahead())
}

// ahead is the share of a cycle for which the station's other kind goes first.
func (q *Queue) ahead() float64 {
	if q.kind == Sync {
		return 0
	}
	return q.free.streams[Sync].load()
}

// shallow returns the factor by which a buffer loses more because its backlog
// so barely drains that it goes from empty to full by chance alone.
func (q *Queue) shallow(room float64) float64 {
	return 1 / -math.Expm1(-2*room*(q.Capacity()/q.own.rate-1+max(0, q.quota/(q.own.rate*q.cycle)-q.Capacity()/q.own.rate)))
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
	low, high := q.own.frame, q.own.frame+2*q.cycle
	for surplus(high) < 0 {
		low, high = high, 3*high
	}
	return min(bracket.Root(surplus, low, high, 1e-4*high), q.drainTime(float64(buffer), share)), nil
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
		if next < floor && width*q.excess(demand{cycles: cycles, visits: cycles - 1, room: 1}) < floor {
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
