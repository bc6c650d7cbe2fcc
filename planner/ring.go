package planner

import "example.com/atmplan/planner/design"

// station is one of the two buffers of a ring's stations.
type station struct {
	ring    design.Ring
	traffic design.RingTraffic
}

func (n *network) addRings() {
	for _, r := range n.design.Rings {
		add := func(kind Kind, st station) {
			if !st.traffic.IsZero() {
				n.elements = append(n.elements, element{kind: kind, name: r.Name, given: st.traffic.Buffer, station: &st})
			}
		}
		add(KindRingSync, station{r, r.Sync})
		add(KindRingAsync, station{r, r.Async})
	}
}

func (*solution) ringProblem(*station) (*problem, error) {
	return nil, &refusal{StatusInfeasible, "there is no model of a ring"}
}
