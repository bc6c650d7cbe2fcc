package cli

import (
	"example.com/atmplan/cmd/internal/render"
	"example.com/atmplan/solvers/backpressure"
)

func switchModel() solveModel {
	return solveModel{
		name:  "switch",
		short: "The input buffer of a backpressure switch (Geom/PH/1/K)",
		long: `A non-blocking switch with many ports, where a full output holds cells back at
the inputs. Cells arrive at random, for outputs chosen at random. --buffer is
the input buffer, and a slot is the time to send one cell.

With --loss and no --output-buffer, it finds the split between input and output
memory with the least total.`,
		example: `  atmplan solve switch --load 0.7 --speedup 2 --output-buffer 4 --buffer 8
  atmplan solve switch --load 0.8 --speedup 2 --output-buffer 16 --loss 1e-9
  atmplan solve switch --load 0.8 --speedup 2 --loss 1e-9`,
		flags: []solveFlag{
			{"load", "", "the `SHARE` of slots in which a cell comes to an input"},
			{"speedup", "", "the most `CELLS` that one output takes in a slot"},
			{"output-buffer", "", "the `CELLS` that can wait at an output"},
		},
		prepare: prepareSwitch,
	}
}

func prepareSwitch(r *flagReader, question solveQuestion) (solvedQueue, error) {
	fabric := backpressure.Switch{
		Load:    r.number("load", "above 0 and at most 1", func(load float64) bool { return load > 0 && load <= 1 }),
		Speedup: r.whole("speedup", 1, backpressure.MaxSpeedup),
	}
	chooseSplit := r.given("loss") && !r.given("output-buffer")
	if !chooseSplit {
		fabric.OutputBuffer = r.whole("output-buffer", 1, backpressure.MaxOutputBuffer)
	}
	if err := r.err(); err != nil {
		return solvedQueue{}, err
	}
	queue := solvedQueue{unit: "cell", least: 1}
	if chooseSplit {
		split, err := backpressure.BestSplit(fabric.Load, fabric.Speedup, question.target)
		if err != nil {
			return solvedQueue{}, err
		}
		fabric.OutputBuffer = split.Output
		queue.fixed = figures{countFigure("output_buffer", "output buffer", split.Output, "cell")}
		queue.notes = []string{"This split between input and output has the least memory in all."}
	}
	limit, err := fabric.ThroughputLimit()
	if err != nil {
		return solvedQueue{}, err
	}
	queue.fixed = append(queue.fixed, loadFigure("throughput_limit", "throughput limit", limit))
	queue.floor, queue.saturated = max(0, 1-limit/fabric.Load), fabric.Load >= limit
	if queue.saturated {
		queue.notes = append(queue.notes, "The load is past the throughput limit. A larger output buffer or speed-up raises the limit.")
	}
	queue.loss, queue.size = fabric.Loss, fabric.Buffer
	queue.details = func(buffer int) (figures, error) {
		result, err := fabric.Solve(buffer)
		return figures{
			{field: "full", label: "share of slots full", value: result.Full, cell: render.Probability(result.Full)},
			numberFigure("mean_delay", "mean delay", result.MeanDelay, "slots"),
		}, err
	}
	return queue, nil
}
