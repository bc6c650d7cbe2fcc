package backpressure

import (
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"example.com/atmplan/solvers/internal/ratio"
)

// denseChain returns the paper's transition matrix E, for a carried load and a
// cut-off h*, and the chance Δ that a tagged head is taken in each state.
func denseChain(s Switch, carried float64, heads int) (*mat.Dense, *mat.VecDense) {
	levels := s.OutputBuffer + 1
	states := (heads + 1) * levels
	chain, taken := mat.NewDense(states, states, nil), mat.NewVecDense(states, nil)
	for from := range states {
		h, q := from/levels, from%levels
		offered := min(h+q, q+s.Speedup) - 1
		left, next := max(0, h-s.Speedup)+max(0, offered-s.OutputBuffer), min(s.OutputBuffer, max(0, offered))
		for joining := range heads + 1 {
			to := min(heads, left+joining)*levels + next
			chain.Set(from, to, chain.At(from, to)+distuv.Poisson{Lambda: carried}.Prob(float64(joining)))
		}
		taken.SetVec(from, min(1, float64(min(s.Speedup, levels-q))/float64(h+1)))
	}
	return chain, taken
}

// leftSolver returns a function that gives x with x·A = b, for A as given by entry.
func leftSolver(states int, entry func(i, j int) float64) func(b mat.Vector) *mat.VecDense {
	a := mat.NewDense(states, states, nil)
	a.Apply(func(i, j int, _ float64) float64 { return entry(i, j) }, a)
	var lu mat.LU
	lu.Factorize(a)
	return func(b mat.Vector) *mat.VecDense {
		var x mat.VecDense
		if err := lu.SolveVecTo(&x, true, b); err != nil {
			panic(err)
		}
		return &x
	}
}

// denseSolve is one pass of the paper's equations 3 to 12.
func denseSolve(s Switch, buffer int, carried float64, heads int) (loss, full float64) {
	chain, taken := denseChain(s, carried, heads)
	states, load := taken.Len(), s.Load
	identity := func(i, j int) float64 {
		if i == j {
			return 1
		}
		return 0
	}
	first := mat.NewVecDense(states, nil)
	first.SetVec(0, 1)
	start := leftSolver(states, func(i, j int) float64 { return identity(i, j) - chain.At(i, j) + identity(0, j) })(first)
	chain.Apply(func(i, _ int, p float64) float64 { return p * (1 - taken.AtVec(i)) }, chain)

	inner := leftSolver(states, func(i, j int) float64 { return identity(i, j)/load - (1-load)/load*chain.At(i, j) - start.AtVec(j) })
	last := leftSolver(states, func(i, j int) float64 { return (identity(i, j)-chain.At(i, j))/load - taken.AtVec(i)*start.AtVec(j) })
	total, entering := 1.0, start
	for range buffer - 1 {
		level := inner(entering)
		total += mat.Sum(level)
		entering = &mat.VecDense{}
		entering.MulVec(chain.T(), level)
	}
	top := last(entering)
	total += mat.Sum(top)
	return (mat.Sum(top) - mat.Dot(top, taken)) / total, mat.Sum(top) / total
}

func TestAgainstThePapersMatrices(t *testing.T) {
	for _, c := range []struct {
		fabric Switch
		buffer int
	}{
		{Switch{0.3, 1, 1}, 22}, {Switch{0.62, 2, 1}, 150}, {Switch{0.55, 3, 5}, 25},
		{Switch{0.75, 5, 3}, 2}, {Switch{0.95, 3, 4}, 400}, {Switch{0.2, 2, 3}, 3},
	} {
		got := must(c.fabric.Solve(c.buffer))
		loss, full := denseSolve(c.fabric, c.buffer, c.fabric.Load*(1-got.Loss), 50)
		ratio.Check(t, "loss", got.Loss, loss, 1e-4)
		ratio.Check(t, "full", got.Full, full, 1e-4)
	}
}

// BenchmarkDenseSolve is one pass at one buffer, to set beside BenchmarkBuffer.
func BenchmarkDenseSolve(b *testing.B) {
	s := Switch{0.8, 2, 16}
	buffer := must(s.Buffer(1e-9))
	for b.Loop() {
		denseSolve(s, buffer, s.Load, 70)
	}
}
