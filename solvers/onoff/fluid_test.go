package onoff_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"example.com/atmplan/solvers"
	"example.com/atmplan/solvers/internal/ratio"
	"example.com/atmplan/solvers/onoff"
)

// must returns a function that unwraps a result, or ends the test.
func must[T any](value T, err error) func(testing.TB) T {
	return func(tb testing.TB) T {
		tb.Helper()
		if err != nil {
			tb.Fatal(err)
		}
		return value
	}
}

// unit returns sources with a peak of 1 and bursts of 1, ON for a share of the time.
func unit(count int, share float64) solvers.OnOff {
	return solvers.OnOff{Count: count, Peak: 1, MeanOn: 1, MeanOff: (1 - share) / share}
}

func logUniform(random *rand.Rand, low, high float64) float64 {
	return low * math.Pow(high/low, random.Float64())
}

func checkAgainstTextbook(t *testing.T, sources solvers.OnOff, capacity float64, buffers ...float64) {
	t.Helper()
	name := fmt.Sprintf("%+v at capacity %v", sources, capacity)
	fluid := must(onoff.NewFluid(sources, capacity))(t)
	if capacity == math.Round(capacity) {
		capacity *= 1 - 1e-13
	}
	book := newTextbook(sources, capacity)
	for _, buffer := range buffers {
		loss, full := book.overflow(buffer)
		if loss < 1e-150 {
			continue
		}
		ratio.CheckOrEqual(t, fmt.Sprint(name, ": loss at ", buffer), must(fluid.Loss(buffer))(t), loss, 1e-8)
		for _, state := range must(fluid.Overflow(buffer))(t) {
			if want := full[state.Active]; !(math.Abs(state.Probability-want) <= 1e-6*want+1e-11*loss) {
				t.Errorf("%s: P(full at %v, %d active) = %g, want %g", name, buffer, state.Active, state.Probability, want)
			}
		}
	}
	if want := book.tail(buffers[0]); sources.Load() < capacity && want > 1e-150 {
		ratio.CheckOrEqual(t, name+": tail", must(fluid.Tail(buffers[0]))(t), want, 1e-8)
	}
}

func TestFluidAgainstTextbook(t *testing.T) {
	for _, c := range []struct {
		count           int
		share, capacity float64
	}{
		{1, 0.25, 0.5}, {1, 0.9, 0.01}, {2, 0.3, 1}, {2, 0.3, 1 + 1e-12}, {12, 0.02, 0.4},
		{20, 0.35, 10}, {20, 0.35, 10 - 1e-11}, {20, 0.35, 10 + 1e-11}, {20, 0.35, 19.999},
		{20, 0.375, 7.5 + 1e-12}, {20, 0.375, 7.5 - 1e-9}, {20, 0.375, 7.5001}, {20, 0.25, 5},
		{30, 0.9, 3.5}, {30, 0.999, 29.99}, {30, 1e-7, 2.5}, {56, 0.35, 24.3}, {44, 0.5, 21.3},
	} {
		checkAgainstTextbook(t, unit(c.count, c.share), c.capacity, 0.7, 0.002, 40)
	}
}

func TestFluidAgainstTextbookAtRandom(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 40 {
		sources := unit(1+random.IntN(24), 1/(1+logUniform(random, 0.01, 1000)))
		capacity := sources.Load() / logUniform(random, 0.05, 2)
		if capacity >= float64(sources.Count) {
			capacity = random.Float64() * float64(sources.Count)
		}
		checkAgainstTextbook(t, sources, capacity, logUniform(random, 1e-3, 10), logUniform(random, 0.1, 300))
	}
}

func TestFluidKnownValues(t *testing.T) {
	speech := solvers.OnOff{Count: 50, Peak: 1000, MeanOn: 0.022, MeanOff: 0.040625}
	video := solvers.OnOff{Count: 150, Peak: 1000, MeanOn: 2.604, MeanOff: 57.2580689655172}
	for _, c := range []struct {
		sources                solvers.OnOff
		capacity, buffer, want float64
	}{
		{voice, 18000, 0, 0.05643681115},
		{voice, 18000, 200, 0.02472576315},
		{speech, 18500, 100, 0.01824227618},
		{speech, 40500, 10, 8.130544373e-16},
		{speech, 40500, 500, 2.437282921e-62},
		{speech, 16500, 2000, 0.06062503305},
		{speech, 50000, 0, 0},
		{video, 12000, 5000, 0.0004801547884},
	} {
		got := must(must(onoff.NewFluid(c.sources, c.capacity))(t).Loss(c.buffer))(t)
		ratio.CheckOrEqual(t, fmt.Sprintf("%+v", c), got, c.want, 1e-8)
	}
}

// One source at load 1 with p = c = 1/2 loses 1/(2 + 4K).
func TestFluidAtLoadOne(t *testing.T) {
	fluid := must(onoff.NewFluid(unit(1, 0.5), 0.5))(t)
	for _, buffer := range []float64{0, 0.1, 7, 1e9} {
		ratio.CheckOrEqual(t, fmt.Sprint("loss at ", buffer), must(fluid.Loss(buffer))(t), 1/(2+4*buffer), 1e-12)
	}
	ratio.CheckOrEqual(t, "tail", must(fluid.Tail(1e6))(t), 1, 0)
}

// randomQueue draws up to most sources, at a capacity within a few standard
// deviations of their mean, where the loss neither vanishes nor saturates.
func randomQueue(random *rand.Rand, most float64) (solvers.OnOff, float64) {
	share := 1 / (1 + logUniform(random, 0.01, 1e4))
	sources := unit(int(logUniform(random, 1, most)), share)
	mean := sources.Load()
	capacity := mean + (15*random.Float64()-3)*math.Sqrt(mean*(1-share))
	switch random.IntN(6) {
	case 0:
		capacity = math.Round(capacity)
	case 1:
		capacity = mean
	}
	return sources, min(max(capacity, mean/2), float64(sources.Count)-0.001)
}

// As the buffer goes to 0, every mode and every reflection counts, and the sums
// must come to the binomial distribution.
func TestFluidTendsToBufferless(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 100 {
		sources, capacity := randomQueue(random, 60_000)
		name := fmt.Sprintf("%+v at capacity %v", sources, capacity)
		fluid := must(onoff.NewFluid(sources, capacity))(t)
		ratio.CheckOrEqual(t, name, must(fluid.Loss(1e-30))(t), must(fluid.Loss(0))(t), 1e-7)
		want := must(fluid.Overflow(0))(t)
		for i, state := range must(fluid.Overflow(1e-30))(t) {
			ratio.CheckOrEqual(t, fmt.Sprint(name, ", state ", state.Active), state.Probability, want[i].Probability, 1e-5)
		}
	}
}

func TestFluidIsMonotone(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for range 300 {
		sources, capacity := randomQueue(random, 3000)
		buffer := logUniform(random, 1e-3, 1e3)
		loss := func(s solvers.OnOff, capacity, buffer float64) float64 {
			return must(must(onoff.NewFluid(s, capacity))(t).Loss(buffer))(t)
		}
		more := sources
		more.Count++
		here := loss(sources, capacity, buffer)
		const noise = 1 + 1e-9
		if loss(sources, capacity, buffer*1.001) > here*noise || loss(sources, capacity*1.00001, buffer) > here*noise ||
			loss(more, capacity, buffer)*noise < here {
			t.Errorf("%+v at capacity %v and buffer %v: the loss moves the wrong way", sources, capacity, buffer)
		}
	}
}

func TestPrioritiesOfOneSource(t *testing.T) {
	// While the buffer is full, 0.5 is lost of a peak of 1: first the 0.2 that
	// is tagged, then 0.3 of the 0.8 that is not.
	source := solvers.OnOff{Count: 1, Peak: 1, MeanOn: 10, MeanOff: 30, Tagged: 0.2}
	got := must(must(onoff.NewFluid(source, 0.5))(t).Priorities(20))(t)
	const full = 0.02371030843 / 0.5
	ratio.CheckOrEqual(t, "untagged loss", got.Untagged, full*0.3/0.8, 1e-9)
	ratio.CheckOrEqual(t, "tagged loss", got.Tagged, full, 1e-9)
}

// The untagged cells overload the server only in rare states. Past those that
// Overflow lists, their loss is a bound.
func TestPrioritiesAgainstTextbook(t *testing.T) {
	const capacity, buffer = 2.3, 3.0
	sources := unit(40, 0.02)
	_, full := newTextbook(sources, capacity).overflow(buffer)
	for tagged, listed := range map[float64]bool{0.2: true, 0.7: true, 0.85: true, 0.925: false} {
		sources.Tagged = tagged
		var want float64
		for n, probability := range full {
			want += max(0, float64(n)-capacity/(1-tagged)) * probability / sources.Load()
		}
		got := must(must(onoff.NewFluid(sources, capacity))(t).Priorities(buffer))(t).Untagged
		if listed {
			ratio.CheckOrEqual(t, fmt.Sprint("untagged loss at share ", tagged), got, want, 1e-5)
		} else if got < want || got > 1e-25 {
			t.Errorf("untagged loss at share %v = %g, want a small bound on %g", tagged, got, want)
		}
	}
}

func TestEmissionsOfSeveralCellsScaleThePeak(t *testing.T) {
	trains := voice
	trains.Peak, trains.Length = voice.Peak/4, 4
	ratio.CheckOrEqual(t, "loss", must(must(onoff.NewFluid(trains, 18000))(t).Loss(200))(t), 0.02472576315, 1e-8)
}

func TestRefusals(t *testing.T) {
	for _, c := range []struct {
		sources  solvers.OnOff
		capacity float64
		tooLarge bool
	}{
		{unit(0, 0.5), 1, false}, {unit(5, 1), 1, false}, {unit(5, 0.5), 0, false},
		{unit(5, 0.5), math.NaN(), false}, {unit(5, 0.5), math.Inf(1), false},
		{unit(1_000_001, 0.5), 1, true}, {unit(5, 1e-13), 1, true}, {unit(5, 0.5), 1e-13, true},
	} {
		_, fluidErr := onoff.NewFluid(c.sources, c.capacity)
		_, fitErr := onoff.NewMMDP(c.sources, c.capacity)
		for _, err := range []error{fluidErr, fitErr} {
			if err == nil || errors.Is(err, onoff.ErrTooLarge) != c.tooLarge {
				t.Errorf("%+v gave the error %v", c, err)
			}
		}
	}
	fluid := must(onoff.NewFluid(voice, 18000))(t)
	for _, buffer := range []float64{-1, math.NaN(), math.Inf(1)} {
		if _, err := fluid.Loss(buffer); err == nil {
			t.Errorf("a buffer of %v gave no error", buffer)
		}
	}
	if _, err := must(onoff.NewFluid(unit(200_001, 0.5), 1e6))(t).Overflow(1); !errors.Is(err, onoff.ErrTooLarge) {
		t.Errorf("Overflow of 200,001 sources gave the error %v", err)
	}
}

func BenchmarkFluidSizing(b *testing.B) {
	for _, count := range []int{20, 120, 1000, 50_000} {
		sources := solvers.OnOff{Count: count, Peak: 171, MeanOn: 0.352, MeanOff: 0.65}
		capacity := sources.Load() + 3*171*math.Sqrt(float64(count)*0.23)
		for _, byState := range []bool{false, true} {
			b.Run(fmt.Sprintf("sources=%d/byState=%v", count, byState), func(b *testing.B) {
				for b.Loop() {
					fluid := must(onoff.NewFluid(sources, capacity))(b)
					must(solvers.SmallestBuffer(func(buffer int) (float64, error) {
						if byState {
							must(fluid.Overflow(float64(buffer)))(b)
						}
						return fluid.Loss(float64(buffer))
					}, 1e-9, 1))(b)
				}
			})
		}
	}
}
