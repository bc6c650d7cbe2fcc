package fddi

import (
	"errors"
	"sort"
)

// ChooseAllocation returns the smallest allocation with which the synchronous
// buffer for syncLoss is as small as with the largest allocation that the TTRT
// has room for. r.Allocation is ignored, and the result is 0 for a ring without
// synchronous traffic.
//
// A larger allocation would buy no memory, and a smaller one would make
// synchronous frames wait for more than one visit to the benefit of frames that
// are less urgent.
func (r Ring) ChooseAllocation(syncLoss, _ float64) (int, error) {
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
		return q.Buffer(syncLoss)
	}
	most := r.MaxAllocation()
	best, err := buffer(most)
	if errors.Is(err, ErrOverloaded) {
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
