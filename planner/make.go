package planner

import (
	"context"
	"fmt"
	"math"

	"example.com/atmplan/planner/design"
)

// Options adjust how a design is planned. The zero value plans it as it stands,
// on all cores.
type Options struct {
	// Growth multiplies each connection's count, rounding up. 0 means 1.
	Growth float64
	// Published sizes every VP that carries one ON-OFF class alone with the
	// published two-state fit.
	Published bool

	// Workers is the most elements that are solved at once. 0 means one for each
	// core. The plan does not depend on it.
	Workers int
	// Progress, if set, hears how many pieces of work are done, of those known
	// so far. Calls come one at a time.
	Progress func(done, total int)
	// Cache, if set, carries solved problems from one plan to the next.
	Cache *Cache
}

// Make plans a design. A target that is missed is no error: the plan says so,
// and says what would mend it. The error is for a design that cannot be planned
// at all, and for a context that has ended.
func Make(ctx context.Context, d *design.Design, opts Options) (*Plan, error) {
	s, err := solveDesign(ctx, d, opts)
	if err != nil {
		return nil, err
	}
	return s.plan(), nil
}

func solveDesign(ctx context.Context, d *design.Design, opts Options) (*solution, error) {
	n, err := newNetwork(d, opts)
	if err != nil {
		return nil, err
	}
	return n.solve(ctx)
}

// maxCount is the most like connections that scaling may give.
const maxCount = 1_000_000_000

// scaleCount multiplies a count and rounds up, but not for the last bits of a
// product such as 10 × 1.1.
func scaleCount(count int, factor float64) int {
	return int(min(math.Ceil(float64(count)*factor*(1-1e-12)), maxCount))
}

func checkGrowth(growth float64) error {
	if !(growth >= 0) || math.IsInf(growth, 0) {
		return fmt.Errorf("growth is %v; it must be a factor above 0, such as 1.5", growth)
	}
	return nil
}
