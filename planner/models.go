package planner

import (
	"cmp"
	"fmt"

	"example.com/atmplan/planner/design"
	"example.com/atmplan/solvers"
	"example.com/atmplan/solvers/mixed"
)

// modelFor returns the model that the design or the options name for a VP.
func (s *solution) modelFor(e *sized) design.Model {
	if s.opts.Published && len(e.feeds) == 1 && e.feeds[0].class != nil && e.feeds[0].class.Type == design.OnOff {
		return design.MMDP
	}
	return cmp.Or(e.vp.Model, design.AutoModel)
}

// namedModel is a model of one ON-OFF class that runs only by name.
type namedModel struct {
	name   design.Model
	what   string
	misses string
	// prepare returns the loss of the sources at a buffer.
	prepare func(sources solvers.OnOff, pushOut bool) (lossCurve, error)
}

type lossCurve func(buffer int) (solvers.Loss, error)

func namedModels() []namedModel { return nil }

// setAuto ends the refusal of a named model.
const setAuto = "; set model to auto"

// newMuxModel prepares the model of that name.
func newMuxModel(name design.Model, mux solvers.Multiplexer) (muxModel, error) {
	for _, m := range namedModels() {
		if m.name != name {
			continue
		}
		if len(mux.OnOff) != 1 || mux.Flows() != 1 {
			return nil, fmt.Errorf("model %s takes one ON-OFF class and nothing else%s", name, setAuto)
		}
		curve, err := m.prepare(mux.OnOff[0], mux.PushOut)
		if err != nil {
			return nil, fmt.Errorf("model %s does not suit this traffic: %w%s", name, err, setAuto)
		}
		return namedQueue{m, curve}, nil
	}
	if name != design.AutoModel {
		return nil, fmt.Errorf("there is no model %s%s", name, setAuto)
	}
	return mixed.New(mux)
}

// namedQueue is a namedModel, prepared.
type namedQueue struct {
	namedModel
	curve lossCurve
}

func (q namedQueue) Loss(buffer int) ([]solvers.Loss, error) {
	loss, err := q.curve(buffer)
	return []solvers.Loss{loss}, err
}

// Late takes the cells that a buffer of so many slots would lose, since these
// models give no waits.
func (q namedQueue) Late(slots int) ([]float64, error) {
	loss, err := q.curve(slots)
	return []float64{max(loss.Untagged, loss.Tagged)}, err
}

func (q namedQueue) Model() string   { return string(q.name) }
func (q namedQueue) Reason() string  { return fmt.Sprintf("It is %s, asked for by name.", q.what) }
func (q namedQueue) Notes() []string { return []string{q.misses} }
