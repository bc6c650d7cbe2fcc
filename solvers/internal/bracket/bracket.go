// Package bracket finds where a monotone function crosses zero.
package bracket

import "math"

// maxSteps is more than bisection needs to exhaust a float64's digits.
const maxSteps = 200

// Root returns where the rising function f crosses zero between low and high,
// to within tolerance. If f does not cross zero there, Root returns the end
// that is nearer to doing so. f may be infinite.
//
// The method is Chandrupatla's: inverse quadratic interpolation where the last
// three points allow it, and bisection elsewhere.
func Root(f func(float64) float64, low, high, tolerance float64) float64 {
	a, fa := low, f(low)
	if fa >= 0 || high <= low {
		return low
	}
	b, fb := high, f(high)
	if fb <= 0 {
		return high
	}
	// a is the newest point, b the other end of the bracket, and c the point
	// last dropped. The next point lies the share t of the way from a to b.
	t := min(max(fa/(fa-fb), 0.01), 0.99)
	if math.IsInf(fa, 0) || math.IsInf(fb, 0) {
		t = 0.5
	}
	for range maxSteps {
		x := a + t*(b-a)
		fx := f(x)
		c, fc := a, fa
		if (fx < 0) != (fa < 0) {
			c, fc, b, fb = b, fb, a, fa
		}
		a, fa = x, fx
		margin := tolerance / 2 / math.Abs(b-a)
		if fa == 0 || margin >= 0.5 {
			break
		}
		t = 0.5
		if xi, phi := (a-b)/(c-b), (fa-fb)/(fc-fb); phi*phi < xi && (1-phi)*(1-phi) < 1-xi {
			t = fa/(fb-fa)*fc/(fb-fc) + (c-a)/(b-a)*fa/(fc-fa)*fb/(fc-fb)
		}
		t = min(max(t, margin), 1-margin)
	}
	if math.Abs(fa) < math.Abs(fb) {
		return a
	}
	return b
}
