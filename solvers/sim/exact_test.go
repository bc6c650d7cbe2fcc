package sim

import (
	"math"
	"testing"

	"example.com/atmplan/solvers"
	"example.com/atmplan/solvers/batch"
	"example.com/atmplan/solvers/mixed"
	"example.com/atmplan/solvers/onoff"
	"example.com/atmplan/solvers/periodic"
)

// exactCase is a multiplexer of one flow whose loss is known without simulation.
type exactCase struct {
	name   string
	m      solvers.Multiplexer
	buffer int
	loss   float64
}

// slottedPacketLoss solves the chain of the queue's length after each slot's
// arrivals. The length falls by at most one a slot, so the flow down across
// each cut equals the flow up, and nothing is subtracted.
func slottedPacketLoss(p solvers.Packets, buffer int) float64 {
	const mostPackets = 60 // in a slot
	chances := []float64{math.Exp(-p.Rate)}
	for n := 1; n <= mostPackets; n++ {
		chances = append(chances, chances[n-1]*p.Rate/float64(n))
	}
	// left[q] is in proportion to the chance that q cells are left after the departure.
	left := []float64{1}
	var sum, lost float64
	for q := range buffer {
		var up float64
		for from, weight := range left {
			for n, chance := range chances {
				if from+n*p.Length-1 > q {
					up += weight * chance
				}
			}
		}
		left = append(left, up/chances[0])
		sum += left[q]
		for n, chance := range chances {
			lost += left[q] * chance * float64(max(q+n*p.Length-buffer, 0))
		}
	}
	return lost / sum / p.Load()
}

// enumeratedTrainLoss runs the queue for every choice of whole phases.
func enumeratedTrainLoss(p solvers.Periodic, buffer int) float64 {
	period := int(p.Period)
	choices := int(math.Pow(p.Period, float64(p.Count-1))) // the first train starts at 0
	var lost int
	arrivals := make([]int, period)
	for choice := range choices {
		clear(arrivals)
		for train, rest := 0, choice; train < p.Count; train, rest = train+1, rest/period {
			for cell := range p.Length {
				arrivals[(rest+cell)%period]++
			}
		}
		length := 0
		for slot := range 2 * period {
			length = max(length-1, 0) + arrivals[slot%period]
			if slot >= period {
				lost += max(length-buffer, 0)
			}
			length = min(length, buffer)
		}
	}
	return float64(lost) / float64(choices*p.Count*p.Length)
}

// loneSourceLoss is the fluid loss of one source that is faster than the server.
// Cells add about one to its queue, which is little beside a large buffer.
func loneSourceLoss(o solvers.OnOff, buffer int) float64 {
	fill, drain := 1/(o.MeanOn*(o.Peak-1)), 1/o.MeanOff // a burst's and a gap's rates, in cells
	tail := math.Exp(-(fill - drain) * float64(buffer))
	return (1 - 1/o.Peak) * (1 - drain/fill) * tail / (1 - drain/fill*tail)
}

func exactCases() []exactCase {
	frames := solvers.Packets{Rate: 0.07, Length: 8}
	cells := solvers.Packets{Rate: 0.8, Length: 1}
	trains := solvers.Periodic{Count: 4, Period: 30, Length: 5}
	return []exactCase{
		{"packets", solvers.Multiplexer{Packets: poissons{frames}}, 150, slottedPacketLoss(frames, 150)},
		{"Poisson cells", solvers.Multiplexer{Packets: poissons{cells}}, 55, slottedPacketLoss(cells, 55)},
		{"trains", solvers.Multiplexer{Periodic: periodics{trains}}, 13, enumeratedTrainLoss(trains, 13)},
	}
}

func TestSimulatorsMatchExactLosses(t *testing.T) {
	for _, c := range exactCases() {
		wantNear(t, c.name, rare(t, c.m, c.buffer, Budget{Events: 1e8, Enough: within(1.15)})[0].Untagged, c.loss, 1.15)
	}
	frames := solvers.Packets{Rate: 0.1, Length: 8}
	wantNear(t, "plain packets", plain(t, solvers.Multiplexer{Packets: poissons{frames}}, 8e6, 40)[0][0].Untagged, slottedPacketLoss(frames, 40), 1.05)
	trains := solvers.Periodic{Count: 4, Period: 30, Length: 5}
	wantNear(t, "plain trains", plain(t, solvers.Multiplexer{Periodic: periodics{trains}}, 4e6, 8)[0][0].Untagged, enumeratedTrainLoss(trains, 8), 1.05)
	source := solvers.OnOff{Count: 1, Peak: 3, MeanOn: 20, MeanOff: 200}
	got := rare(t, solvers.Multiplexer{OnOff: onOffs{source}}, 1000, Budget{Events: 1e8, Enough: within(1.2)})[0].Untagged
	wantNear(t, "one source", got, loneSourceLoss(source, 1000), 1.2)
}

// TestRareIntervalsCover takes runs from far too short to just long enough.
func TestRareIntervalsCover(t *testing.T) {
	const runs = 40
	for _, events := range []int64{2e3, 2e4, 1e5} {
		covered, all := 0, 0
		for _, c := range exactCases() {
			for seed := range uint64(runs) {
				got := rare(t, c.m, c.buffer, Budget{Seed: seed, Events: events, Workers: 1})[0].Untagged
				if all++; got.Low <= c.loss && c.loss <= got.High {
					covered++
				}
			}
		}
		if float64(covered) < 0.92*float64(all) {
			t.Errorf("with %d events, %d of %d intervals held the exact loss", events, covered, all)
		}
	}
}

// TestRareMatchesModels compares with the models where their assumptions differ
// from the simulation's by about a cell.
func TestRareMatchesModels(t *testing.T) {
	budget := Budget{Events: 1e8, Enough: within(1.3)}
	must := func(losses []float64, err error) float64 {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return losses[0]
	}

	frames := poissons{packets(900, 32)}
	queue, err := batch.New(frames, batch.Fixed)
	if err != nil {
		t.Fatal(err)
	}
	wantNear(t, "M^X/D/1/K", rare(t, solvers.Multiplexer{Packets: frames}, 630, budget)[0].Untagged, must(queue.Loss(630)), 1.3)

	video := solvers.OnOff{Count: 10, Peak: 0.25, MeanOn: 400, MeanOff: 1200}
	fluid, err := onoff.NewFluid(video, 1)
	if err != nil {
		t.Fatal(err)
	}
	loss, err := fluid.Loss(2000)
	wantNear(t, "fluid", rare(t, solvers.Multiplexer{OnOff: onOffs{video}}, 2000, budget)[0].Untagged, must([]float64{loss}, err), 1.3)

	// The periodic model counts every cell that would wait too long, which is a little more.
	trains := periodics{{Count: 10, Period: 50, Length: 4}}
	bound, err := periodic.New(trains)
	if err != nil {
		t.Fatal(err)
	}
	got, most := rare(t, solvers.Multiplexer{Periodic: trains}, 32, budget)[0].Untagged, must(bound.Loss(32))
	if got.Low > most || got.High < most/4 {
		t.Errorf("trains: got %.3g, want somewhat under %.3g", got, most)
	}
}

// BenchmarkRare times an estimate at the buffer that is planned for 1e-9, until
// the ends of every interval are within a factor of four.
func BenchmarkRare(b *testing.B) {
	speech := func(count int, channels float64) onOffs {
		rate := 171 * channels
		return onOffs{{Count: count, Peak: 1 / channels, MeanOn: 0.352 * rate, MeanOff: 0.65 * rate}}
	}
	video := solvers.OnOff{Count: 20, Peak: 0.1, MeanOn: 2358, MeanOff: 9434}
	for _, c := range []struct {
		name string
		m    solvers.Multiplexer
	}{
		{"cbr", solvers.Multiplexer{Periodic: periodics{{Count: 30_000, Period: 33_000, Length: 1}}}},
		{"trains", solvers.Multiplexer{Periodic: periodics{{Count: 10, Period: 33_000, Length: 3000}}}},
		{"packets", sizings[7].m},
		{"video", solvers.Multiplexer{OnOff: onOffs{video}}},
		{"pushout", solvers.Multiplexer{OnOff: onOffs{withTags(video, 0.2)}, PushOut: true}},
		{"mix", sizings[8].m},
		{"speech50", solvers.Multiplexer{OnOff: speech(50, 18)}},
		{"speech1000", solvers.Multiplexer{OnOff: speech(1000, 400)}},
		{"speech50000", solvers.Multiplexer{OnOff: speech(50_000, 18_100)}},
	} {
		b.Run(c.name, func(b *testing.B) {
			buffer := plannedBuffer(b, c.m, 1e-9)
			for seed := uint64(0); b.Loop(); seed++ {
				if _, err := Rare(b.Context(), c.m, buffer, Budget{Seed: seed, Workers: 1, Enough: within(4)}); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(buffer), "buffer")
		})
	}
}

func plannedBuffer(b *testing.B, m solvers.Multiplexer, target float64) int {
	b.Helper()
	queue, err := mixed.New(m)
	if err != nil {
		b.Fatal(err)
	}
	buffer, err := solvers.SmallestBuffer(func(buffer int) (worst float64, err error) {
		losses, err := queue.Loss(buffer)
		for _, loss := range losses {
			worst = max(worst, loss.Untagged)
		}
		return worst, err
	}, target, 1)
	if err != nil {
		b.Fatal(err)
	}
	return buffer
}
