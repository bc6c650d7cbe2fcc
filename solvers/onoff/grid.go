package onoff

import "math"

// With these, a function that is smooth wherever the rate has no negative real
// value, such as 1/(rate + b), is interpolated to about 1e-11.
const (
	panelOrder = 16  // nodes in a panel
	panelWidth = 2.5 // in the logarithm of the rate
)

// grid stands a few dozen nodes in for any number of modes. The modes are cut
// into panels by the logarithm of their rate, and a panel that holds many gets
// Chebyshev nodes. The slowest mode is always a node of its own, the first.
type grid struct {
	nodes    []float64 // rates
	panels   []panel
	position []float64 // of each mode in its panel, from −1 to 1
}

// panel is a run of modes. If they are at most panelOrder, they are its nodes.
type panel struct {
	first, end int // modes
	node       int // the first
}

func (p panel) direct() bool { return p.end-p.first <= panelOrder }

// series is a polynomial in the Chebyshev basis, or moments in that basis.
type series [panelOrder]float64

// nodePosition is where each node lies in a panel, and cardinal the polynomial
// that is 1 at that node and 0 at the others.
var nodePosition, cardinal = func() (position series, cardinal [panelOrder]series) {
	for node := range panelOrder {
		angle := math.Pi * (panelOrder - float64(node) - 0.5) / panelOrder
		position[node] = math.Cos(angle)
		cardinal[node][0] = 1.0 / panelOrder
		for degree := 1; degree < panelOrder; degree++ {
			cardinal[node][degree] = 2 * math.Cos(float64(degree)*angle) / panelOrder
		}
	}
	return position, cardinal
}()

// newGrid takes the modes' rates in rising order, and their logarithms.
func newGrid(rates, logRates []float64) grid {
	g := grid{position: make([]float64, len(rates)), nodes: make([]float64, 0, min(len(rates), 6*panelOrder))}
	for first := 0; first < len(rates); {
		p := panel{first: first, end: first + 1, node: len(g.nodes)}
		for first > 0 && p.end < len(rates) && logRates[p.end] <= logRates[first]+panelWidth {
			p.end++
		}
		g.panels = append(g.panels, p)
		first = p.end
		if p.direct() {
			g.nodes = append(g.nodes, rates[p.first:p.end]...)
			continue
		}
		low, high := logRates[p.first], logRates[p.end-1]
		middle, half := (low+high)/2, max((high-low)/2, 1e-3)
		for _, x := range nodePosition {
			g.nodes = append(g.nodes, math.Exp(middle+half*x))
		}
		for k := p.first; k < p.end; k++ {
			g.position[k] = (logRates[k] - middle) / half
		}
	}
	return g
}

// gather moves the weights of the modes to the nodes, so that the weighted sum
// of a smooth function of the rate is the same over either.
func (g *grid) gather(atModes, atNodes []float64) {
	for _, p := range g.panels {
		if p.direct() {
			copy(atNodes[p.node:], atModes[p.first:p.end])
			continue
		}
		var moments series
		for k := p.first; k < p.end; k++ {
			weight := atModes[k]
			if weight == 0 {
				continue
			}
			// The even and odd degrees advance apart, so neither waits for the other.
			x := g.position[k]
			step := 4*x*x - 2
			even, odd := weight, weight*x
			lastEven, lastOdd := weight*step/2, odd
			for degree := 0; degree < panelOrder-1; degree += 2 {
				moments[degree] += even
				moments[degree+1] += odd
				even, lastEven = step*even-lastEven, even
				odd, lastOdd = step*odd-lastOdd, odd
			}
		}
		for node := range cardinal {
			var sum float64
			for degree := range moments {
				sum += cardinal[node][degree] * moments[degree]
			}
			atNodes[p.node+node] = sum
		}
	}
}

// spread interpolates a smooth function of the rate from the nodes to the modes.
func (g *grid) spread(atNodes, atModes []float64) {
	for _, p := range g.panels {
		if p.direct() {
			copy(atModes[p.first:p.end], atNodes[p.node:])
			continue
		}
		var polynomial series
		for node := range cardinal {
			for degree := range polynomial {
				polynomial[degree] += atNodes[p.node+node] * cardinal[node][degree]
			}
		}
		for k := p.first; k < p.end; k++ {
			x := g.position[k]
			var b1, b2 float64 // Clenshaw's recurrence
			for degree := panelOrder - 1; degree > 0; degree-- {
				b1, b2 = polynomial[degree]-b2+2*x*b1, b1
			}
			atModes[k] = polynomial[0] - b2 + x*b1
		}
	}
}
