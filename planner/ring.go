package planner

import (
	"cmp"
	"context"
	"fmt"

	"example.com/atmplan/planner/design"
	"example.com/atmplan/solvers"
	"example.com/atmplan/solvers/fddi"
)

// station is one of the two buffers of a ring's stations.
type station struct {
	ring    design.Ring
	kind    fddi.Kind
	traffic design.RingTraffic
}

func (n *network) addRings() {
	for _, r := range n.design.Rings {
		add := func(kind Kind, st station) {
			if !st.traffic.IsZero() {
				n.elements = append(n.elements, element{kind: kind, name: r.Name, given: st.traffic.Buffer, station: &st})
			}
		}
		add(KindRingSync, station{r, fddi.Sync, r.Sync})
		add(KindRingAsync, station{r, fddi.Async, r.Async})
	}
}

// fddiRing describes a ring to its model, with the allocation if that is given in frames.
func fddiRing(r design.Ring) fddi.Ring {
	traffic := func(t design.RingTraffic) fddi.Traffic {
		return fddi.Traffic{Rate: t.FrameRate(), Bits: float64(t.Size)}
	}
	return fddi.Ring{
		Stations: r.Stations, Length: float64(r.Length.V), StationLatency: r.LatencyPerStation().Seconds(),
		BitRate: r.BitRate(), TTRT: r.TargetRotation().Seconds(),
		Sync: traffic(r.Sync), Async: traffic(r.Async), Allocation: r.Sync.Allocation.Frames,
	}
}

// ringProblem describes a station's buffer, and chooses the ring's allocation if
// the design does not.
func (s *solution) ringProblem(st *station) (*problem, error) {
	r, ring := st.ring, fddiRing(st.ring)
	termsFor := func(sort string) terms {
		return termsOf(sort).ints(ring.Stations, ring.Allocation).floats(ring.Length, ring.StationLatency, ring.BitRate, ring.TTRT,
			ring.Sync.Rate, ring.Sync.Bits, ring.Async.Rate, ring.Async.Bits)
	}
	switch allocation := r.Sync.Allocation; {
	case allocation.Time > 0:
		ring.Allocation = ring.FramesIn(allocation.Time.Seconds())
		if ring.Allocation == 0 {
			return nil, &refusal{StatusInfeasible, fmt.Sprintf("an allocation of %s is shorter than a synchronous frame; raise it to %s",
				allocation, timeText(roundUp(ring.Sync.Bits/ring.BitRate, 3)))}
		}
	case allocation.IsZero() && !r.Sync.IsZero():
		target := cmp.Or(r.Sync.Loss, defaultLoss)
		a, err := s.opts.Cache.ask(termsFor("allocation").floats(target).digest(), func() (answer, error) {
			frames, err := ring.ChooseAllocation(target)
			return answer{Count: frames}, err
		})
		if err != nil {
			return nil, err
		}
		ring.Allocation = a.Count
	}
	return &problem{
		ring: ring, flowOf: []int{0}, flowCount: 1, tick: 1, cache: s.opts.Cache, digest: termsFor("ring").ints(int(st.kind)).digest(),
		prepare: func() (queue, error) {
			q, err := ring.Queue(st.kind)
			return ringQueue{q}, err
		},
	}, nil
}

// ringQueue is a station's buffer. Its unit of time is the second.
type ringQueue struct{ station *fddi.Queue }

func (q ringQueue) smallest(_ context.Context, targets []solvers.Loss) (int, error) {
	return q.station.Buffer(strictest(targets...))
}

func (q ringQueue) losses(buffer int) ([]solvers.Loss, error) { return alike(q.station.Loss(buffer)) }

func (q ringQueue) delay(_ context.Context, buffer int, shares []solvers.Loss) (float64, error) {
	return q.station.Delay(buffer, strictest(shares...))
}

func (q ringQueue) describe() answer { return answer{Model: "ring"} }

func (ringQueue) reason() string {
	return "Frames gather between visits of the token, and each visit sends no more than the allocation and the TTRT allow."
}
