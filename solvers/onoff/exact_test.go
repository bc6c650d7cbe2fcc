package onoff_test

import (
	"math/big"

	"example.com/atmplan/solvers"
	"example.com/atmplan/solvers/internal/long"
)

// This file solves the fluid queue the textbook way, in long floats: every
// eigenvector by the three-term recurrence, then one dense linear system.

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

func (t *textbook) excess(n int) *big.Float { return long.Sub(long.New(float64(n)), t.c) }

func newTextbook(s solvers.OnOff, capacity float64) *textbook {
	t := &textbook{sources: s.Count, lambda: long.Quo(long.New(1), long.New(s.MeanOff)), c: long.New(capacity)}
	n, sum := long.New(float64(s.Count)), long.Add(long.New(1), t.lambda)
	offset := long.Sub(long.Quo(n, long.New(2)), t.c)
	for k := 0; 2*k <= s.Count; k++ {
		h := long.New(float64(s.Count)/2 - float64(k))
		hh := long.Mul(h, h)
		a := long.Sub(hh, long.Mul(offset, offset))
		b := long.Sub(long.Mul(long.Mul(long.New(2), hh), long.Sub(long.New(1), t.lambda)), long.Mul(long.Mul(n, sum), offset))
		c := long.Mul(long.Mul(sum, sum), long.New(-float64(k*(s.Count-k))))
		root := long.New(0)
		if 2*k < s.Count {
			root.Sqrt(long.Sub(long.Mul(b, b), long.Mul(long.New(4), long.Mul(a, c))))
			t.roots = append(t.roots, long.Quo(long.Add(b, root), long.Mul(long.New(-2), a)))
		}
		t.roots = append(t.roots, long.Quo(long.Sub(b, root), long.Mul(long.New(-2), a)))
	}
	for _, z := range t.roots {
		t.vectors = append(t.vectors, t.vector(z))
	}
	t.probability = t.vector(long.New(0))
	total := long.New(0)
	for _, p := range t.probability {
		total = long.Add(total, p)
	}
	for i, p := range t.probability {
		t.probability[i] = long.Quo(p, total)
	}
	t.mean = long.Quo(long.Mul(n, t.lambda), sum)
	return t
}

func (t *textbook) vector(z *big.Float) []*big.Float {
	v := []*big.Float{long.New(1)}
	for n := range t.sources {
		leave := long.Add(long.Mul(long.New(float64(t.sources-n)), t.lambda), long.New(float64(n)))
		next := long.Mul(long.Add(leave, long.Mul(z, t.excess(n))), v[n])
		if n > 0 {
			next = long.Sub(next, long.Mul(long.Mul(long.New(float64(t.sources-n+1)), t.lambda), v[n-1]))
		}
		v = append(v, long.Quo(next, long.New(float64(n+1))))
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
				scale = append(scale, long.Decay(long.Mul(z, long.Sub(long.New(buffer), long.New(x)))))
			} else {
				scale = append(scale, long.Decay(long.Mul(z, long.New(x))))
			}
		}
		return scale
	}
	empty, full := at(0), at(buffer)
	rows := make([][]*big.Float, t.sources+1)
	for n := range rows {
		scale, right := full, long.New(0)
		if t.excess(n).Sign() > 0 {
			scale, right = empty, t.probability[n]
		}
		for j, v := range t.vectors {
			rows[n] = append(rows[n], long.Mul(v[n], scale[j]))
		}
		rows[n] = append(rows[n], right)
	}
	amplitudes, scale := eliminate(rows), at(level)
	result := make([]*big.Float, len(rows))
	for n := range result {
		result[n] = long.New(0)
		for j, v := range t.vectors {
			result[n] = long.Add(result[n], long.Mul(amplitudes[j], long.Mul(v[n], scale[j])))
		}
	}
	return result
}

// overflow returns the loss, and P(full, n active) by n.
func (t *textbook) overflow(buffer float64) (loss float64, full []float64) {
	lost := long.New(0)
	for n, p := range t.above(buffer, buffer) {
		full = append(full, long.Short(p))
		if t.excess(n).Sign() > 0 {
			lost = long.Add(lost, long.Mul(p, t.excess(n)))
		}
	}
	return long.Short(long.Quo(lost, t.mean)), full
}

// tail returns the share of traffic that finds more than level in a vast buffer.
func (t *textbook) tail(level float64) float64 {
	sum := long.New(0)
	for n, p := range t.above(1e30, level) {
		sum = long.Add(sum, long.Mul(p, long.New(float64(n))))
	}
	return long.Short(long.Quo(sum, t.mean))
}

// eliminate solves the system whose right side is the last column.
func eliminate(rows [][]*big.Float) []*big.Float {
	size, product := len(rows), long.New(0)
	for i := range size {
		for j := i + 1; j < size; j++ {
			if long.New(0).Abs(rows[j][i]).Cmp(long.New(0).Abs(rows[i][i])) > 0 {
				rows[i], rows[j] = rows[j], rows[i]
			}
		}
		for _, row := range rows[i+1:] {
			factor := long.Quo(row[i], rows[i][i])
			for k := i + 1; k <= size; k++ {
				row[k] = long.Sub(row[k], product.Mul(factor, rows[i][k]))
			}
		}
	}
	solution := make([]*big.Float, size)
	for i := size - 1; i >= 0; i-- {
		sum := rows[i][size]
		for k := i + 1; k < size; k++ {
			sum = long.Sub(sum, long.Mul(rows[i][k], solution[k]))
		}
		solution[i] = long.Quo(sum, rows[i][i])
	}
	return solution
}
