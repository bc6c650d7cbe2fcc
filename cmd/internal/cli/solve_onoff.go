package cli

import (
	"example.com/atmplan/solvers"
	"example.com/atmplan/solvers/onoff"
)

func sourceFlags() []solveFlag {
	return []solveFlag{
		{"sources", "", "the number `N` of like sources"},
		{"peak", "", "a source's `RATE` while it is ON"},
		{"mean-on", "", "the mean `TIME` that a source stays ON"},
		{"mean-off", "", "the mean `TIME` that a source stays OFF"},
		{"capacity", "", "the `RATE` at which the buffer is served"},
	}
}

func taggedSourceFlags() []solveFlag {
	return append(sourceFlags(), solveFlag{"tagged", "", "the `SHARE` of cells with CLP = 1; adds the loss of each priority"})
}

// readSources returns the sources in slots, and the slots in a second.
func readSources(r *flagReader) (solvers.OnOff, float64) {
	count, peak := r.whole("sources", 1, solvers.MaxBuffer), r.cellRate("peak")
	on, off, capacity := r.seconds("mean-on"), r.seconds("mean-off"), r.cellRate("capacity")
	return solvers.OnOff{Count: count, Peak: peak / capacity, MeanOn: on * capacity, MeanOff: off * capacity}, capacity
}

func mmdpModel() solveModel {
	return solveModel{
		name:  "mmdp",
		short: "ON-OFF sources by the published two-state fit (MMDP)",
		long: `Like sources with exponential ON and OFF times, by the two-state fit of Wang and
Huang, with both loss priorities as published. It asks for about a quarter of
the buffer that "solve fluid" does, so use it to compare, not to size.

--loss is a target for all cells together, tagged or not.`,
		example: `  atmplan solve mmdp --sources 50 --peak 1000 --mean-on 58ms --mean-off 110ms --capacity 18000 --loss 1e-6
  atmplan solve mmdp --sources 50 --peak 1000 --mean-on 58ms --mean-off 110ms --capacity 18000 --tagged 0.2 --buffer 100`,
		flags: taggedSourceFlags(),
		prepare: prepareBursts(onoff.NewMMDP,
			`This fit understates the loss, and gives buffers about four times too small; "solve fluid" is exact.`,
			"The paper takes untagged cells as alone in the buffer, which understates their loss by many powers of ten."),
	}
}

func fluidModel() solveModel {
	return solveModel{
		name:  "fluid",
		short: "ON-OFF sources by the exact fluid queue",
		long: `Like sources with exponential ON and OFF times, by the exact fluid queue with a
finite buffer, at any load and for up to 1,000,000 sources.

With --tagged, a full buffer turns away tagged cells first. --loss is a target
for all cells together, tagged or not.`,
		example: `  atmplan solve fluid --sources 50 --peak 1000 --mean-on 58ms --mean-off 110ms --capacity 18000 --loss 1e-6
  atmplan solve fluid --sources 20 --peak 10Mb/s --mean-on 10ms --mean-off 40ms --capacity OC-3 --tagged 20% --buffer 500
  atmplan solve fluid --sources 20 --peak 10Mb/s --mean-on 10ms --mean-off 40ms --capacity 100Mb/s --loss 1e-9 --plot loss.svg`,
		flags: taggedSourceFlags(),
		prepare: prepareBursts(onoff.NewFluid,
			`A fluid has no cells that arrive together, so a real buffer needs a few cells more; "plan" adds them.`,
			"A full buffer turns away tagged cells first. Pushing out those already queued loses fewer untagged ones."),
	}
}

// burstModel is what the two models of ON-OFF sources have in common.
type burstModel interface {
	Loss(buffer float64) (float64, error)
	Priorities(buffer float64) (solvers.Loss, error)
}

func prepareBursts[M burstModel](
	newModel func(solvers.OnOff, float64) (M, error), note, taggedNote string,
) func(*flagReader, solveQuestion) (solvedQueue, error) {
	return func(r *flagReader, _ solveQuestion) (solvedQueue, error) {
		sources, _ := readSources(r)
		if r.given("tagged") {
			sources.Tagged = r.number("tagged", "from 0 to 1", func(share float64) bool { return share >= 0 && share <= 1 })
		}
		if err := r.err(); err != nil {
			return solvedQueue{}, err
		}
		model, err := newModel(sources, 1)
		if err != nil {
			return solvedQueue{}, err
		}
		queue := cellQueue(sources.Load(), func(buffer int) (float64, error) { return model.Loss(float64(buffer)) })
		queue.notes = []string{note}
		if r.given("tagged") {
			queue.notes = append(queue.notes, taggedNote)
			queue.details = func(buffer int) (figures, error) {
				loss, err := model.Priorities(float64(buffer))
				return figures{
					lossFigure("loss_clp0", "loss of untagged cells", loss.Untagged),
					lossFigure("loss_clp1", "loss of tagged cells", loss.Tagged),
				}, err
			}
		}
		return queue, nil
	}
}
