package planner

import (
	"context"

	"example.com/atmplan/planner/design"
)

// adoptRounds bounds the passes of Adopt. The second settles all but rare designs.
const adoptRounds = 4

// Adopt returns a copy of a design with the planned sizes written in, so that it
// stands for the network as built: each needed buffer, and each rate, output
// buffer and allocation that the planner chose. With Options.Growth the sizes
// are for that traffic, and the counts stay as they are.
//
// A link's two ports share one buffer, and so do the two directions of a duplex
// VP; the larger need is written. An element with no size is left as it is.
func Adopt(ctx context.Context, d *design.Design, opts Options) (*design.Design, error) {
	if opts.Cache == nil {
		opts.Cache = NewCache()
	}
	// Free buffers lean on what oversized given ones leave of a target, and those
	// now shrink. Where that breaks a target, the next pass has equal shares.
	for round := range adoptRounds {
		s, err := solveDesign(ctx, d, opts)
		if err != nil {
			return nil, err
		}
		if round > 0 && !s.anyUndersized() {
			break
		}
		d = s.adopted()
	}
	return d, nil
}

func (s *solution) anyUndersized() bool {
	for _, e := range s.elements {
		if e.Status == StatusUndersized {
			return true
		}
	}
	return false
}

// built is what one item of a design needs, over all its elements.
type built struct {
	buffer, outputBuffer, allocation int
	asyncBuffer                      int // of a ring, whose buffer is the synchronous one
	rate                             float64
	rateless                         bool // a direction of it has no rate that will do
}

// adopted returns a copy of the design with this solution's sizes.
func (s *solution) adopted() *design.Design {
	needs := map[item]built{}
	for _, e := range s.elements {
		need := needs[e.item()]
		if e.Kind == KindRingAsync {
			need.asyncBuffer = e.blame.needed
			needs[e.item()] = need
			continue
		}
		need.buffer, need.rate = max(need.buffer, e.blame.needed), max(need.rate, e.rate)
		need.rateless = need.rateless || e.search.refusal != nil
		need.outputBuffer, need.allocation = e.fabric.OutputBuffer, e.ring.Allocation
		needs[e.item()] = need
	}

	d := s.design.Clone()
	write := func(field *int, value int) {
		if value > 0 {
			*field = value
		}
	}
	for i := range d.VPs {
		v, need := &d.VPs[i], needs[item{design.KindVP, d.VPs[i].Name}]
		write(&v.Buffer, need.buffer)
		if v.Rate.IsAuto() && need.rate > 0 && !need.rateless {
			v.Rate = design.Cells(need.rate)
		}
	}
	for i := range d.Links {
		write(&d.Links[i].Buffer, needs[item{design.KindLink, d.Links[i].Name}].buffer)
	}
	for i := range d.Switches {
		sw, need := &d.Switches[i], needs[item{design.KindSwitch, d.Switches[i].Name}]
		write(&sw.Buffer, need.buffer)
		write(&sw.OutputBuffer, need.outputBuffer)
	}
	for i := range d.Rings {
		r, need := &d.Rings[i], needs[item{design.KindRing, d.Rings[i].Name}]
		write(&r.Sync.Buffer, need.buffer)
		write(&r.Async.Buffer, need.asyncBuffer)
		if r.Sync.Allocation.IsZero() {
			write(&r.Sync.Allocation.Frames, need.allocation)
		}
	}
	return d
}
