package planner

import (
	"context"
	"slices"

	"example.com/atmplan/planner/design"
)

// Headroom is how far a network's traffic can grow.
type Headroom struct {
	// Factor is the greatest by which Scale can multiply every count with all
	// targets met, to within 0.1%. It is under 1 for a network that fails today. It
	// is nil where no factor passes, and where none fails.
	Factor *float64 `json:"factor"`
	// Bottleneck is what fails first past Factor. It is nil where no factor fails.
	Bottleneck *Bottleneck `json:"bottleneck"`
}

const headroomPrecision = 1.001

// FindHeadroom finds how far the connections that survive some failures, which may
// be none, can grow. Free buffers and rates grow with them. The traffic of rings,
// and a switch's own load, stay as they are.
func FindHeadroom(ctx context.Context, d *design.Design, failures []Failure, opts Options) (*Headroom, error) {
	o, _, err := newOutage(ctx, d, failures, opts)
	if err != nil {
		return nil, err
	}
	var counts []int
	for _, c := range o.connections {
		counts = append(counts, c.count)
	}
	counts = slices.Compact(slices.Sorted(slices.Values(counts)))

	// Counts are whole, so the search moves between the factors at which one steps.
	// low passes or is 0, and every factor over high fails.
	var headroom Headroom
	low, high := 0.0, unlimited
	for next := 1.0; high > low*headroomPrecision; next = nextFactor(low, high) {
		s, err := o.scaled(next).settle(ctx)
		if err != nil {
			return nil, err
		}
		under, over := steps(counts, next)
		switch misses := s.misses(); {
		case len(misses) > 0:
			high, headroom.Bottleneck = under, s.bottleneck(misses[0])
		case len(counts) == 0 || (headroom.Bottleneck == nil && scaleCount(counts[len(counts)-1], next) == maxCount):
			return &headroom, nil
		default:
			low = over
		}
	}
	headroom.Factor = figure(low)
	return &headroom, nil
}

// nextFactor doubles until a factor fails, and then bisects.
func nextFactor(low, high float64) float64 {
	if high == unlimited {
		return 2 * low
	}
	return (low + high) / 2
}

// steps returns the range of factors, above under and up to over, that scale some
// counts as factor does.
func steps(counts []int, factor float64) (under, over float64) {
	over = unlimited
	for _, count := range counts {
		scaled := float64(scaleCount(count, factor))
		under, over = max(under, (scaled-1)/float64(count)), min(over, scaled/float64(count))
	}
	return under, max(over, factor)
}

// scaled returns the network with each connection's count multiplied.
func (n *network) scaled(factor float64) *network {
	grown := *n
	grown.paths, grown.connections = slices.Clone(n.paths), slices.Clone(n.connections)
	for i, c := range n.connections {
		grown.connections[i].count = scaleCount(c.count, factor)
		grown.paths[c.path].count += grown.connections[i].count - c.count
	}
	return &grown
}
