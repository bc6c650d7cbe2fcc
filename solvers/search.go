package solvers

import (
	"errors"
	"fmt"
	"math"
)

// MaxBuffer is the largest buffer that a search tries.
const MaxBuffer = 1_000_000_000

// ErrNoBuffer says that no buffer up to MaxBuffer meets the target.
var ErrNoBuffer = errors.New("no buffer meets the loss target")

// SmallestBuffer returns the least buffer, from least upward, whose loss is at
// most target. loss must not rise as the buffer grows. To meet several targets
// at once, return the greatest ratio of loss to target, and ask for 1.
//
// Losses fall nearly geometrically, so the search interpolates their
// logarithm, and bisects where that makes slow progress.
func SmallestBuffer(loss func(buffer int) (float64, error), target float64, least int) (int, error) {
	if !positive(target) {
		return 0, fmt.Errorf("loss target is %v; it must be above 0", target)
	}
	try := func(buffer int) (trial, error) {
		value, err := loss(buffer)
		if err == nil && !(value >= 0) {
			err = fmt.Errorf("the model gave a loss of %v at a buffer of %d", value, buffer)
		}
		return trial{buffer, math.Log(value) - math.Log(target), value <= target}, err
	}

	low, err := try(least)
	if err != nil || low.passes {
		return least, err
	}
	high, err := try(least + firstStep)
	for err == nil && !high.passes {
		if high.buffer >= MaxBuffer {
			return 0, ErrNoBuffer
		}
		next := beyond(low, high)
		low = high
		high, err = try(next)
	}
	for slow := 0; err == nil && high.buffer-low.buffer > 1; {
		width := high.buffer - low.buffer
		var middle trial
		if middle, err = try(between(low, high, slow >= 2)); middle.passes {
			high = middle
		} else {
			low = middle
		}
		if slow++; 2*(high.buffer-low.buffer) <= width+1 {
			slow = 0
		}
	}
	if err != nil {
		return 0, err
	}
	return high.buffer, nil
}

const (
	firstStep = 15
	maxGrowth = 16 // the most that one step multiplies a failing buffer by
)

// trial is one buffer that the search has tried.
type trial struct {
	buffer int
	excess float64 // log(loss / target)
	passes bool
}

// crossing returns where the line through two trials meets the target, or NaN.
func crossing(a, b trial) float64 {
	if !(a.excess > b.excess) || math.IsInf(b.excess, 0) {
		return math.NaN()
	}
	return float64(a.buffer) + float64(b.buffer-a.buffer)*a.excess/(a.excess-b.excess)
}

// beyond picks the buffer to try after two that fail.
func beyond(a, b trial) int {
	next := maxGrowth * float64(b.buffer)
	if at := crossing(a, b); at < next {
		next = max(1.05*at, 1.25*float64(b.buffer))
	}
	return int(min(math.Ceil(next), MaxBuffer))
}

// between picks a buffer strictly between one that fails and one that passes.
func between(low, high trial, bisect bool) int {
	at := crossing(low, high)
	if bisect || math.IsNaN(at) {
		return (low.buffer + high.buffer) / 2
	}
	return min(max(int(math.Ceil(at)), low.buffer+1), high.buffer-1)
}
