package sim

import (
	"context"
	"math"
	"slices"

	"example.com/atmplan/solvers"
)

// longestOverflow returns a window length beyond which none can overflow the buffer.
func longestOverflow(m solvers.Multiplexer, buffer int) float64 {
	var burst, rate float64 // a window of τ slots brings fewer than burst + rate × τ cells
	for _, p := range m.Periodic {
		burst, rate = burst+float64(p.Count)*float64(p.Length), rate+p.Load()
	}
	for _, o := range m.OnOff {
		burst, rate = burst+float64(o.Count)*float64(max(1, o.Length)), rate+o.Load()/activity(o)
	}
	switch {
	case len(m.Packets) > 0 || rate > fullLoad:
		return math.Inf(1)
	case burst <= float64(buffer):
		return 0
	case repeats(m) > 0:
		return repeats(m) + 1
	}
	return (burst - float64(buffer)) / max(1-rate, 0)
}

// slowest returns the longest time scale of any source.
func slowest(m solvers.Multiplexer) float64 {
	var slots float64
	for _, p := range m.Periodic {
		slots = max(slots, p.Period)
	}
	for _, o := range m.OnOff {
		slots = max(slots, 1/o.Peak, 1/(1/o.MeanOn+1/o.MeanOff))
	}
	return slots
}

const (
	firstSpan   = 16
	longestSpan = 1 << 22 // that is simulated; longer ones count with their bounds
	lastSpan    = 1 << 40
)

// newLevels returns the levels that can add to the loss. It reports false if
// they do not die out, or the context ends first.
func newLevels(ctx context.Context, m solvers.Multiplexer, buffer int) ([]*level, bool) {
	const negligible = 1e-10 // of the greatest bound
	var (
		levels   []*level
		shorter  []*push
		greatest float64
	)
	finder := pushFinder{m, buffer, math.Inf(-1)}
	if p := overflowPush(m, buffer, 1); p != nil {
		shorter = append(shorter, p)
	}
	for shortest := 1; shortest < firstSpan; shortest *= 2 {
		shorter = append(shorter, finder.octave(shortest)...)
	}
	pushOut := pushesOut(flowShares(m))
	for span := firstSpan; span <= lastSpan && ctx.Err() == nil; span *= 2 {
		if span > firstSpan && float64(span/2) >= longestOverflow(m, buffer) {
			return levels, true
		}
		longer := finder.octave(span)
		pushes := slices.Concat(shorter, longer)
		shorter = longer
		if len(pushes) == 0 {
			continue
		}
		var forUntagged *push
		if pushOut {
			forUntagged = untaggedPush(m, buffer, min(buffer, 2*span))
		}
		l := newLevel(m, buffer, span, pushes, forUntagged)
		levels = append(levels, l)
		greatest = max(greatest, l.bound)
		if float64(span) > 8*max(slowest(m), float64(buffer)) && l.bound <= max(negligible*greatest, leastBound) {
			return levels, true
		}
	}
	return nil, false
}
