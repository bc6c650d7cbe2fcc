package planner

import (
	"context"
	"strings"

	"example.com/atmplan/planner/design"
	"example.com/atmplan/solvers"
)

// Explanation is how one element came by its size.
type Explanation struct {
	Element
	// Reason says why the element's model was chosen. It is empty where none ran.
	Reason  string    `json:"reason"`
	Traffic []Traffic `json:"traffic"`
	Shares  []Share   `json:"shares"`
	// Models holds each model that applies, the planned one first.
	Models []Opinion `json:"models"`
}

// Share is one class's targets at an element, for the connection that leaves the
// element least. Class and Connection are empty for the element's own targets.
type Share struct {
	Class      string `json:"class"`
	Connection string `json:"connection"`
	// EndToEnd is the class's loss target, which is split among Buffers buffers.
	EndToEnd *float64 `json:"end_to_end"`
	Buffers  int      `json:"buffers"`
	// Target is the element's share, and Needs the least buffer that meets it,
	// with the share for tagged cells.
	Target         *float64 `json:"target"`
	Loss           *float64 `json:"loss"`
	TaggedEndToEnd *float64 `json:"tagged_end_to_end,omitempty"`
	TaggedTarget   *float64 `json:"tagged_target,omitempty"`
	TaggedLoss     *float64 `json:"tagged_loss,omitempty"`
	Needs          *int     `json:"needs"`
	// Delay is the longest from end to end among the class's connections here.
	Delay       *float64 `json:"delay"`
	DelayTarget *float64 `json:"delay_target"`
}

// Opinion is what one model makes of an element.
type Opinion struct {
	Model string `json:"model"`
	// Buffer is the least that meets the element's targets by this model.
	Buffer *int `json:"buffer"`
	// Notes say what the model misses, or why it gives no answer.
	Notes []string `json:"notes"`
	// Points are of the class with the least room, at the same buffers for each model.
	Points []Point `json:"points"`
}

// Explain plans a design, and shows how an element came by its size. kind is that
// of an element or of an item. A link, a ring or a node stands for its buffers, and
// a connection or a class for those that it crosses.
func Explain(ctx context.Context, d *design.Design, opts Options, kind, name string) ([]*Explanation, error) {
	n, err := newNetwork(d, opts)
	if err != nil {
		return nil, err
	}
	picked, err := n.pick(kind, name)
	if err != nil {
		return nil, err
	}
	s, err := n.solve(ctx)
	if err != nil {
		return nil, err
	}
	found := make([]*Explanation, len(picked))
	for i, index := range picked {
		if found[i], err = s.explain(ctx, s.elements[index]); err != nil {
			return nil, err
		}
	}
	return found, nil
}

func (s *solution) explain(ctx context.Context, e *sized) (*Explanation, error) {
	x := &Explanation{Element: e.Element, Traffic: s.traffic(e), Shares: s.shares(ctx, e), Models: []Opinion{}}
	if !e.active() {
		return x, nil
	}
	q, err := e.queue()
	if err != nil {
		return nil, err
	}
	x.Reason = q.reason()
	for _, rival := range s.rivals(e) {
		opinion, err := s.opinion(ctx, e, rival)
		if err != nil {
			return nil, err
		}
		x.Models = append(x.Models, opinion)
	}
	return x, ctx.Err()
}

// rival is a model of an element's traffic.
type rival struct {
	name design.Model
	*problem
}

// rivals returns the planned model, and then the others that apply.
func (s *solution) rivals(e *sized) []rival {
	if len(e.mux.OnOff) != 1 || e.mux.Flows() != 1 {
		return []rival{{design.Model(e.Model), &e.problem}}
	}
	planned := s.modelFor(e)
	rivals := []rival{{planned, &e.problem}}
	if planned != design.AutoModel {
		rivals = append(rivals, rival{design.AutoModel, s.muxProblem(e.mux, e.flowOf, e.rate, design.AutoModel)})
	}
	for _, m := range namedModels() {
		if m.name != planned {
			rivals = append(rivals, rival{m.name, s.muxProblem(e.mux, e.flowOf, e.rate, m.name)})
		}
	}
	return rivals
}

func (s *solution) opinion(ctx context.Context, e *sized, r rival) (Opinion, error) {
	opinion := Opinion{Model: string(r.name), Notes: []string{}, Points: []Point{}}
	q, err := r.queue()
	if err != nil {
		opinion.Notes = append(opinion.Notes, strings.TrimSuffix(err.Error(), setAuto))
		return opinion, ctx.Err()
	}
	opinion.Notes = append(opinion.Notes, q.describe().Notes...)
	if buffer, err := r.smallest(ctx, s.targets(e, e.share())); err == nil {
		opinion.Buffer = &buffer
	} else {
		opinion.Notes = append(opinion.Notes, err.Error())
	}
	curve, err := s.curve(ctx, e, r.problem, opinion.Model)
	opinion.Points = curve.Points
	return opinion, err
}

// share returns the share that an element's needed buffer is sized for.
func (e *sized) share() share {
	if e.given > 0 {
		return equalShare
	}
	return freeShare
}

func (s *solution) shares(ctx context.Context, e *sized) []Share {
	shares := []Share{}
	for _, l := range s.classLosses(e) {
		c, reported := l.class, l.reported(e.active())
		share := Share{
			Class: c.Name, Connection: s.paths[l.path].name, EndToEnd: figure(c.binding(c.aim).Untagged), Buffers: s.budgets[l.path].buffers,
			Target: reported.Target, Loss: reported.Loss, TaggedTarget: reported.TaggedTarget, TaggedLoss: reported.TaggedLoss,
			TaggedEndToEnd: figure(c.aim.Tagged), DelayTarget: figure(c.delay),
		}
		var delay float64
		for _, x := range e.crossings {
			if t := s.totals[x.path]; s.paths[x.path].class == c && t.refused == nil {
				delay = max(delay, t.delay)
			}
		}
		share.Delay = figure(delay)
		if e.active() && !e.lossless() {
			alone := func(other *class, b *budget) solvers.Loss {
				if other != c {
					return noLossTarget
				}
				return e.share()(c, b)
			}
			if buffer, err := e.smallest(ctx, s.targets(e, alone)); err == nil {
				share.Needs = &buffer
			}
		}
		shares = append(shares, share)
	}
	return shares
}
