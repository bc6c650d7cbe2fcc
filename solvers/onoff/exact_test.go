package onoff_test

import (
	"math"
	"math/big"

	"example.com/atmplan/solvers"
)

// This file solves the fluid queue the textbook way, in long floats: every
// eigenvector by the three-term recurrence, then one dense linear system.

const digits = 900 // bits

func long(x float64) *big.Float      { return new(big.Float).SetPrec(digits).SetFloat64(x) }
func add(a, b *big.Float) *big.Float { return long(0).Add(a, b) }
func sub(a, b *big.Float) *big.Float { return long(0).Sub(a, b) }
func mul(a, b *big.Float) *big.Float { return long(0).Mul(a, b) }
func quo(a, b *big.Float) *big.Float { return long(0).Quo(a, b) }

func short(x *big.Float) float64 {
	f, _ := x.Float64()
	return f
}

// decayed returns exp(−|x|).
func decayed(x *big.Float) *big.Float {
	if math.Abs(short(x)) > 5000 {
		return long(0)
	}
	const halvings = 60
	small := long(0).SetMantExp(long(0).Abs(x), -halvings)
	sum, term := long(1), long(1)
	for k := 1.0; k < 20; k++ {
		term = quo(mul(term, small), long(-k))
		sum = add(sum, term)
	}
	for range halvings {
		sum = mul(sum, sum)
	}
	return sum
}

// textbook is a queue whose sources have a peak of 1 and a mean ON time of 1.
// Its capacity must not be whole, nor its load 1.
type textbook struct {
	sources     int
	lambda, c   *big.Float
	roots       []*big.Float
	vectors     [][]*big.Float
	probability []*big.Float
	mean        *big.Float
}

func (t *textbook) excess(n int) *big.Float { return sub(long(float64(n)), t.c) }

func newTextbook(s solvers.OnOff, capacity float64) *textbook {
	t := &textbook{sources: s.Count, lambda: quo(long(1), long(s.MeanOff)), c: long(capacity)}
	n, sum := long(float64(s.Count)), add(long(1), t.lambda)
	offset := sub(quo(n, long(2)), t.c)
	for k := 0; 2*k <= s.Count; k++ {
		h := long(float64(s.Count)/2 - float64(k))
		hh := mul(h, h)
		a := sub(hh, mul(offset, offset))
		b := sub(mul(mul(long(2), hh), sub(long(1), t.lambda)), mul(mul(n, sum), offset))
		c := mul(mul(sum, sum), long(-float64(k*(s.Count-k))))
		root := long(0)
		if 2*k < s.Count {
			root.Sqrt(sub(mul(b, b), mul(long(4), mul(a, c))))
			t.roots = append(t.roots, quo(add(b, root), mul(long(-2), a)))
		}
		t.roots = append(t.roots, quo(sub(b, root), mul(long(-2), a)))
	}
	for _, z := range t.roots {
		t.vectors = append(t.vectors, t.vector(z))
	}
	t.probability = t.vector(long(0))
	total := long(0)
	for _, p := range t.probability {
		total = add(total, p)
	}
	for i, p := range t.probability {
		t.probability[i] = quo(p, total)
	}
	t.mean = quo(mul(n, t.lambda), sum)
	return t
}

func (t *textbook) vector(z *big.Float) []*big.Float {
	v := []*big.Float{long(1)}
	for n := range t.sources {
		leave := add(mul(long(float64(t.sources-n)), t.lambda), long(float64(n)))
		next := mul(add(leave, mul(z, t.excess(n))), v[n])
		if n > 0 {
			next = sub(next, mul(mul(long(float64(t.sources-n+1)), t.lambda), v[n-1]))
		}
		v = append(v, quo(next, long(float64(n+1))))
	}
	return v
}

// above returns P(queue > level, n active) by n, just short of a full buffer
// if level is the buffer.
func (t *textbook) above(buffer, level float64) []*big.Float {
	at := func(x float64) []*big.Float {
		var scale []*big.Float
		for _, z := range t.roots {
			if z.Sign() > 0 {
				scale = append(scale, decayed(mul(z, sub(long(buffer), long(x)))))
			} else {
				scale = append(scale, decayed(mul(z, long(x))))
			}
		}
		return scale
	}
	empty, full := at(0), at(buffer)
	rows := make([][]*big.Float, t.sources+1)
	for n := range rows {
		scale, right := full, long(0)
		if t.excess(n).Sign() > 0 {
			scale, right = empty, t.probability[n]
		}
		for j, v := range t.vectors {
			rows[n] = append(rows[n], mul(v[n], scale[j]))
		}
		rows[n] = append(rows[n], right)
	}
	amplitudes, scale := eliminate(rows), at(level)
	result := make([]*big.Float, len(rows))
	for n := range result {
		result[n] = long(0)
		for j, v := range t.vectors {
			result[n] = add(result[n], mul(amplitudes[j], mul(v[n], scale[j])))
		}
	}
	return result
}

// overflow returns the loss, and P(full, n active) by n.
func (t *textbook) overflow(buffer float64) (loss float64, full []float64) {
	lost := long(0)
	for n, p := range t.above(buffer, buffer) {
		full = append(full, short(p))
		if t.excess(n).Sign() > 0 {
			lost = add(lost, mul(p, t.excess(n)))
		}
	}
	return short(quo(lost, t.mean)), full
}

// tail returns the share of traffic that finds more than level in a vast buffer.
func (t *textbook) tail(level float64) float64 {
	sum := long(0)
	for n, p := range t.above(1e30, level) {
		sum = add(sum, mul(p, long(float64(n))))
	}
	return short(quo(sum, t.mean))
}

// eliminate solves the system whose right side is the last column.
func eliminate(rows [][]*big.Float) []*big.Float {
	size, product := len(rows), long(0)
	for i := range size {
		for j := i + 1; j < size; j++ {
			if long(0).Abs(rows[j][i]).Cmp(long(0).Abs(rows[i][i])) > 0 {
				rows[i], rows[j] = rows[j], rows[i]
			}
		}
		for _, row := range rows[i+1:] {
			factor := quo(row[i], rows[i][i])
			for k := i + 1; k <= size; k++ {
				row[k] = sub(row[k], product.Mul(factor, rows[i][k]))
			}
		}
	}
	solution := make([]*big.Float, size)
	for i := size - 1; i >= 0; i-- {
		sum := rows[i][size]
		for k := i + 1; k < size; k++ {
			sum = sub(sum, mul(rows[i][k], solution[k]))
		}
		solution[i] = quo(sum, rows[i][i])
	}
	return solution
}
