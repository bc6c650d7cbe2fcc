package window

import (
	"math/bits"
	"slices"
)

// Falling makes each of several estimates fall as the buffer grows.
//
// A saddle point smooths a count that lies in lumps, so its estimate can rise
// a little from one buffer to the next. The true values cannot, so a safe
// estimate at one buffer is also safe at every larger one. Falling holds each
// power of two under the one before, and each other buffer between the two
// that a bisection would reach it from. That takes a few more estimates, and
// changes none where they fall already.
type Falling struct {
	// Estimate gives the values at a buffer of 1 or more.
	Estimate func(buffer int) ([]float64, error)
	// Smooth, if set, reports values that are known to be falling as they are.
	Smooth func(values []float64) bool

	known map[int][]float64
}

// maxKnown bounds the buffers remembered.
const maxKnown = 1 << 12

// At returns the values at a buffer of 1 or more. The caller may change them.
func (f *Falling) At(buffer int) ([]float64, error) {
	if f.known == nil || len(f.known) > maxKnown {
		f.known = map[int][]float64{}
	}
	values, err := f.held(buffer)
	return slices.Clone(values), err
}

func (f *Falling) held(buffer int) ([]float64, error) {
	if values, ok := f.known[buffer]; ok {
		return values, nil
	}
	values, err := f.Estimate(buffer)
	if err == nil && buffer > 1 && (f.Smooth == nil || !f.Smooth(values)) {
		err = f.hold(buffer, values)
	}
	if err != nil {
		return nil, err
	}
	f.known[buffer] = values
	return values, nil
}

func (f *Falling) hold(buffer int, values []float64) error {
	step := 1 << bits.TrailingZeros(uint(buffer))
	smaller := buffer - step
	if smaller == 0 {
		smaller = buffer / 2
	} else {
		least, err := f.held(buffer + step)
		if err != nil {
			return err
		}
		for i := range values {
			values[i] = max(values[i], least[i])
		}
	}
	most, err := f.held(smaller)
	for i := range most {
		values[i] = min(values[i], most[i])
	}
	return err
}
