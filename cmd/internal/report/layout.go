package report

import (
	"math"
	"math/rand/v2"
	"slices"

	"example.com/atmplan/planner/design"
)

// graph lists each node's neighbours.
type graph [][]int

// hops returns the least number of links from the nearest of some nodes to each
// node, or -1 where none leads, and the nodes reached, nearest first.
func (g graph) hops(from ...int) (distance, reached []int) {
	distance, reached = slices.Repeat([]int{-1}, len(g)), slices.Clone(from)
	for _, i := range from {
		distance[i] = 0
	}
	for at := 0; at < len(reached); at++ {
		for _, next := range g[reached[at]] {
			if distance[next] < 0 {
				distance[next], reached = distance[reached[at]]+1, append(reached, next)
			}
		}
	}
	return distance, reached
}

// layout places the nodes, at any scale: by their coordinates if at least half
// have them, and otherwise by the links alone.
func layout(nodes []design.Node, g graph) (places []point, geographic bool) {
	var located []int
	for i, n := range nodes {
		if n.Located() {
			located = append(located, i)
		}
	}
	if 2*len(located) >= len(nodes) {
		if projected := project(nodes, located); bounds(projected).Size().length() > 0 {
			return placeRest(g, located, projected), true
		}
	}
	return widest(stressLayout(g)), false
}

// project maps the located nodes to a plane that is true to scale at their
// middle latitude. It cuts the globe at the widest gap between their
// longitudes, so that a Pacific network stays in one piece.
func project(nodes []design.Node, located []int) []point {
	places, longitudes := make([]point, len(located)), make([]float64, len(located))
	for k, i := range located {
		places[k], longitudes[k] = point{nodes[i].Lon.V, -nodes[i].Lat.V}, nodes[i].Lon.V
	}
	slices.Sort(longitudes)
	west, gap := longitudes[0], longitudes[0]+360-longitudes[len(longitudes)-1]
	for k := 1; k < len(longitudes); k++ {
		if width := longitudes[k] - longitudes[k-1]; width > gap {
			west, gap = longitudes[k], width
		}
	}
	b := bounds(places)
	squeeze := max(0.1, math.Cos((b.Min.Y+b.Max.Y)/2*math.Pi/180))
	for k, p := range places {
		places[k].X = squeeze * math.Mod(p.X-west+360, 360)
	}
	return places
}

// placeRest puts each node without coordinates among its neighbours, or under
// the map if no link leads to it. It parts nodes that would hide each other.
func placeRest(g graph, located []int, projected []point) []point {
	b := bounds(projected)
	apart := b.Size().length() / 60
	places, placed, stacked := make([]point, len(g)), make([]bool, len(g)), map[point]int{}
	put := func(i int, p point) {
		places[i], placed[i] = p.plus(spiral(stacked[p]).times(apart)), true
		stacked[p]++
	}
	for k, i := range located {
		put(i, projected[k])
	}
	_, reached := g.hops(located...)
	for _, i := range reached[len(located):] {
		var sum point
		var count float64
		for _, next := range g[i] {
			if placed[next] {
				sum, count = sum.plus(places[next]), count+1
			}
		}
		put(i, sum.times(1/count).plus(spiral(i+1).direction().times(1.5*apart)))
	}
	for i := range g {
		if !placed[i] {
			put(i, point{b.Min.X, b.Max.Y + 3*apart})
		}
	}
	return places
}

// spring asks for two nodes to be so far apart.
type spring struct {
	a, b   int
	length float64
}

// mostSprings bounds the work of a layout.
const mostSprings = 150_000

// springs joins neighbours, and joins every node to each of some pivots, which
// lie far apart. In a small graph every node is a pivot.
func (g graph) springs() []spring {
	var springs []spring
	for a := range g {
		for _, b := range g[a] {
			if a < b {
				springs = append(springs, spring{a, b, 1})
			}
		}
	}
	fromPivots, pivot := slices.Repeat([]int{math.MaxInt}, len(g)), 0
	for range min(len(g), max(4, mostSprings/len(g))) {
		distance, reached := g.hops(pivot)
		// Separate parts of the graph stand a little further apart than this part is wide.
		beyond := max(distance[reached[len(reached)-1]]+1, int(math.Sqrt(float64(len(g)))/2))
		for i, d := range distance {
			if d < 0 {
				d = beyond
			}
			if fromPivots[i] = min(fromPivots[i], d); fromPivots[i] > 0 {
				springs = append(springs, spring{pivot, i, float64(d)})
			}
		}
		pivot = slices.Index(fromPivots, slices.Max(fromPivots))
	}
	return springs
}

// stressLayout places nodes as far apart as the hops between them, as nearly as
// a plane allows. It relaxes one spring at a time in a seeded random order, by
// steps that shrink, and trusts short springs most.
func stressLayout(g graph) []point {
	random := rand.New(rand.NewPCG(1, 2))
	places := make([]point, len(g))
	for i := range places {
		places[i] = point{random.Float64(), random.Float64()}
	}
	springs, longest := g.springs(), 1.0
	for _, s := range springs {
		longest = max(longest, s.length)
	}
	const rounds, lastStep = 40, 0.02
	for round := range rounds {
		step := longest * longest * math.Pow(lastStep/(longest*longest), float64(round)/(rounds-1))
		random.Shuffle(len(springs), func(i, j int) { springs[i], springs[j] = springs[j], springs[i] })
		for _, s := range springs {
			between := places[s.b].minus(places[s.a])
			move := between.direction().times(min(1, step/(s.length*s.length)) * (between.length() - s.length) / 2)
			places[s.a], places[s.b] = places[s.a].plus(move), places[s.b].minus(move)
		}
	}
	return places
}

// widest turns the points so that their main axis is level.
func widest(places []point) []point {
	var centre point
	for _, p := range places {
		centre = centre.plus(p.times(1 / float64(len(places))))
	}
	var xy, excess float64
	for _, p := range places {
		p = p.minus(centre)
		xy, excess = xy+p.X*p.Y, excess+p.X*p.X-p.Y*p.Y
	}
	sin, cos := math.Sincos(math.Atan2(2*xy, excess) / 2)
	for i, p := range places {
		places[i] = point{p.dot(point{cos, sin}), p.dot(point{-sin, cos})}
	}
	return places
}
