// Package long is arithmetic in floats of 1,000 bits. Tests use it to solve a
// queue the textbook way, with subtractions that a float64 could not bear.
package long

import "math/big"

const bits = 1000

// New returns x as a long float.
func New(x float64) *big.Float { return new(big.Float).SetPrec(bits).SetFloat64(x) }

// Short returns the nearest float64.
func Short(x *big.Float) float64 {
	f, _ := x.Float64()
	return f
}

// Add returns a + b.
func Add(a, b *big.Float) *big.Float { return New(0).Add(a, b) }

// Sub returns a − b.
func Sub(a, b *big.Float) *big.Float { return New(0).Sub(a, b) }

// Mul returns a × b.
func Mul(a, b *big.Float) *big.Float { return New(0).Mul(a, b) }

// Quo returns a / b.
func Quo(a, b *big.Float) *big.Float { return New(0).Quo(a, b) }

// Decay returns exp(−|x|), or 0 where that is far below a long float's last digit.
func Decay(x *big.Float) *big.Float {
	const halvings = 40
	size := New(0).Abs(x)
	if Short(size) > 5*bits {
		return New(0)
	}
	size.SetMantExp(size, -halvings)
	sum, term := New(1), New(1)
	for k := 1.0; term.Sign() != 0 && term.MantExp(nil) > -bits; k++ {
		term = Quo(Mul(term, size), New(-k))
		sum.Add(sum, term)
	}
	for range halvings {
		sum = Mul(sum, sum)
	}
	return sum
}
