package planner

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"example.com/atmplan/planner/design"
	"example.com/atmplan/solvers"
	"example.com/atmplan/solvers/backpressure"
)

// switchNode is a switch of the design, at its node.
type switchNode struct {
	design.Switch
	ports []int // the elements that send to the node or from it
}

// defaultSwitchLine sets the slot of a switch that has neither a rate nor links.
const defaultSwitchLine design.RateUnit = "OC-3"

func (n *network) addSwitches() {
	fastest := map[string]float64{}
	for _, l := range n.design.Links {
		fastest[l.From], fastest[l.To] = max(fastest[l.From], l.CellRate()), max(fastest[l.To], l.CellRate())
	}
	ports := map[int][]int{}
	for i, e := range n.elements {
		if p := e.port; p != nil {
			ports[p.from], ports[p.to] = append(ports[p.from], i), append(ports[p.to], i)
		}
	}
	for _, sw := range n.design.Switches {
		at := &switchNode{Switch: sw}
		if node, placed := n.nodes[sw.Node]; placed {
			at.ports, n.switchAt[node] = ports[node], len(n.elements)
		}
		rate := cmp.Or(sw.CellRate(), fastest[sw.Node], design.Rate{Unit: defaultSwitchLine}.CellRate())
		n.elements = append(n.elements, element{kind: KindSwitch, name: sw.Name, given: sw.Buffer, rate: rate, node: at})
	}
}

// switchLoad returns a switch's own load, or else the greatest share of any of
// its links that VPs reserve.
func (s *solution) switchLoad(e *sized) float64 {
	if port := s.loadingPort(e); port != nil {
		return port.offered / port.rate
	}
	return e.node.Load
}

// loadingPort returns the port that sets a switch's load, or nil if none does.
func (s *solution) loadingPort(e *sized) *sized {
	if e.node.Load > 0 {
		return nil
	}
	var fullest *sized
	for _, i := range e.node.ports {
		if port := s.elements[i]; fullest == nil || port.offered/port.rate > fullest.offered/fullest.rate {
			fullest = port
		}
	}
	return fullest
}

// mendSwitchLoad says how to lower a load that the design does not state.
func (s *solution) mendSwitchLoad(e *sized) []string {
	port := s.loadingPort(e)
	if port == nil {
		return nil
	}
	return []string{fmt.Sprintf("its load is what VPs reserve of port %q, so cut their rates, raise the link's rate, or give the switch a load of its own", port.Name)}
}

// switchProblem describes a switch, and chooses its output buffer if the design
// does not. It is nil for a switch with no load.
func (s *solution) switchProblem(ctx context.Context, e *sized) (*problem, error) {
	fabric := backpressure.Switch{Load: s.switchLoad(e), Speedup: e.node.Speedup, OutputBuffer: e.node.OutputBuffer}
	if fabric.Load == 0 {
		return nil, nil
	}
	if within(1, fabric.Load) {
		return nil, &refusal{StatusOverloaded, fmt.Sprintf("a load of %s is past the throughput limit of any switch; lower the load", percentText(fabric.Load))}
	}
	termsFor := func(sort string) terms {
		return termsOf(sort).floats(fabric.Load).ints(fabric.Speedup, fabric.OutputBuffer)
	}
	if fabric.OutputBuffer == 0 {
		target := strictest(s.targets(e, equalShare)...)
		a, err := s.opts.Cache.ask(termsFor("split").ints(e.given).floats(target).digest(), func() (answer, error) {
			output, err := chooseOutputBuffer(ctx, fabric, e.given, target)
			return answer{Count: output}, err
		})
		if err != nil {
			return nil, err
		}
		fabric.OutputBuffer = a.Count
	}
	return &problem{
		fabric: fabric, flowOf: []int{0}, flowCount: 1, tick: 1 / e.rate, cache: s.opts.Cache, digest: termsFor("switch").digest(),
		prepare: func() (queue, error) { return switchQueue{fabric}, checkThroughput(fabric) },
	}, nil
}

// chooseOutputBuffer returns the output buffer that meets a target with the least
// memory in all. Where no output buffer would do for a given input buffer, it is
// that of the best split.
func chooseOutputBuffer(ctx context.Context, fabric backpressure.Switch, input int, target float64) (int, error) {
	split, err := backpressure.BestSplit(fabric.Load, fabric.Speedup, target)
	if err != nil || input == 0 {
		return split.Output, err
	}
	// Past a few times the best split's memory, more at the output no longer helps.
	most := min(4*(split.Input+split.Output), backpressure.MaxOutputBuffer)
	output, err := solvers.SmallestBuffer(func(output int) (float64, error) {
		if err := ctx.Err(); err != nil || output > most {
			return 0, err
		}
		fabric.OutputBuffer = output
		if errors.Is(checkThroughput(fabric), solvers.ErrOverloaded) {
			return 1, nil
		}
		return fabric.Loss(input)
	}, target, 1)
	if output > most {
		output = split.Output
	}
	return output, err
}

// checkThroughput refuses a switch past its throughput limit, however loose its target.
func checkThroughput(fabric backpressure.Switch) error {
	limit, err := fabric.ThroughputLimit()
	if err != nil || fabric.Load < limit {
		return err
	}
	// The model words the refusal, with the least change that lifts the limit.
	_, err = fabric.Buffer(1e-15)
	return err
}

// switchQueue is the input buffer of a switch. Its unit of time is the slot.
type switchQueue struct{ fabric backpressure.Switch }

func (q switchQueue) smallest(_ context.Context, targets []solvers.Loss) (int, error) {
	return q.fabric.Buffer(strictest(targets...))
}

func (q switchQueue) losses(buffer int) ([]solvers.Loss, error) { return alike(q.fabric.Loss(buffer)) }

func (q switchQueue) delay(_ context.Context, buffer int, shares []solvers.Loss) (float64, error) {
	return q.fabric.Delay(buffer, strictest(shares...))
}

func (switchQueue) describe() answer { return answer{Model: "switch"} }

func (switchQueue) reason() string {
	return "A full output holds cells back, so they are lost only at the inputs, each of which is a Geom/PH/1/K queue."
}

// alike is the loss of a single flow whose cells are lost alike, tagged or not.
func alike(loss float64, err error) ([]solvers.Loss, error) {
	return []solvers.Loss{{Untagged: loss, Tagged: loss}}, err
}
