// Package mixed finds the loss of each flow in a buffer that any mix of
// periodic, ON-OFF and packet traffic shares.
package mixed

import (
	"errors"
	"fmt"

	"example.com/atmplan/solvers"
	"example.com/atmplan/solvers/periodic"
)

// Queue is a multiplexer, prepared for questions about its buffer. It is not
// safe for concurrent use.
type Queue struct {
	mux      solvers.Multiplexer
	periodic *periodic.Queue
	windows  *windows
}

// New prepares a multiplexer.
func New(mux solvers.Multiplexer) (*Queue, error) {
	if mux.Flows() == 0 {
		return nil, errors.New("the multiplexer has no traffic")
	}
	if err := mux.Validate(); err != nil {
		return nil, err
	}
	q := &Queue{mux: mux}
	if len(mux.Periodic) < mux.Flows() {
		if mux.Load() >= 1 {
			return nil, fmt.Errorf("the load is %.6g, and random traffic needs it under 1: %w", mux.Load(), solvers.ErrOverloaded)
		}
		q.windows = newWindows(mux)
		return q, nil
	}
	var err error
	q.periodic, err = periodic.New(mux.Periodic)
	return q, err
}

// Loss returns each flow's loss at a buffer.
func (q *Queue) Loss(buffer int) ([]solvers.Loss, error) {
	losses := make([]solvers.Loss, q.mux.Flows())
	if q.windows == nil {
		all, err := q.periodic.Loss(buffer)
		for i, loss := range all {
			losses[i] = solvers.Loss{Untagged: loss, Tagged: loss}
		}
		return losses, err
	}
	all := q.windows.sum(float64(buffer), 0).lost
	for i, lost := range all {
		all[i] = min(1, lost/q.windows.loads[i])
		losses[i] = solvers.Loss{Untagged: all[i], Tagged: all[i]}
	}
	if p := newPushOut(q.mux); p != nil {
		return p.split(buffer, all), nil
	}
	return losses, nil
}

// Late returns the share of each flow's cells that would wait past some slots in an unlimited buffer.
func (q *Queue) Late(slots int) ([]float64, error) {
	if q.windows == nil {
		return q.periodic.Loss(slots)
	}
	late := q.windows.sum(float64(slots), 0).late
	for i := range late {
		late[i] = min(1, late[i]/q.windows.loads[i])
	}
	return late, nil
}

// Model names the method.
func (q *Queue) Model() string {
	if q.windows == nil {
		return "trains"
	}
	return "mixed"
}

// Reason says why that method.
func (q *Queue) Reason() string { return "The many-sources estimate covers every mix of traffic." }

// Notes returns warnings.
func (q *Queue) Notes() []string { return nil }
