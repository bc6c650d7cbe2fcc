package fddi

import (
	"fmt"
	"math"
	"strings"

	"example.com/atmplan/solvers"
)

// MeanCycle returns the mean time between the token's visits to a station,
// which is latency / (1 − load) whatever the limits on a visit. The error is
// solvers.ErrOverloaded where either kind of frame cannot be carried.
func (r Ring) MeanCycle() (float64, error) {
	if err := r.Validate(); err != nil {
		return 0, err
	}
	for _, kind := range []Kind{Sync, Async} {
		if r.overloaded(kind) {
			return 0, r.overload(kind)
		}
	}
	return stretch(r.Latency(), r.Load()), nil
}

// stretch returns the cycle in which a fixed time is what a load leaves over.
func stretch(fixed, load float64) float64 {
	if load >= 1 {
		return math.Inf(1)
	}
	return fixed / (1 - load)
}

// saturatedCycle returns the mean cycle when every station always has
// asynchronous frames. A cycle and the visit that follows it then last budget
// together, so N + 1 visits share what the rest of the cycle leaves. That rest
// is a fixed time and a load.
func (r Ring) saturatedCycle(budget, fixed, load float64) float64 {
	n := float64(r.Stations)
	return (n*budget + fixed) / (n + 1 - min(load, 1))
}

// longestCycle bounds the mean cycle from above, for any asynchronous traffic.
// A station's last frame may overrun its time, but the timer carries lateness
// forward.
func (r Ring) longestCycle() float64 {
	fixed := r.Latency() + r.allocated()
	if r.Async.Rate == 0 {
		return fixed
	}
	return min(r.TTRT, r.saturatedCycle(r.TTRT+r.stream(Async).frame, fixed, 0))
}

// congestedCycle bounds the mean cycle from below when asynchronous frames are
// always waiting, by leaving out the overruns.
func (r Ring) congestedCycle() float64 {
	full := r.saturatedCycle(r.TTRT, r.Latency()+r.allocated(), 0)
	if r.overloaded(Sync) {
		return full
	}
	return min(r.saturatedCycle(r.TTRT, r.Latency(), r.load(Sync)), full)
}

// Capacity returns the frames a second that each station is sure to be served
// at, if all offer more of that kind and the other kind stays as it is. The ring
// may be overloaded.
func (r Ring) Capacity(kind Kind) (float64, error) {
	if err := r.validateKind(kind); err != nil {
		return 0, err
	}
	return r.capacity(kind), nil
}

func (r Ring) capacity(kind Kind) float64 {
	if kind == Sync {
		return float64(r.Allocation) / min(stretch(r.Latency()+r.allocated(), r.load(Async)), r.longestCycle())
	}
	cycle := r.congestedCycle()
	return (r.TTRT - cycle) / r.stream(Async).frame / cycle
}

// leastHeadroom is the share of its capacity that a kind must leave unused.
const leastHeadroom = 1e-6

func (r Ring) overloaded(kind Kind) bool {
	rate := r.stream(kind).rate
	return rate > 0 && rate >= (1-leastHeadroom)*r.capacity(kind)
}

// overload returns solvers.ErrOverloaded with the capacity and what would raise it.
func (r Ring) overload(kind Kind) error {
	mends := []string{"lower the traffic"}
	if mended, ok := r.mend(kind); ok {
		var changes []string
		if mended.Allocation > r.Allocation {
			changes = append(changes, fmt.Sprintf("the allocation to at least %d", mended.Allocation))
		}
		if mended.TTRT > r.TTRT {
			changes = append(changes, "the TTRT to at least "+millisUp(mended.TTRT))
		}
		mends = append(mends, "raise "+strings.Join(changes, " and "))
	}
	return fmt.Errorf("the ring is %w: each station offers %.6g %v frames/s and can send %.6g, at a ring load of %.4g; %s",
		solvers.ErrOverloaded, r.stream(kind).rate, kind, r.capacity(kind), r.Load(), strings.Join(mends, ", or "))
}

// mend returns the ring with the least allocation and TTRT that carry a kind,
// if the protocol allows them.
func (r Ring) mend(kind Kind) (Ring, bool) {
	const margin = 1 + 1e-3
	cycle := stretch(r.Latency(), r.Load())
	if kind == Async {
		r.TTRT = max(r.TTRT, margin*cycle*(1+r.stream(Async).load()))
	}
	// A larger allocation can need a longer TTRT, which lets the cycle grow.
	for r.TTRT <= maxTTRT {
		frames := min(r.Sync.Rate*min(cycle, r.TTRT)*margin, math.MaxInt32)
		r.Allocation = max(r.Allocation, int(math.Ceil(frames)))
		need := r.allocated() + r.overhead()
		if need <= r.TTRT {
			return r, !r.overloaded(kind)
		}
		r.TTRT = need
	}
	return r, false
}
