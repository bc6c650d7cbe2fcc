package planner

import (
	"context"
	"slices"

	"example.com/atmplan/planner/design"
	"example.com/atmplan/solvers"
)

// muxProblem hands the traffic of a VP or a port to a model.
func (s *solution) muxProblem(mux solvers.Multiplexer, flowOf []int, rate float64, model design.Model) *problem {
	t := termsOf(string(model)).ints(len(mux.Periodic), len(mux.OnOff), len(mux.Packets))
	for _, p := range mux.Periodic {
		t = t.ints(p.Count, p.Length).floats(p.Period, p.Speed, p.Tagged)
	}
	for _, o := range mux.OnOff {
		t = t.ints(o.Count, o.Length).floats(o.Peak, o.MeanOn, o.MeanOff, o.Tagged)
	}
	for _, p := range mux.Packets {
		t = t.ints(p.Length).floats(p.Rate, p.Tagged)
	}
	if mux.PushOut {
		t = t.ints(1)
	}
	return &problem{
		mux: mux, flowOf: flowOf, flowCount: mux.Flows(), tick: 1 / rate, cache: s.opts.Cache, digest: t.digest(),
		prepare: func() (queue, error) {
			m, err := newMuxModel(model, mux)
			return &muxQueue{model: m, known: map[int][]solvers.Loss{}}, err
		},
	}
}

// muxModel is a model of a multiplexer, with the methods of mixed.Queue.
type muxModel interface {
	Loss(buffer int) ([]solvers.Loss, error)
	Late(slots int) ([]float64, error)
	Model() string
	Reason() string
	Notes() []string
}

// muxQueue answers the planner's questions from a muxModel. Its unit of time is the slot.
type muxQueue struct {
	model muxModel
	known map[int][]solvers.Loss // by buffer
}

func (q *muxQueue) losses(buffer int) ([]solvers.Loss, error) {
	if losses, known := q.known[buffer]; known {
		return losses, nil
	}
	losses, err := q.model.Loss(buffer)
	if err == nil {
		q.known[buffer] = losses
	}
	return losses, err
}

func (q *muxQueue) smallest(ctx context.Context, targets []solvers.Loss) (int, error) {
	return solvers.SmallestBuffer(func(buffer int) (float64, error) {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		losses, err := q.losses(buffer)
		return worstExcess(losses, targets), err
	}, 1, 1)
}

func (q *muxQueue) delay(ctx context.Context, buffer int, shares []solvers.Loss) (float64, error) {
	late := func(slots int) (float64, error) {
		if err := ctx.Err(); err != nil || slots >= buffer {
			return 0, err
		}
		late, err := q.model.Late(slots)
		var worst float64
		for i, share := range late {
			worst = max(worst, share/strictest(shares[i]))
		}
		return worst, err
	}

	// A cell that a buffer loses would have waited past it. So where one cell less
	// loses too much, as the search for a smallest buffer has found, the drain caps the delay.
	if buffer == 1 {
		return 1, nil
	}
	if losses, err := q.losses(buffer - 1); err != nil || worstExcess(losses, shares) > 1 {
		return float64(buffer), err
	}
	slots, err := solvers.SmallestBuffer(late, 1, 1)
	return float64(slots), err
}

func (q *muxQueue) describe() answer {
	return answer{Model: q.model.Model(), Notes: slices.Clone(q.model.Notes())}
}

func (q *muxQueue) reason() string { return q.model.Reason() }
