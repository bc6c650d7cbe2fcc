package fddi

import (
	"errors"
	"sort"

	"example.com/atmplan/solvers"
)

// ChooseAllocation returns the smallest allocation with which the synchronous
// buffer for a loss target is no larger than with the largest allocation that
// the TTRT has room for. More would save no memory, and would reserve time that
// the stations do not use.
//
// r.Allocation is ignored. The result is 0 for a ring without synchronous
// traffic, and the largest allocation if even that does not carry it.
func (r Ring) ChooseAllocation(target float64) (int, error) {
	r.Allocation = 1
	if err := r.Validate(); err != nil || r.Sync.Rate == 0 {
		return 0, err
	}
	buffer := func(allocation int) (int, error) {
		r.Allocation = allocation
		q, err := r.Queue(Sync)
		if err != nil {
			return 0, err
		}
		return q.Buffer(target)
	}
	most := r.MaxAllocation()
	best, err := buffer(most)
	if errors.Is(err, solvers.ErrOverloaded) {
		return most, nil
	}
	if err != nil {
		return 0, err
	}
	return 1 + sort.Search(min(most, best)-1, func(i int) bool {
		size, err := buffer(i + 1)
		return err == nil && size <= best
	}), nil
}
