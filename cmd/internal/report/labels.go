package report

import (
	"cmp"
	"math"
	"slices"

	"github.com/mattn/go-runewidth"

	"example.com/atmplan/cmd/internal/render"
)

// label is a text on the map. It keeps its size as the map is zoomed, so more labels fit.
type label struct {
	Text   string
	Offset point // of its centre, from its node or link
	Zoom   int   // the least zoom at which it has room, or 0 if there is none
}

// mostZoom is the closest that the script zooms.
const mostZoom = 16

func (l label) size() point {
	const letterWidth, height = 6.7, 13
	return point{letterWidth*float64(runewidth.StringWidth(l.Text)) + 3, height}
}

// wish is a label that wants room at one of some offsets from a place.
type wish struct {
	*label
	at      point
	offsets []point // the best first
}

// placeLabels gives room first to the failing links and nodes, then to the best
// connected nodes, and then to the busiest links. A label that has no room waits
// for a closer zoom.
func (m *networkMap) placeLabels(g graph) {
	order := make([]int, len(m.Nodes))
	for i := range order {
		order[i] = i
	}
	rank := func(i int) int {
		if m.Nodes[i].Failing {
			return math.MaxInt
		}
		return len(g[i])
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(rank(b), rank(a)) })
	var urgent, wishes []wish
	for _, i := range order {
		n := &m.Nodes[i]
		n.Label.Text = runewidth.Truncate(render.Safe(n.Name), 28, "…")
		wishes = append(wishes, wish{&n.Label, n.At, m.sides(i, g)})
	}
	for i := range slices.Backward(m.Links) {
		switch l := &m.Links[i]; {
		case l.Band == failingBand:
			// A short link shows no dashes, so its label may stand beside it.
			urgent = append(urgent, wish{&l.Label, l.Middle, []point{{}, {0, -18}, {0, 18}, {32, 0}, {-32, 0}}})
		case l.Label.Text != "":
			wishes = append(wishes, wish{&l.Label, l.Middle, []point{{}}})
		}
	}
	wishes = append(urgent, wishes...)
	for zoom := 1; zoom <= mostZoom; zoom *= 2 {
		m.grant(wishes, zoom)
	}
}

// grant finds room at one zoom for the labels that have none yet.
func (m *networkMap) grant(wishes []wish, zoom int) {
	scale := float64(zoom)
	taken := ground{}
	for _, n := range m.Nodes {
		taken.take(around(n.At.times(scale), point{2, 2}.times(m.Radius*min(m.Growth, scale))))
	}
	for _, w := range wishes {
		if w.Zoom != 0 {
			taken.take(around(w.at.times(scale).plus(w.Offset), w.size()))
		}
	}
	for _, w := range wishes {
		for _, offset := range w.offsets {
			if w.Zoom != 0 {
				break
			}
			b := around(w.at.times(scale).plus(offset), w.size())
			if b.Min.X >= 0 && b.Max.X <= scale*m.Size.X && taken.free(b) {
				taken.take(b)
				w.Offset, w.Zoom = offset, zoom
			}
		}
	}
}

// sides returns the places around a node for its label, those clearest of its links first.
func (m *networkMap) sides(node int, g graph) []point {
	n := m.Nodes[node]
	reach := n.Label.size().times(0.5).plus(point{1, 1}.times(m.Radius*m.Growth + 3))
	crowding := func(side point) float64 {
		nearest := -1.0
		for _, next := range g[node] {
			nearest = max(nearest, side.direction().dot(m.Nodes[next].At.minus(n.At).direction()))
		}
		return max(nearest, 0)
	}
	sides := []point{{0, -1}, {0, 1}, {1, 0}, {-1, 0}, {1, -0.6}, {-1, -0.6}, {1, 0.6}, {-1, 0.6}, {0.6, -1}, {-0.6, -1}, {0.6, 1}, {-0.6, 1}}
	slices.SortStableFunc(sides, func(a, b point) int { return cmp.Compare(crowding(a), crowding(b)) })
	for i, s := range sides {
		sides[i] = point{s.X * reach.X, s.Y * reach.Y}
	}
	return sides
}

// ground is the squares of a picture that are taken.
type ground map[[2]int]bool

func (b box) squares(yield func([2]int) bool) {
	const side = 2
	for x := int(b.Min.X / side); x <= int(b.Max.X/side); x++ {
		for y := int(b.Min.Y / side); y <= int(b.Max.Y/side); y++ {
			if !yield([2]int{x, y}) {
				return
			}
		}
	}
}

func (g ground) take(b box) {
	for square := range b.squares {
		g[square] = true
	}
}

func (g ground) free(b box) bool {
	for square := range b.squares {
		if g[square] {
			return false
		}
	}
	return true
}
