package planner

import (
	"context"
	"math"
	"slices"

	"example.com/atmplan/planner/design"
	"example.com/atmplan/solvers"
)

// Curve is one class's loss against the size of an element's buffer, by one model.
type Curve struct {
	Kind   Kind    `json:"kind"`
	Name   string  `json:"name"`
	Model  string  `json:"model"`
	Class  string  `json:"class,omitempty"`
	Points []Point `json:"points"`
}

// Point is the loss at one buffer. TaggedLoss is set for a class that tags cells.
type Point struct {
	Buffer     int      `json:"buffer"`
	Loss       float64  `json:"loss"`
	TaggedLoss *float64 `json:"tagged_loss,omitempty"`
}

// Curves plans a design and returns, in the plan's order, a curve for each element
// that want picks and that has a size. Each is by the model that sized the
// element, for the class with the least room, and includes the planned buffer.
func Curves(ctx context.Context, d *design.Design, opts Options, want func(Element) bool) ([]Curve, error) {
	s, err := solveDesign(ctx, d, opts)
	if err != nil {
		return nil, err
	}
	var picked []*sized
	for _, e := range s.elements {
		if e.active() && want(e.Element) {
			picked = append(picked, e)
		}
	}
	slices.SortFunc(picked, func(a, b *sized) int { return compareElements(a.Element, b.Element) })

	curves := make([]Curve, len(picked))
	s.progress.add(0, len(picked))
	err = forEach(ctx, opts.Workers, len(picked), func(i int) (err error) {
		e := picked[i]
		defer s.progress.add(1, 0)
		defer e.release()
		curves[i], err = s.curve(ctx, e, &e.problem, e.Model)
		return err
	})
	if err != nil {
		return nil, err
	}
	return curves, nil
}

// curve returns the loss of an element's tightest class by some model of its
// traffic. It leaves out the buffers that the model refuses.
func (s *solution) curve(ctx context.Context, e *sized, p *problem, model string) (Curve, error) {
	c := s.tightest(e).class
	curve := Curve{Kind: e.Kind, Name: e.Name, Model: model, Class: c.Name, Points: []Point{}}
	for _, buffer := range curveBuffers(e.buffer, e.blame.needed) {
		if err := ctx.Err(); err != nil {
			return Curve{}, err
		}
		losses, err := p.lossesAt(buffer)
		if err != nil {
			continue
		}
		var worst solvers.Loss
		for _, x := range e.crossings {
			if s.paths[x.path].class == c {
				worst = worse(worst, lossAt(losses, x))
			}
		}
		point := Point{Buffer: buffer, Loss: worst.Untagged}
		if c.Tagged > 0 {
			point.TaggedLoss = &worst.Tagged
		}
		curve.Points = append(curve.Points, point)
	}
	return curve, nil
}

// curveSteps is the most round steps that a curve takes.
const curveSteps = 16

// curveBuffers returns round buffers from 1 to a third past the needed one, and
// the planned and needed ones themselves. needed may be 0 for none.
func curveBuffers(planned, needed int) []int {
	if needed == 0 {
		needed = planned
	}
	last := min(needed+needed/3+1, solvers.MaxBuffer)
	step := int(math.Pow10(max(0, int(math.Log10(float64(last)/curveSteps)))))
	for _, times := range []int{1, 2, 5, 10} {
		if step*times*curveSteps >= last {
			step *= times
			break
		}
	}
	buffers := []int{1, planned, needed}
	for buffer := step; buffer < last+step && buffer <= solvers.MaxBuffer; buffer += step {
		buffers = append(buffers, buffer)
	}
	slices.Sort(buffers)
	return slices.Compact(buffers)
}
