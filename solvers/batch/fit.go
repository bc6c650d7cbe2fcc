package batch

import (
	"fmt"
	"math"

	"example.com/atmplan/solvers"
)

// leastSilence is the share of time with no source active, below which the
// busy spells run together and cannot be taken for separate batches.
const leastSilence = 0.01

// Fit is the approximation of Sun and Li, "A Poisson process approximation of
// the superposition of ON-OFF sources in ATM multiplexers". Each spell in which
// any source is active becomes one batch. For N sources that are ON for a share
// p of the time, their equations 26 to 30 reduce to
//
//	λ = N (1 − p)ᴺ / MeanOff,   r = ⌊mean rate / λ⌋.
//
// That suits only a few, rarely active sources, and even there it understates
// small losses, since real spells vary in size. Where it makes no sense at all,
// the error says why.
func Fit(sources solvers.OnOff) (solvers.Packets, error) {
	if err := (solvers.Multiplexer{OnOff: []solvers.OnOff{sources}}).Validate(); err != nil {
		return solvers.Packets{}, err
	}
	count := float64(sources.Count)
	silence := math.Exp(-count * math.Log1p(sources.MeanOn/sources.MeanOff))
	rate := count * silence / sources.MeanOff
	cells := sources.Load() / rate
	length := math.Floor(cells * (1 + 1e-12))
	switch {
	case silence < leastSilence:
		return solvers.Packets{}, fmt.Errorf("the batch approximation needs sources that are often all silent, "+
			"but these %d are so for only %.2g of the time%s; use the fluid model", sources.Count, silence, batchesOf(cells))
	case !(length >= 1):
		return solvers.Packets{}, fmt.Errorf("the batch approximation would have empty batches, "+
			"since a busy spell of these sources brings only %.2g of a cell; use the fluid model", cells)
	case length > maxLength:
		return solvers.Packets{}, fmt.Errorf("a busy spell of these sources brings %.3g cells, which is %w (%d a batch); use the fluid model",
			cells, ErrTooLarge, maxLength)
	}
	return solvers.Packets{Rate: rate, Length: int(length), Tagged: sources.Tagged}, nil
}

func batchesOf(cells float64) string {
	if math.IsInf(cells, 0) || math.IsNaN(cells) {
		return ""
	}
	return fmt.Sprintf(", which makes batches of %.2g cells", cells)
}
