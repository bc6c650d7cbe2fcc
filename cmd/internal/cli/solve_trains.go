package cli

import (
	"fmt"
	"slices"

	"example.com/atmplan/planner/design"
	"example.com/atmplan/solvers"
	"example.com/atmplan/solvers/periodic"
)

func trainsModel() solveModel {
	return solveModel{
		name:  "trains",
		short: "Periodic trains of cells (N*DPT/D/1)",
		long: `Streams at independent phases each send a train of cells once a period. Trains
of one cell are CBR sources, N·D/D/1. A slot is the time to send one cell.

For trains of unequal length, or streams of different periods, give lists with
one entry for each group of like streams. The loss is then the worst group's.`,
		example: `  atmplan solve trains --trains 40 --period 50 --loss 1e-9
  atmplan solve trains --trains 10 --length 4 --period 50 --buffer 16
  atmplan solve trains --trains 6,3 --length 2,8 --period 50 --loss 1e-9
  atmplan solve trains --trains 100,20 --period 250,62.5 --curve`,
		flags: []solveFlag{
			{"trains", "", "the number `M` of streams, or a list"},
			{"length", "1", "the `CELLS` in a train, or a list"},
			{"period", "", "the `SLOTS` from one train of a stream to its next, or a list"},
		},
		prepare: prepareTrains,
	}
}

func readTrains(r *flagReader) ([]solvers.Periodic, error) {
	const most = 100_000_000
	counts, lengths := r.list("trains", wholeNumber(1, most)), r.list("length", wholeNumber(1, most))
	periods := r.list("period", aboveZero(design.ParseNumber))
	if err := r.err(); err != nil {
		return nil, err
	}
	// These two rules also catch a comma that was meant to group thousands.
	if longest := max(len(lengths), len(periods)); longest != len(counts) ||
		!slices.Contains([]int{1, longest}, min(len(lengths), len(periods))) {
		r.fault("--trains, --length and --period have %d, %d and %d entries; --length or --period must have as many as --trains, "+
			"and the other that many or one. A comma separates entries, so write 1800, not 1,800", len(counts), len(lengths), len(periods))
		return nil, r.err()
	}
	flows := make([]solvers.Periodic, len(counts))
	for i, count := range counts {
		flows[i] = solvers.Periodic{Count: int(count), Length: int(lengths[i%len(lengths)]), Period: periods[i%len(periods)]}
	}
	return flows, nil
}

func prepareTrains(r *flagReader, _ solveQuestion) (solvedQueue, error) {
	flows, err := readTrains(r)
	if err != nil {
		return solvedQueue{}, err
	}
	trains, err := periodic.New(flows)
	if isOverload(err) {
		err = fmt.Errorf("%w; send fewer or shorter trains, or lengthen --period", err)
	}
	if err != nil {
		return solvedQueue{}, err
	}
	queue := cellQueue(solvers.Multiplexer{Periodic: flows}.Load(), worstFlow(trains.Loss))
	queue.least, queue.floor, queue.saturated = 1, 0, false // periodic traffic fits at load 1
	if !trains.Exact() {
		queue.notes = []string{"The loss is an upper bound: these streams have different periods, or are too many for the exact form."}
	}
	if len(flows) > 1 {
		queue.details = func(buffer int) (figures, error) {
			losses, err := trains.Loss(buffer)
			var groups figures
			for i, loss := range losses {
				groups = append(groups, lossFigure(fmt.Sprint("loss_", i+1), fmt.Sprint("loss of group ", i+1), loss))
			}
			return groups, err
		}
	}
	return queue, nil
}

// worstFlow turns loss by flow into the greatest of them.
func worstFlow(byFlow func(buffer int) ([]float64, error)) func(buffer int) (float64, error) {
	return func(buffer int) (float64, error) {
		losses, err := byFlow(buffer)
		if err != nil {
			return 0, err
		}
		return slices.Max(losses), nil
	}
}
