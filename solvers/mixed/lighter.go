package mixed

import (
	"slices"

	"example.com/atmplan/solvers"
	"example.com/atmplan/solvers/internal/window"
)

const (
	// lightLoad is the load under which a flow may change an estimate's error
	// by more than it changes the loss.
	lightLoad = 0.06
	// maxLighter bounds the light flows that are taken away in turn.
	maxLighter = 4
	// manyFlows leave no lumps for one more to blur.
	manyFlows = 8
)

// lighter is a multiplexer without its lightest flow. Where counts lie in
// lumps, a slight flow blurs them, and can lower the estimate though it raises
// the loss. The estimate without it is kept as a floor.
type lighter struct {
	queue   *Queue
	without int // the flow taken away
}

// newLighter returns nil where the queue has no light flow, or needs no floor.
func newLighter(q *Queue, depth int) (*lighter, error) {
	loads, mux := q.windows.loads, q.mux
	flow := slices.Index(loads, slices.Min(loads))
	blurred := len(loads) > manyFlows && !window.Lumpy(mux.Periodic)
	sure := blurred || q.onlyPackets() || q.onlyPeriodic() && q.periodic.Exact()
	if sure || len(loads) == 1 || loads[flow] >= lightLoad || depth == maxLighter {
		return nil, nil
	}
	rest, err := newQueue(solvers.Multiplexer{
		Periodic: without(mux.Periodic, flow),
		OnOff:    without(mux.OnOff, flow-len(mux.Periodic)),
		Packets:  without(mux.Packets, flow-len(mux.Periodic)-len(mux.OnOff)),
		PushOut:  mux.PushOut,
	}, depth+1)
	return &lighter{queue: rest, without: flow}, err
}

func without[Flow solvers.Periodic | solvers.OnOff | solvers.Packets](flows []Flow, i int) []Flow {
	if i < 0 || i >= len(flows) {
		return flows
	}
	return slices.Concat(flows[:i], flows[i+1:])
}

// raise lifts the losses of the whole multiplexer to those of the lighter one.
func (l *lighter) raise(losses []solvers.Loss, buffer int) error {
	floors, err := l.queue.Loss(buffer)
	for i, floor := range floors {
		if i >= l.without {
			i++
		}
		losses[i] = solvers.Loss{Untagged: max(losses[i].Untagged, floor.Untagged), Tagged: max(losses[i].Tagged, floor.Tagged)}
	}
	return err
}
