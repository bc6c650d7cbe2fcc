package report

import "math"

// point is a place in a picture, with Y downward.
type point struct{ X, Y float64 }

func (p point) plus(q point) point    { return point{p.X + q.X, p.Y + q.Y} }
func (p point) minus(q point) point   { return point{p.X - q.X, p.Y - q.Y} }
func (p point) times(f float64) point { return point{f * p.X, f * p.Y} }
func (p point) dot(q point) float64   { return p.X*q.X + p.Y*q.Y }
func (p point) length() float64       { return math.Sqrt(p.dot(p)) }

// direction returns p at a length of 1, or rightward if it has none.
func (p point) direction() point {
	if length := p.length(); length > 0 {
		return p.times(1 / length)
	}
	return point{1, 0}
}

// spiral returns the nth of a run of points about one apart, from the origin outward.
func spiral(n int) point {
	const goldenAngle = 2.399963
	sin, cos := math.Sincos(goldenAngle * float64(n))
	return point{cos, sin}.times(math.Sqrt(float64(n)))
}

// box is an upright rectangle.
type box struct{ Min, Max point }

// Size returns the width and the height.
func (b box) Size() point { return b.Max.minus(b.Min) }

func around(centre, size point) box {
	return box{centre.minus(size.times(0.5)), centre.plus(size.times(0.5))}
}

// bounds returns the least box that holds the points, of which there must be one.
func bounds(points []point) box {
	b := box{points[0], points[0]}
	for _, p := range points {
		b = box{point{min(b.Min.X, p.X), min(b.Min.Y, p.Y)}, point{max(b.Max.X, p.X), max(b.Max.Y, p.Y)}}
	}
	return b
}
